/** A normal mixture on standardised data: its prior, and its likelihood on the SIMD kernels. */

import { spend } from "../../math/deadline.js";
import type { Arena } from "../../math/kernels/arena.js";
import { MixtureRows, TALLIES } from "../../math/kernels/mixture-rows.js";
import type { Random } from "../../math/random.js";
import { drawLogGamma } from "../../math/random.js";
import { LOG_TWO_PI, logSumExp } from "../../math/special.js";
import { FIRST_PARAMETER, LOG_LIKELIHOOD, type Observation } from "../observation.js";
import type { MixtureOutline, MixturePrior } from "./mixture-outline.js";

/** Variances and weights are kept as logarithms, since vague priors give values that a double cannot hold. */
export interface Components {
  means: Float64Array;
  logVariances: Float64Array;
  logWeights: Float64Array;
}

export function newComponents(count: number): Components {
  return { means: new Float64Array(count), logVariances: new Float64Array(count), logWeights: new Float64Array(count) };
}

export function normalise(logWeights: Float64Array): void {
  const logTotal = logSumExp(logWeights);
  for (let k = 0; k < logWeights.length; k++) logWeights[k] -= logTotal;
}

const NANOSECONDS_PER_TERM = 3;

export class MixtureModel {
  readonly count: number;
  readonly y: Float64Array;
  /** On the standardised scale. */
  readonly prior: MixturePrior;
  /** Puts the likelihood on the data's own scale. */
  private readonly constant: number;
  private readonly rows: MixtureRows;

  constructor(
    readonly outline: MixtureOutline,
    response: Float64Array,
    arena: Arena,
  ) {
    const { spec, location } = outline;
    const { centre, scale } = location;
    const { mean, variance, concentration } = spec.prior;
    this.count = spec.components;
    this.prior = {
      mean: { mean: (mean.mean - centre) / scale, sd: mean.sd / scale },
      variance: { shape: variance.shape, rate: variance.rate / scale ** 2 },
      concentration,
    };
    this.rows = new MixtureRows(arena, response.length, this.count);
    this.y = this.rows.y;
    this.y.set(response.map((value) => (value - centre) / scale));
    this.constant = -response.length * (0.5 * LOG_TWO_PI + Math.log(scale));
  }

  /** Roughly what a pass over the rows takes. */
  get nanoseconds(): number {
    return this.count * (100 + NANOSECONDS_PER_TERM * this.y.length);
  }

  logLikelihood(components: Components): number {
    this.setTerms(components);
    return this.constant + this.rows.logLikelihood();
  }

  /** The log-likelihood again, with each component's tallies left in `out`. */
  tally(components: Components, out: Float64Array): number {
    this.setTerms(components);
    return this.constant + this.rows.tally(out);
  }

  /** Less constants, as a density of the means, the log variances and the log ratios of the weights. */
  logPrior({ means, logVariances, logWeights }: Components): number {
    const { mean, variance, concentration } = this.prior;
    let total = 0;
    for (let k = 0; k < this.count; k++) {
      total -= 0.5 * ((means[k] - mean.mean) / mean.sd) ** 2;
      total -= variance.shape * logVariances[k] + variance.rate * Math.exp(-logVariances[k]);
      total += concentration * logWeights[k];
    }
    return total;
  }

  drawPrior({ means, logVariances, logWeights }: Components, random: Random): void {
    const { mean, variance, concentration } = this.prior;
    for (let k = 0; k < this.count; k++) {
      means[k] = mean.mean + mean.sd * random.normal();
      logVariances[k] = Math.log(variance.rate) - drawLogGamma(random, variance.shape);
      logWeights[k] = drawLogGamma(random, concentration);
    }
    normalise(logWeights);
  }

  /** Moves each mean, variance and weight to its conditional mode, given the components' shares r of the rows. */
  emStep(components: Components): void {
    const tallies = new Float64Array(TALLIES * this.count);
    const { mean, variance, concentration } = this.prior;
    const { means, logVariances, logWeights } = components;
    this.tally(components, tallies);
    for (let k = 0; k < this.count; k++) {
      const [rows, gaps, squares] = tallies.subarray(TALLIES * k);
      const priorRows = Math.exp(logVariances[k]) / mean.sd ** 2;
      const shift = (gaps + priorRows * (mean.mean - means[k])) / (rows + priorRows);
      const residual = Math.max(0, squares - shift * (2 * gaps - shift * rows));
      means[k] += shift;
      logVariances[k] = Math.log((variance.rate + residual / 2) / (variance.shape + rows / 2));
      logWeights[k] = Math.log(rows + concentration);
    }
    normalise(logWeights);
  }

  observe({ means, logVariances, logWeights }: Components, logLikelihood: number, { draw }: Observation): void {
    const { count } = this;
    const { centre, scale } = this.outline.location;
    draw.put(LOG_LIKELIHOOD, logLikelihood);
    for (let k = 0; k < count; k++) draw.put(FIRST_PARAMETER + k, centre + scale * means[k]);
    for (let k = 0; k < count; k++) draw.put(FIRST_PARAMETER + count + k, scale * scale * Math.exp(logVariances[k]));
    for (let k = 0; k < count; k++) draw.put(FIRST_PARAMETER + 2 * count + k, Math.exp(logWeights[k]));
  }

  private setTerms({ means, logVariances, logWeights }: Components): void {
    const { terms } = this.rows;
    spend(this.nanoseconds);
    for (let k = 0; k < this.count; k++) {
      terms[3 * k] = means[k];
      terms[3 * k + 1] = -0.5 * Math.exp(-logVariances[k]);
      terms[3 * k + 2] = logWeights[k] - 0.5 * logVariances[k];
    }
  }
}
