/**
 * Learns which variables need more than their share of visits. An indicator with probability P that is drawn afresh
 * each iteration enters at the rate P(1 - P); one that enters less often than that is slow by the same factor.
 */
import { clamp } from "../../../math/special.js";
import { sum } from "../../../math/statistics.js";

const FEWEST_ITERATIONS = 20;
/** So many entries at the usual rate are added to each variable's own, which steadies the estimates of rare ones. */
const PRIOR_ENTRIES = 1.5;
const MOST_EFFORT = 6;
/** The screening's guess at an inclusion counts for this many iterations. */
const GUESS_ITERATIONS = 200;

export class SwitchRates {
  /** The arrays are by term. The counts are of the `seen` iterations since the last retuning. */
  readonly state: {
    factors: Float64Array;
    stays: Float64Array;
    entries: Float64Array;
    lastIn: Float64Array;
    seen: number;
  };

  constructor(terms: number) {
    const byTerm = (): Float64Array => new Float64Array(terms);
    this.state = { factors: byTerm().fill(1), stays: byTerm(), entries: byTerm(), lastIn: byTerm(), seen: 0 };
  }

  watch(included: readonly number[]): void {
    const { stays, entries, lastIn } = this.state;
    const before = this.state.seen++;
    for (const term of included) {
      stays[term]++;
      entries[term] += Number(lastIn[term] < before);
      lastIn[term] = before + 1;
    }
  }

  /** How often a term was in, shrunk toward zero while there is little to go on. */
  frequency(term: number): number {
    return this.state.stays[term] / (this.state.seen + FEWEST_ITERATIONS);
  }

  /** How often a term was in, shrunk toward a guess. */
  share(term: number, guess: number): number {
    return (this.state.stays[term] + GUESS_ITERATIONS * guess) / (this.state.seen + GUESS_ITERATIONS);
  }

  /** Moves effort toward the variables that were slower than the rest. */
  retune(): void {
    const { factors, stays, entries, lastIn, seen } = this.state;
    if (seen >= FEWEST_ITERATIONS) {
      let ifIndependent = 1;
      for (let term = 0; term < stays.length; term++) ifIndependent += stays[term] * (1 - stays[term] / seen);
      const usualSlowness = ifIndependent / (sum(entries) + 1);
      for (let term = 0; term < stays.length; term++) {
        const expected = (stays[term] * (1 - stays[term] / seen)) / usualSlowness;
        const slowness = (expected + PRIOR_ENTRIES) / (entries[term] + PRIOR_ENTRIES);
        factors[term] = clamp(factors[term] * slowness, 1 / MOST_EFFORT, MOST_EFFORT);
      }
    }
    for (const counts of [stays, entries, lastIn]) counts.fill(0);
    this.state.seen = 0;
  }
}
