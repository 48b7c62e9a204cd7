/**
 * Jumps between the modes of a model with random effects, such as the pooled fit and the fit within groups. It is a one-block update (Knorr-Held and
 * Rue 2002) of θ, the logarithms of the effects' sds and of the family's own parameters, with β and the effects u.
 *
 * θ' comes from q, a mixture of t densities at the modes that the model can have. Under the Laplace approximation given θ,
 * whose precision has the factor F, (β, u) has standard scores (z_β, z_u). A new z_β' is drawn, z_u is kept, and both are
 * mapped back given θ':
 *
 *   α = π(θ', β', u') q(θ) φ(z_β) |F| / [π(θ, β, u) q(θ') φ(z_β') |F'|].
 *
 * Every other jump also flips a variable, since one that counts at a small noise or τ may be idle at a large one.
 * α then has the prior odds of the flip, and the constant of its coefficients' prior.
 *
 * Under normal noise the approximation is exact, and α is the ratio of θ's marginal posterior to q.
 */
import { withArena } from "../../../../math/kernels/arena.js";
import { MultivariateT } from "../../../../math/multivariate-t.js";
import type { Random } from "../../../../math/random.js";
import { logSumExp } from "../../../../math/special.js";
import { sum, sumOfSquares } from "../../../../math/statistics.js";
import type { Report } from "../../../../samplers/sampler.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import { cycle } from "../../compose.js";
import type { Iteration, Move, MoveKind } from "../../move.js";
import type { GroupedChain } from "./grouped-fit.js";
import { freeColumnsOf, hasRoomFor, Laplace, type Point, type Variances } from "./laplace.js";
import { flippableIn, rivalModes } from "./rival-modes.js";
import { ascend, type Mode, thetaOf, variancesAt, variancesIn } from "./theta.js";

const STUDENT = new MultivariateT(4, 1);
/** An attempt costs about as much as a whole iteration. */
const INTERVAL = 2;

function drawTheta(modes: Mode[], random: Random): number[] {
  const { centre, sds } = modes[random.below(modes.length)];
  return centre.map((at, i) => at + sds[i] * STUDENT.draw(random)[0]);
}

