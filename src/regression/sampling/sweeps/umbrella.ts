/**
 * Weights that favour models larger than is usual, as in umbrella sampling. With more columns than rows, a posterior
 * often has a second home among such models, which fit the noise, beyond a pass of sizes that it seldom takes. A chain must
 * cross that pass many times to weigh the two. So the weight rises steeply above the first home, and is held down again
 * at the sizes that have turned out to be common.
 */
import { clamp } from "../../../math/special.js";
import { sum } from "../../../math/statistics.js";

const LARGEST_COUNTED = 255;
const MOST_WEIGHT = 48;
/** In spreads of the first home: how far above it the weight has doubled, and how far the pass has ended. */
const ABOVE_HOME = { doubled: 1.6, pastPass: 8 };
/** No stretch of sizes as wide as that spread is weighted to more than this probability. */
const MOST_SHARE = 0.06;
/** A size's probability is averaged with those within this share of it. */
const SMOOTHING = 0.2;
const KEPT_AT_RETUNING = 0.7;

export class Umbrella {
  /** The arrays are by size, and `masses` is in proportion to the posterior. `home` is the least median size so far. */
  readonly state: { masses: Float64Array; weights: Float64Array; home: number } = {
    masses: new Float64Array(LARGEST_COUNTED + 1),
    weights: new Float64Array(LARGEST_COUNTED + 1).fill(1),
    home: LARGEST_COUNTED,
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
    while (state.home > 0 && massFrom(state.home) < total / 2) state.home--;
    const spread = Math.sqrt(state.home + 4);
    const pastPass = massFrom(state.home + ABOVE_HOME.pastPass * spread);
    for (let size = state.home + 1; size <= LARGEST_COUNTED; size++) {
      const rising = Math.min(MOST_WEIGHT, 1 + ((size - state.home) / (ABOVE_HOME.doubled * spread)) ** 3);
      // A size is worth visiting in proportion to the mass that it leads to.
      const worth = massFrom(size) < pastPass ? massFrom(size) / pastPass : 1;
      const wanted = (worth * MOST_SHARE * total) / (spread * this.massNear(size));
      weights[size] = clamp(wanted || 1, 1, rising);
    }
    masses.set(masses.map((mass) => KEPT_AT_RETUNING * mass));
  }

  private massNear(size: number): number {
    const near = this.state.masses.subarray(Math.floor((1 - SMOOTHING) * size), Math.ceil((1 + SMOOTHING) * size) + 1);
    return sum(near) / near.length;
  }
}
