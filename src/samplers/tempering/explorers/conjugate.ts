/**
 * Proposes new values for some of a mixture's components from the conditional posteriors of the Gibbs sampler (Diebolt
 * and Robert 1994). A power t of a mixture's likelihood has no exact Gibbs step, so each row is shared among the
 * components by its membership probabilities r, and counted t times. With `weigh` giving log [q(to | from) / prior(to)],
 *
 *     log α = t [ℓ(θ′) − ℓ(θ)] + weigh(θ′, θ) − weigh(θ, θ′).
 */
import { TALLIES } from "../../../math/kernels/mixture-rows.js";
import type { Random } from "../../../math/random.js";
import { drawLogGamma } from "../../../math/random.js";
import { logGamma, logSumExp } from "../../../math/special.js";
import type { Components, MixtureModel } from "../../../models/mixture/mixture-model.js";

export interface Position extends Components {
  logLikelihood: number;
  tallies: Float64Array;
}

export class ConjugateProposal {
  private readonly order: Int32Array;
  private readonly shares: Float64Array;
  /** The first `chosen` components of `order` are the ones to change. */
  private chosen: number = 0;

  constructor(
    private readonly model: MixtureModel,
    private readonly random: Random,
  ) {
    this.order = new Int32Array(model.count);
    this.shares = new Float64Array(model.count);
  }

  choose(chosen: number): void {
    const { order } = this;
    this.chosen = chosen;
    for (let k = 0; k < order.length; k++) {
      const place = chosen < order.length ? this.random.below(k + 1) : k;
      order[k] = order[place];
      order[place] = k;
    }
  }

  /** Log of the density of proposing `to`, over its prior density. If `draws`, `to` is first drawn. */
  weigh(from: Position, to: Position, inverseTemperature: number, draws: boolean): number {
    let logRatio = this.weighWeights(from, to, inverseTemperature, draws);
    for (let i = 0; i < this.chosen; i++) {
      logRatio += this.weighComponent(this.order[i], from, to, inverseTemperature, draws);
    }
    return logRatio;
  }

  /** The chosen components share out the weight that they already have, as Dirichlet(α + t Σ r). */
  private weighWeights(from: Position, to: Position, inverseTemperature: number, draws: boolean): number {
    const { order, chosen } = this;
    const { concentration } = this.model.prior;
    if (chosen < 2) return 0;
    let rows = 0;
    let ownRows = 0;
    for (let i = 0; i < chosen; i++) {
      rows += from.tallies[TALLIES * order[i]];
      ownRows += from.tallies[TALLIES * order[i] + 3];
    }
    const power = widened(inverseTemperature, rows, ownRows);
    const logShare = chosen === order.length ? 0 : this.logShareOf(from);
    if (draws) {
      for (let i = 0; i < chosen; i++) {
        to.logWeights[order[i]] = drawLogGamma(this.random, concentration + power * from.tallies[TALLIES * order[i]]);
      }
      const excess = this.logShareOf(to) - logShare;
      for (let i = 0; i < chosen; i++) to.logWeights[order[i]] -= excess;
    }
    let logRatio = logGamma(chosen * concentration + power * rows);
    for (let i = 0; i < chosen; i++) {
      const count = power * from.tallies[TALLIES * order[i]];
      logRatio += count * (to.logWeights[order[i]] - logShare) - logGamma(concentration + count);
    }
    return logRatio;
  }

  /**
   * With n = t Σ r, the variance v comes first, as inverse-gamma(shape + ½ (n − n / (n + v / s²)), rate + ½ t Σ r (y − m̂)²),
   * which about integrates the mean out. Then the mean is normal with precision n / v + 1 / s², for a prior sd of s.
   */
  private weighComponent(k: number, from: Position, to: Position, inverseTemperature: number, draws: boolean): number {
    const { random } = this;
    const { mean, variance } = this.model.prior;
    const { tallies } = from;
    const power = widened(inverseTemperature, tallies[TALLIES * k], tallies[TALLIES * k + 3]);
    const count = power * tallies[TALLIES * k];
    const gaps = power * tallies[TALLIES * k + 1];
    const squares = power * tallies[TALLIES * k + 2];
    const priorPrecision = 1 / (mean.sd * mean.sd);
    const priorPull = priorPrecision * (mean.mean - from.means[k]);

    const oldPrecision = Math.exp(-from.logVariances[k]);
    const shift = (oldPrecision * gaps + priorPull) / (oldPrecision * count + priorPrecision);
    const spentOnMean = (oldPrecision * count) / (oldPrecision * count + priorPrecision);
    const addedShape = 0.5 * Math.max(0, count - spentOnMean);
    const addedRate = 0.5 * Math.max(0, squares - shift * (2 * gaps - shift * count));
    const shape = variance.shape + addedShape;
    const logRate = Math.log(variance.rate + addedRate);
    if (draws) to.logVariances[k] = logRate - drawLogGamma(random, shape);
    const precision = Math.exp(-to.logVariances[k]);
    const ofVariance = shape * logRate - logGamma(shape) - addedShape * to.logVariances[k] - addedRate * precision;

    const meanPrecision = precision * count + priorPrecision;
    const centre = from.means[k] + (precision * gaps + priorPull) / meanPrecision;
    if (draws) to.means[k] = centre + random.normal() / Math.sqrt(meanPrecision);
    const fromCentre = to.means[k] - centre;
    const fromPrior = to.means[k] - mean.mean;
    const ofMean = Math.log(meanPrecision) - meanPrecision * fromCentre ** 2 + priorPrecision * fromPrior ** 2;
    return ofVariance + 0.5 * ofMean;
  }

  private logShareOf({ logWeights }: Components): number {
    const { order, chosen } = this;
    for (let i = 0; i < chosen; i++) this.shares[i] = logWeights[order[i]];
    return logSumExp(this.shares, chosen);
  }
}

/**
 * If a share λ of the information is lost to overlap, a proposal keeps λ of the old deviation, and is in balance only
 * with 1 + λ times the conjugate variance. λ is taken as 1 - Σ r² / Σ r.
 */
function widened(inverseTemperature: number, rows: number, ownRows: number): number {
  return inverseTemperature / (2 - ownRows / rows);
}
