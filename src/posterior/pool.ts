/**
 * Pools the chains' tallies into means, Monte Carlo errors and split R-hat. The errors come from the autocorrelation of
 * batch means; for chains of 128 to 512 draws they equal `mcse_mean`, `ess_basic` and `rhat_basic` of R's posterior.
 */
import { mixingOf } from "../math/autocorrelation.js";
import { batchMeans, totalOf } from "../math/batches.js";
import { clamp } from "../math/special.js";
import { range, sum } from "../math/statistics.js";
import type { StoredTally } from "./tally.js";

/** What cannot be computed is NaN. */
export interface Estimated {
  mean: number;
  sd: number;
  mcse: number;
  ess: number;
  rhat: number;
}

const UNMEASURED = { mcse: Number.NaN, ess: Number.NaN, rhat: Number.NaN };

const FEW_DRAWS = 10;

export class Pool {
  /** The number of iterations in all chains. */
  readonly count: number;
  /** Chains of unequal length are compared over the batches that all of them have. */
  private readonly batchSize: number;
  private readonly batchCount: number;
  private readonly halves: Float64Array[];

  constructor(private readonly tallies: StoredTally[]) {
    const counts = tallies.map(({ batches }) => batches.count);
    this.count = sum(counts);
    this.batchSize = Math.max(...tallies.map(({ batches }) => batches.size));
    this.batchCount = Math.floor(Math.min(...counts) / this.batchSize);
    this.halves = range(2 * tallies.length).map(() => new Float64Array(this.batchCount >> 1));
  }

  /** The log-likelihood or a parameter. */
  continuous(quantity: number): Estimated {
    const { tallies, count } = this;
    const seen = sum(tallies.map(({ counts }) => counts[quantity]));
    if (seen === 0) return { mean: 0, sd: 0, ...UNMEASURED };
    // Gaps from one chain's mean are exactly zero for a constant, which a plain average would not be.
    const origin = tallies[0].means[quantity];
    const gaps = sum(tallies.map(({ counts, means }) => counts[quantity] * (means[quantity] - origin)));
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
    const { tallies, count } = this;
    const probability = clamp(sum(tallies.map(({ batches }) => totalOf(batches, quantity))) / count, 0, 1);
    const estimated = this.estimate(quantity, probability, probability * (1 - probability));
    const least = (Math.min(probability, 1 - probability) * count < FEW_DRAWS ? 2 : 1) / count;
    if (estimated.sd === 0) return { ...estimated, mcse: least };
    return estimated.mcse < least ? { ...estimated, mcse: least, ess: (estimated.sd / least) ** 2 } : estimated;
  }

  private estimate(quantity: number, mean: number, variance: number): Estimated {
    const { tallies, halves, batchSize, batchCount } = this;
    const sd = Math.sqrt(variance);
    const { length } = halves[0];
    if (!(variance > 0) || length < 3) return { mean, sd, ...UNMEASURED };
    tallies.forEach(({ batches }, chain) => {
      batchMeans(batches, quantity, batchSize, 0, halves[2 * chain]);
      batchMeans(batches, quantity, batchSize, batchCount - length, halves[2 * chain + 1]);
    });
    const mixing = mixingOf(halves);
    const perHalf = length * batchSize;
    const covered = halves.length * perHalf;
    // If the batch means are all equal, whatever varied did so once, in the iterations that no batch covers.
    const mcse = Math.sqrt(((mixing.variance / mixing.ess) * covered) / this.count) || sd / Math.sqrt(this.count);
    const between = perHalf * mixing.varianceOfMeans;
    const within = Math.max(0, (covered - 1) * variance - (halves.length - 1) * between) / (covered - halves.length);
    return { mean, sd, mcse, ess: variance / mcse ** 2, rhat: Math.sqrt((between / within + perHalf - 1) / perHalf) };
  }
}
