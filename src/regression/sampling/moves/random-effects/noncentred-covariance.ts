/**
 * A Gibbs step for each parameter of Σ in a partially non-centred parameterisation (Papaspiliopoulos, Roberts and Sköld
 * 2007), by slice sampling, which needs no acceptance ratio.
 *
 * Under the rows' quadratics, a group's effects are normal with precision RRᵀ = t ZᵀWZ + Σ⁻¹ and mean (RRᵀ)⁻¹b, where
 * b = t Zᵀ(slopes - W × the rest of η). Their standard scores z = Rᵀu - R⁻¹b are held while Σ moves, so that
 * u(Σ) = R⁻ᵀ(z + R⁻¹b), and Σ moves almost as if the effects were integrated out. With the Jacobian, its conditional is
 *
 *   p(Σ) p(u(Σ) | Σ) ℓ(η + Z u(Σ))^t / Π |R|.
 */
import { BlockDiagonal } from "../../../../math/block-diagonal.js";
import { addScaled, multiply } from "../../../../math/kernels/vector-ops.js";
import { range } from "../../../../math/statistics.js";
import type { Covariance } from "../../../terms/covariance.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import { cycle } from "../../compose.js";
import type { Iteration, Move, MoveKind } from "../../move.js";
import { PositiveMove } from "../positive-move.js";
import type { GroupedChain } from "./grouped-fit.js";

class NoncentredCovariance implements Move {
  readonly state: { slices: PositiveMove[] };
  /** R, b and z. */
  private readonly factor: BlockDiagonal;
  private readonly pulls: Float64Array;
  private readonly scores: Float64Array;

  constructor(
    private readonly chain: GroupedChain,
    private readonly grouping: RandomEffects,
  ) {
    this.state = { slices: range(grouping.parameters).map(() => new PositiveMove(chain.context.random)) };
    this.factor = new BlockDiagonal(grouping.width, grouping.blocks);
    this.pulls = new Float64Array(grouping.size);
    this.scores = new Float64Array(grouping.size);
  }

  step({ isWarmup }: Iteration): void {
    const { grouping } = this;
    const { fit } = this.chain;
    const { covariances } = fit.selection.state;
    let height = this.takeScores(grouping.covarianceIn(covariances));
    this.state.slices.forEach((slice, own) => {
      const i = grouping.firstParameter + own;
      const moveTo = (value: number): number => {
        covariances[i] = value;
        height = this.placeEffects(grouping.covarianceIn(covariances));
        return height;
      };
      slice.step(covariances[i], moveTo, isWarmup, height);
    });
  }

  /** Sets b and z, and returns the log conditional. */
  private takeScores(covariance: Covariance): number {
    const { grouping, factor, pulls, scores } = this;
    const { fit } = this.chain;
    const { slopes, weights } = fit.quadratics.state;
    const [gram, t] = [fit.quadratics.gramOf(grouping), fit.inverseTemperature];
    const effects = grouping.within(fit.selection.state.effects);
    const residuals = fit.withEffects();
    multiply(residuals, residuals, weights);
    addScaled(residuals, slopes, residuals, -1);
    grouping.project(pulls, residuals);
    gram.addTimes(pulls, effects);
    for (let i = 0; i < pulls.length; i++) pulls[i] *= t;

    // z = Rᵀ(u - the mean)
    scores.set(pulls);
    factor.factor(gram, t, covariance.precision).solve(scores);
    for (let i = 0; i < scores.length; i++) scores[i] = effects[i] - scores[i];
    factor.timesUpper(scores);
    return this.logConditional(covariance, effects);
  }

  /** Sets u(Σ), and returns the log conditional. */
  private placeEffects(covariance: Covariance): number {
    const { grouping, factor, pulls, scores } = this;
    const { fit } = this.chain;
    const effects = grouping.within(fit.selection.state.effects);
    effects.set(pulls);
    factor.factor(fit.quadratics.gramOf(grouping), fit.inverseTemperature, covariance.precision).solveLower(effects);
    for (let i = 0; i < scores.length; i++) effects[i] += scores[i];
    factor.solveUpper(effects);
    fit.refresh();
    return this.logConditional(covariance, effects);
  }

  private logConditional(covariance: Covariance, effects: Float64Array): number {
    const { fit } = this.chain;
    const ofPrior = covariance.logJoint(covariance.scatterOf(effects), this.grouping.blocks);
    return ofPrior + fit.inverseTemperature * fit.selection.state.logLikelihood - this.factor.logDeterminant();
  }
}

export const noncentredCovariance: MoveKind<GroupedChain> = {
  create(chain: GroupedChain): Move {
    const kinds = chain.model.groupings.map((each) => ({ create: (): Move => new NoncentredCovariance(chain, each) }));
    return cycle<GroupedChain>(...kinds).create(chain);
  },
};
