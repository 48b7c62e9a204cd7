/**
 * The weight w(k) ≥ 1 that umbrella sampling (Torrie and Valleau 1977) gives to a model of k variables. With more columns
 * than rows, a posterior often has a secondary mode among large models, which fit the noise, and sizes between the two
 * modes are rare. With m the main mode's median size, s = √(m + 4), and p(k) the posterior of the size so far,
 *
 *   w(k) = 0.06 c(k) / (s p(k)),  kept between 1 and min(48, 1 + ((k - m) / 1.6 s)³),  for k > m,
 *
 * where c(k) = min(1, P(size ≥ k) / P(size ≥ m + 8 s)). So rare sizes are lifted, unless there is little beyond them.
 */
import { clamp } from "../../../math/special.js";
import { sum } from "../../../math/statistics.js";

const LARGEST_COUNTED = 255;
const MOST_WEIGHT = 48;
/** In units of s above m: where the cap on w has reached 2, and where the tail begins. */
const ABOVE_MEDIAN = { capDoubled: 1.6, tail: 8 };
/** No stretch of s sizes is weighted to more than this probability. */
const MOST_SHARE = 0.06;
/** A size's probability is averaged with those within this share of it. */
const SMOOTHING = 0.2;
const KEPT_AT_RETUNING = 0.7;

export class Umbrella {
  /** The arrays are by size, and `masses` is in proportion to the posterior. `median` is m, the least median size so far. */
  readonly state: { masses: Float64Array; weights: Float64Array; median: number } = {
    masses: new Float64Array(LARGEST_COUNTED + 1),
    weights: new Float64Array(LARGEST_COUNTED + 1).fill(1),
    median: LARGEST_COUNTED,
  };

  /** At least 1. */
  weight(size: number): number {
    return this.state.weights[Math.min(size, LARGEST_COUNTED)];
  }

  /** Notes a draw from the weighted posterior. */
  watch(size: number): void {
    this.state.masses[Math.min(size, LARGEST_COUNTED)] += 1 / this.weight(size);
  }

  retune(): void {
    const { state } = this;
    const { masses, weights } = state;
    const massFrom = (size: number): number => sum(masses.subarray(Math.ceil(size)));
    const total = massFrom(0);
    while (state.median > 0 && massFrom(state.median) < total / 2) state.median--;
    const width = Math.sqrt(state.median + 4);
    const tail = massFrom(state.median + ABOVE_MEDIAN.tail * width);
    for (let size = state.median + 1; size <= LARGEST_COUNTED; size++) {
      const cap = Math.min(MOST_WEIGHT, 1 + ((size - state.median) / (ABOVE_MEDIAN.capDoubled * width)) ** 3);
      const beyond = massFrom(size) < tail ? massFrom(size) / tail : 1;
      const wanted = (beyond * MOST_SHARE * total) / (width * this.massNear(size));
      weights[size] = clamp(wanted || 1, 1, cap);
    }
    masses.set(masses.map((mass) => KEPT_AT_RETUNING * mass));
  }

  private massNear(size: number): number {
    const near = this.state.masses.subarray(Math.floor((1 - SMOOTHING) * size), Math.ceil((1 + SMOOTHING) * size) + 1);
    return sum(near) / near.length;
  }
}
