/**
 * Jumps between the pooled fit and the fit within groups, where both are modes. It is a one-block update (Knorr-Held and
 * Rue 2002) of θ, the logarithms of the intercepts' sd and of the family's own parameters, with β and the effects u.
 *
 * θ' comes from q, a mixture of t densities at the modes. Under the Laplace approximation given θ, whose precision has the
 * factor F, (β, u) has standard scores (z_β, z_u). A new z_β' is drawn, z_u is kept, and both are mapped back given θ':
 *
 *   α = π(θ', β', u') q(θ) φ(z_β) |F| / [π(θ, β, u) q(θ') φ(z_β') |F'|].
 *
 * Under normal noise the approximation is exact, and α is the ratio of θ's marginal posterior to q.
 */
import { withArena } from "../../../../math/kernels/arena.js";
import { MultivariateT } from "../../../../math/multivariate-t.js";
import type { Random } from "../../../../math/random.js";
import { logSumExp } from "../../../../math/special.js";
import { range, sum, sumOfSquares } from "../../../../math/statistics.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import { cycle } from "../../compose.js";
import type { Iteration, Move, MoveKind } from "../../move.js";
import type { GroupedChain } from "./grouped-fit.js";
import { freeColumnsOf, Laplace, type Point, type Variances } from "./laplace.js";
import { ascend, type Mode, rivalModes, thetaOf, variancesAt, variancesIn } from "./rival-modes.js";

const STUDENT = new MultivariateT(4, 1);
/** An attempt costs about as much as a whole iteration. */
const INTERVAL = 2;

function drawTheta(modes: Mode[], random: Random): number[] {
  const { centre, sds } = modes[random.below(modes.length)];
  return centre.map((at, i) => at + sds[i] * STUDENT.draw(random)[0]);
}

/** log q(θ), less a constant. */
function logProposal(modes: Mode[], theta: number[]): number {
  const along = ({ centre, sds }: Mode, i: number): number =>
    STUDENT.logDensity(((theta[i] - centre[i]) / sds[i]) ** 2) - Math.log(sds[i]);
  return logSumExp(Float64Array.from(modes, (mode) => sum(theta.map((_, i) => along(mode, i)))));
}

/** Runs `work` with the approximation for the chain's present terms, and given the rest of its state. */
export function withLaplace(
  { model, fit }: GroupedChain,
  grouping: RandomEffects,
  work: (laplace: Laplace) => void,
): void {
  const { selection, inverseTemperature } = fit;
  const columns = freeColumnsOf(model, selection.state.terms);
  withArena((arena) => work(new Laplace(model, grouping, selection, columns, inverseTemperature, arena)));
}

export function moveTo({ fit }: GroupedChain, grouping: RandomEffects, columns: number[], to: Point & Variances): void {
  const { state } = fit.selection;
  for (const [i, column] of columns.entries()) state.coefficients[column] = to.coefficients[i];
  state.effects.set(to.effects, grouping.first);
  state.covariances.set(to.covariance.parameters, grouping.firstParameter);
  state.parameters.set(to.parameters);
  fit.recompute();
}

export class ModeJump implements Move {
  /** The first `count` are in use: none, or the two that the search found and then those two fitted to the chain. */
  readonly state: { modes: Mode[]; count: number };

  constructor(
    private readonly chain: GroupedChain,
    private readonly grouping: RandomEffects,
  ) {
    const theta = thetaOf(variancesIn(chain.fit.selection, grouping));
    this.state = { modes: range(4).map(() => ({ centre: theta.map(() => 0), sds: theta.map(() => 1) })), count: 0 };
  }

  restart(): void {
    const { model, fit } = this.chain;
    this.adopt(rivalModes(model, this.grouping, fit.selection), 0);
  }

  /** The chain's terms, slopes' sds and other groupings move the modes from where the search had them. */
  adapt({ isWarmup, inverseTemperature }: Iteration): void {
    if (!isWarmup || inverseTemperature < 1 || this.state.count === 0) return;
    const others = variancesIn(this.chain.fit.selection, this.grouping);
    withLaplace(this.chain, this.grouping, (laplace) => {
      const fitted = this.state.modes.slice(0, 2).map(({ centre }) => ascend(laplace, others, centre));
      this.adopt(fitted, 2);
    });
  }

  step({ number, inverseTemperature }: Iteration): void {
    const { modes, count } = this.state;
    if (count > 0 && inverseTemperature === 1 && number % INTERVAL === 0) this.attempt(modes.slice(0, count));
  }

  attempt(modes: Mode[]): void {
    const { chain, grouping } = this;
    const { random } = chain.context;
    const { selection } = chain.fit;
    withLaplace(chain, grouping, (laplace) => {
      const point = laplace.newPoint();
      /** log [π / (q |F|)]. The sum is the Jacobian of the logarithms in θ. */
      const logWeight = (given: Variances): number =>
        laplace.logDensity(point, given) +
        sum(thetaOf(given)) -
        logProposal(modes, thetaOf(given)) -
        laplace.logDeterminant();

      const present = variancesIn(selection, grouping);
      point.coefficients.set(laplace.columns.map((column) => selection.state.coefficients[column]));
      point.effects.set(grouping.within(selection.state.effects));
      laplace.fit(present);
      let logRatio = -logWeight(present);
      laplace.toScores(point);
      logRatio -= sumOfSquares(point.coefficients) / 2;

      const proposed = variancesAt(drawTheta(modes, random), present);
      for (const i of point.coefficients.keys()) point.coefficients[i] = random.normal();
      logRatio += sumOfSquares(point.coefficients) / 2;
      laplace.forget().fit(proposed);
      laplace.fromScores(point);
      logRatio += logWeight(proposed);
      if (Number.isFinite(logRatio) && random.accepts(logRatio))
        moveTo(chain, grouping, laplace.columns, { ...point, ...proposed });
    });
  }

  private adopt(modes: Mode[], first: number): void {
    // The search's own modes are shared, and restoring a state writes into it.
    this.state.modes.splice(first, modes.length, ...structuredClone(modes));
    this.state.count = modes.length > 1 ? first + modes.length : 0;
  }
}

export const modeJump: MoveKind<GroupedChain> = {
  create(chain: GroupedChain): Move {
    const kinds = chain.model.groupings.map((grouping) => ({ create: (): Move => new ModeJump(chain, grouping) }));
    return cycle<GroupedChain>(...kinds).create(chain);
  },
};
