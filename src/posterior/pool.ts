/**
 * Pools the chains' tallies into means, Monte Carlo errors and split R-hat. The errors come from the autocorrelation of
 * batch means; for chains of 128 to 512 draws they equal `mcse_mean`, `ess_basic` and `rhat_basic` of R's posterior.
 */
import { type Mixing, mixingOf } from "../math/autocorrelation.js";
import { clamp } from "../math/special.js";
import { range, sum } from "../math/statistics.js";
import { startsOf } from "./batch-sums.js";
import type { StoredTally } from "./tally.js";

/** What cannot be computed is NaN. */
export interface Estimated {
  mean: number;
  sd: number;
  mcse: number;
  ess: number;
  rhat: number;
}

function unmeasured(mean: number, sd: number): Estimated {
  return { mean, sd, mcse: Number.NaN, ess: Number.NaN, rhat: Number.NaN };
}

const CONSTANT: Mixing = { ess: Number.NaN, variance: 0, varianceOfMeans: 0 };
const FEW_DRAWS = 10;

export class Pool {
  /** The number of iterations in all chains. */
  readonly count: number;
  /** Chains of unequal length are compared over the batches that all of them have. */
  private readonly batchSize: number;
  private readonly batchCount: number;
  /** Room for the batch means of each half of each chain. */
  private readonly halves: Float64Array[];
  /** By chain, where each quantity's batch sums start. */
  private readonly starts: Int32Array[];

  constructor(private readonly tallies: StoredTally[]) {
    const counts = tallies.map(({ batches }) => batches.count);
    this.count = sum(counts);
    this.batchSize = Math.max(...tallies.map(({ batches }) => batches.size));
    this.batchCount = Math.floor(Math.min(...counts) / this.batchSize);
    this.halves = range(2 * tallies.length).map(() => new Float64Array(this.batchCount >> 1));
    this.starts = tallies.map(({ batches }) => startsOf(batches));
  }

  /** The log-likelihood or a parameter. */
  continuous(quantity: number): Estimated {
    const { tallies, count } = this;
    // Gaps from one chain's mean are exactly zero for a constant, which a plain average would not be.
    const origin = tallies[0].means[quantity];
    let seen = 0;
    let gaps = 0;
    for (const { counts, means } of tallies) {
      seen += counts[quantity];
      gaps += counts[quantity] * (means[quantity] - origin);
    }
    if (seen === 0) return unmeasured(0, 0);
    const mean = (origin + gaps / seen) * (seen / count);
    let total = (count - seen) * mean * mean;
    for (const { counts, means, squares } of tallies) {
      total += squares[quantity] + counts[quantity] * (means[quantity] - mean) ** 2;
    }
    return this.estimate(quantity, mean, total / (count - 1));
  }

  /**
   * The error is never said to be under one draw's worth. A state that a run has seldom met gives too small an error just when
   * its estimate is too low, so there it is at least 2 / n, the half-width of Wilson's 95% interval for no success in n draws.
   */
  inclusion(quantity: number): Estimated {
    const { count } = this;
    const probability = clamp(this.totalOf(quantity) / count, 0, 1);
    const estimated = this.estimate(quantity, probability, probability * (1 - probability));
    const least = (Math.min(probability, 1 - probability) * count < FEW_DRAWS ? 2 : 1) / count;
    if (estimated.mcse < least) estimated.ess = (estimated.sd / least) ** 2;
    if (estimated.mcse < least || estimated.sd === 0) estimated.mcse = least;
    return estimated;
  }

  private totalOf(quantity: number): number {
    let total = 0;
    for (let chain = 0; chain < this.tallies.length; chain++) {
      const { values } = this.tallies[chain].batches;
      const starts = this.starts[chain];
      let ofChain = 0;
      for (let entry = starts[quantity]; entry < starts[quantity + 1]; entry++) ofChain += values[entry];
      total += ofChain;
    }
    return total;
  }

  /** The batch means of those halves of chains in which the quantity was ever other than zero. */
  private halvesOf(quantity: number): Float64Array[] {
    const { tallies, halves, batchSize, batchCount } = this;
    const { length } = halves[0];
    const filled: Float64Array[] = [];
    for (let half = 0; half < halves.length; half++) {
      const { width, size, places, values } = tallies[half >> 1].batches;
      const starts = this.starts[half >> 1];
      const means = halves[half];
      const first = half % 2 === 0 ? 0 : batchCount - length;
      const stride = (width * batchSize) / size;
      for (let entry = starts[quantity]; entry < starts[quantity + 1]; entry++) {
        const batch = Math.floor(places[entry] / stride) - first;
        if (batch < 0 || batch >= length) continue;
        if (filled[filled.length - 1] !== means) filled.push(means.fill(0));
        means[batch] += values[entry] / batchSize;
      }
    }
    return filled;
  }

  private estimate(quantity: number, mean: number, variance: number): Estimated {
    const { halves, batchSize } = this;
    const sd = Math.sqrt(variance);
    const { length } = halves[0];
    if (!(variance > 0) || length < 3) return unmeasured(mean, sd);
    const filled = this.halvesOf(quantity);
    const mixing = filled.length > 0 ? mixingOf(filled, halves.length) : CONSTANT;
    const perHalf = length * batchSize;
    const covered = halves.length * perHalf;
    // If the batch means are all equal, whatever varied did so once, in the iterations that no batch covers.
    const mcse = Math.sqrt(((mixing.variance / mixing.ess) * covered) / this.count) || sd / Math.sqrt(this.count);
    const between = perHalf * mixing.varianceOfMeans;
    const within = Math.max(0, (covered - 1) * variance - (halves.length - 1) * between) / (covered - halves.length);
    return { mean, sd, mcse, ess: variance / mcse ** 2, rhat: Math.sqrt((between / within + perHalf - 1) / perHalf) };
  }
}
