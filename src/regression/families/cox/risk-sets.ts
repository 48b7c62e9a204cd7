/** The distinct times of events, and sums over the rows that are at risk at each. */
import type { Outcomes } from "../../design/outcomes.js";

export class RiskSets {
  /** In rising order. */
  readonly times: Float64Array;
  /** How many events there are at each. */
  readonly deaths: Float64Array;
  /** By row: how many of the times it is at risk for. */
  readonly reach: Int32Array;

  constructor({ y, events, frequencies }: Omit<Outcomes, "offset">) {
    const times = Float64Array.from(new Set(y.filter((_, row) => events[row] === 1))).sort();
    this.times = times;
    this.reach = Int32Array.from(y, (time) => countUpTo(times, time));
    this.deaths = new Float64Array(times.length);
    for (let row = 0; row < y.length; row++)
      if (events[row] === 1) this.deaths[this.reach[row] - 1] += frequencies[row];
  }

  /** out[j + 1] = Σ values × factors, over the rows that are at risk at time j. It has one entry more than the times. */
  sumAtRisk(out: Float64Array, values: Float64Array, factors?: Float64Array): void {
    const { reach } = this;
    out.fill(0);
    if (factors) for (let row = 0; row < reach.length; row++) out[reach[row]] += values[row] * factors[row];
    else for (let row = 0; row < reach.length; row++) out[reach[row]] += values[row];
    for (let j = out.length - 2; j > 0; j--) out[j] += out[j + 1];
  }

  byTime(): Float64Array {
    return new Float64Array(this.times.length + 1);
  }
}

/** How many of the sorted values are at most `bound`. */
export function countUpTo(sorted: Float64Array, bound: number): number {
  let [lower, upper] = [0, sorted.length];
  while (lower < upper) {
    const middle = (lower + upper) >> 1;
    if (sorted[middle] <= bound) lower = middle + 1;
    else upper = middle;
  }
  return lower;
}