/** log q(θ) */
function logProposal(modes: Mode[], theta: number[]): number {
  const along = ({ centre, sds }: Mode, i: number): number =>
    STUDENT.logDensity(((theta[i] - centre[i]) / sds[i]) ** 2) - Math.log(sds[i]);
  return (
    logSumExp(Float64Array.from(modes, (mode) => sum(theta.map((_, i) => along(mode, i))))) - Math.log(modes.length)
  );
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
  readonly resizable: string[] = ["flipped", "lacks"];
  /**
   * The modes that the search found, unless it found only one, and those of the whole model as they are in this chain's. The
   * jumps flip these terms, and the run needs so many draws.
   */
  readonly state: { found: Mode[]; fitted: Mode[]; flipped: number[]; draws: number } = {
    found: [],
    fitted: [],
    flipped: [],
    draws: 0,
  };

  constructor(
    private readonly chain: GroupedChain,
    private readonly grouping: RandomEffects,
  ) {}

  reshape(saved: { found: unknown[]; fitted: unknown[] }): void {
    const theta = thetaOf(variancesIn(this.chain.fit.selection, this.grouping));
    const blank = (): Mode => ({ centre: [...theta], sds: [...theta], lacks: [] });
    Object.assign(this.state, { found: saved.found.map(blank), fitted: saved.fitted.map(blank) });
  }

  restart(): void {
    const { model, fit } = this.chain;
    const rivals = rivalModes(model, this.grouping, fit.selection);
    // The search's own modes are shared, and restoring a state writes into it.
    const { modes, without } = structuredClone(rivals);
    const all = [...modes, ...without];
    const flipped = modes.length > 1 ? flippableIn(model) : [...new Set(without.flatMap(({ lacks }) => lacks))];
    // A jump must pick the right term and the right mode, which makes the draws from a light one come in runs.
    const draws = INTERVAL * flipped.length * rivals.draws;
    Object.assign(this.state, { found: all.length > 1 ? all : [], fitted: [], flipped, draws });
  }

  /** The chain's terms and other groupings move the modes from where the search had them. */
  adapt({ isWarmup, inverseTemperature }: Iteration): void {
    if (!isWarmup || inverseTemperature < 1 || this.state.found.length === 0) return;
    const others = variancesIn(this.chain.fit.selection, this.grouping);
    withLaplace(this.chain, this.grouping, (laplace) => {
      this.state.fitted = this.state.found.slice(0, 2).map(({ centre }) => ascend(laplace, others, centre));
    });
  }

  step({ number, inverseTemperature }: Iteration): void {
    const { found, fitted, flipped } = this.state;
    if (found.length === 0 || inverseTemperature < 1) return;
    const modes = [...found, ...fitted];
    if (number % INTERVAL === 0) this.attempt(modes);
    else if (flipped.length > 0) this.attempt(modes, flipped[this.chain.context.random.below(flipped.length)]);
  }

  report(out: Report): void {
    if (this.state.draws > (out.fewestDraws ?? 0)) out.fewestDraws = this.state.draws;
  }

  attempt(modes: Mode[], flipped?: number): void {
    const { chain, grouping } = this;
    const [{ model }, { random }, { selection }] = [chain, chain.context, chain.fit];
    const { coefficients, effects } = selection.state;
    let logRatio = flipped === undefined ? 0 : this.logPriorRatio(flipped);
    if (logRatio === -Infinity) return;
    if (flipped !== undefined && !hasRoomFor(model, [...new Set([...selection.state.terms, flipped])])) return;
    withArena((arena) => {
      const approximation = (): Laplace =>
        new Laplace(model, grouping, selection, freeColumnsOf(model, selection.state.terms), 1, arena);
      const suited = (): Mode[] => modes.filter(({ lacks }) => lacks.every((term) => !selection.has(term)));
      /** log [π / (q |F|)]. The sum is the Jacobian of the logarithms in θ. */
      const logWeight = (laplace: Laplace, point: Point, given: Variances): number =>
        laplace.logDensity(point, given) +
        sum(thetaOf(given)) -
        logProposal(suited(), thetaOf(given)) -
        laplace.logDeterminant();

      const [here, present] = [approximation(), variancesIn(selection, grouping)];
      const from = here.newPoint();
      from.coefficients.set(here.columns.map((column) => coefficients[column]));
      from.effects.set(grouping.within(effects));
      here.fit(present);
      logRatio -= logWeight(here, from, present);
      here.toScores(from);
      logRatio -= sumOfSquares(from.coefficients) / 2;

      const old = coefficients.slice();
      if (flipped !== undefined) selection.flip(flipped);
      const there = flipped === undefined ? here.forget() : approximation();
      const proposed = variancesAt(drawTheta(suited(), random), present);
      const to = { ...there.newPoint(), effects: from.effects };
      for (const i of to.coefficients.keys()) to.coefficients[i] = random.normal();
      logRatio += sumOfSquares(to.coefficients) / 2;
      there.fit(proposed);
      there.fromScores(to);
      logRatio += logWeight(there, to, proposed);
      if (Number.isFinite(logRatio) && random.accepts(logRatio)) {
        moveTo(chain, grouping, there.columns, { ...to, ...proposed });
      } else if (flipped !== undefined) {
        selection.flip(flipped);
        coefficients.set(old);
      }
    });
  }

  /** What a flip adds to log α. The 2π in each coefficient's prior cancels with that in its score's density. */
  private logPriorRatio(term: number): number {
    const [{ model }, { selection }] = [this.chain, this.chain.fit];
    const isIn = selection.has(term);
    const ofSlab = (model.widthOf(term) * Math.log(model.slab.precisionOf(term, selection.state.scales))) / 2;
    return selection.prior.logOddsOfFlip(term, isIn) + (isIn ? -ofSlab : ofSlab);
  }
}

export const modeJump: MoveKind<GroupedChain> = {
  create(chain: GroupedChain): Move {
    const kinds = chain.model.groupings.map((grouping) => ({ create: (): Move => new ModeJump(chain, grouping) }));
    return cycle<GroupedChain>(...kinds).create(chain);
  },
};
