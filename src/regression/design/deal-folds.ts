/** Deals rows into folds for cross-validation. */
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import type { Response } from "../regression-outline.js";
import type { Outcomes } from "./outcomes.js";

/** Each row's fold. Folds differ in size by at most one row, and so do their shares of each class, or of the events. */
export function dealFolds({ y, events }: Outcomes, response: Response, folds: number, random: Random): Uint8Array {
  const strata = response.levels ? y : events;
  const order = random.shuffle(range(y.length)).sort((a, b) => strata[a] - strata[b]);
  const foldOf = new Uint8Array(y.length);
  order.forEach((row, turn) => {
    foldOf[row] = turn % folds;
  });
  return foldOf;
}

/** Keeps each block's rows together. The largest blocks go first, each to the fold that is smallest so far. */
export function dealBlocks(blockOf: Int32Array, count: number, folds: number, random: Random): Uint8Array {
  const sizes = new Int32Array(count);
  for (const block of blockOf) sizes[block]++;
  const [filled, foldOf] = [range(folds).map(() => 0), new Uint8Array(count)];
  for (const block of random.shuffle(range(count)).sort((a, b) => sizes[b] - sizes[a])) {
    foldOf[block] = filled.indexOf(Math.min(...filled));
    filled[foldOf[block]] += sizes[block];
  }
  return Uint8Array.from(blockOf, (block) => foldOf[block]);
}
