/** One chain's running sums of every monitored quantity. Their size does not grow with the length of the run. */
import { clamp } from "../math/special.js";
import { firstIndicator, type Observation, quantityCount } from "../models/observation.js";
import type { Outline } from "../models/outline.js";
import { type Batches, BatchSums } from "./batch-sums.js";

/** Welford's moments of the values that a quantity was observed to have. At all other times it was zero. */
interface Moments {
  counts: Float64Array;
  means: Float64Array;
  squares: Float64Array;
}

export interface StoredTally extends Moments {
  batches: Batches;
}

const CELLS = 2 ** 19;

/** Many batches measure the error well. Wide models get fewer, to keep their checkpoints small. */
export function batchCapacity(outline: Outline): number {
  return clamp(2 ** Math.floor(Math.log2(CELLS / quantityCount(outline))), 32, 512);
}

export class Tally {
  readonly state: Moments & { batches: BatchSums };

  constructor(outline: Outline) {
    const byQuantity = (): Float64Array => new Float64Array(firstIndicator(outline));
    const batches = new BatchSums(quantityCount(outline), batchCapacity(outline));
    this.state = { batches, counts: byQuantity(), means: byQuantity(), squares: byQuantity() };
  }

  get count(): number {
    return this.state.batches.state.count;
  }

  add({ draw, corrections }: Observation): void {
    const { batches, counts, means, squares } = this.state;
    const { indices, values } = draw;
    batches.advance();
    for (let i = 0; i < draw.count; i++) {
      const quantity = indices[i];
      const value = values[i];
      batches.add(quantity, value);
      // An indicator's variance follows from its mean.
      if (quantity >= counts.length) continue;
      const gap = value - means[quantity];
      means[quantity] += gap / ++counts[quantity];
      squares[quantity] += gap * (value - means[quantity]);
    }
    for (let i = 0; i < corrections.count; i++) batches.add(corrections.indices[i], corrections.values[i]);
  }

  reset(): void {
    const { batches, counts, means, squares } = this.state;
    batches.reset();
    for (const moments of [counts, means, squares]) moments.fill(0);
  }
}
