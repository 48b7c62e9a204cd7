/**
 * Which columns a sweep looks at: those that are in, those that are likely to enter, and each of the rest with a small chance
 * r. Such a column's entries are then proposed 1 / r times as readily, so nothing is lost while its odds stay under r.
 */
import type { Random } from "../../../math/random.js";
import type { RegressionModel } from "../../regression-model.js";
import { loneColumnsOf } from "../moves/line-flip.js";

/** From this inclusion probability on, a column is always looked at. */
const LIKELY = 0.004;

export class Offers {
  /** By term. */
  readonly state: { isLikely: Uint8Array };
  private readonly terms: Int32Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly rateOfRest: number = 1 / 16,
  ) {
    const isLone = loneColumnsOf(model);
    this.state = { isLikely: new Uint8Array(model.terms) };
    // A sweep's prior odds go by the model's size alone.
    this.terms = Int32Array.from(model.free.filter((term) => isLone[term] && !model.ownChances.has(term)));
  }

  /** The chance that the term is looked at while it is out. */
  rateOf(term: number): number {
    return this.state.isLikely[term] ? 1 : this.rateOfRest;
  }

  /** Lists the columns of one sweep, in the design's order, and returns how many there are. */
  draw(columns: Int32Array, isIn: Uint8Array, random: Random): number {
    const [{ terms }, { isLikely }, { firstColumn }] = [this, this.state, this.model];
    const logMiss = Math.log1p(-this.rateOfRest);
    let count = 0;
    let skipped = Math.floor(Math.log(random.uniform()) / logMiss);
    for (let i = 0; i < terms.length; i++) {
      const term = terms[i];
      if ((isLikely[term] | isIn[term]) === 0) {
        if (skipped-- > 0) continue;
        skipped = Math.floor(Math.log(random.uniform()) / logMiss);
      }
      columns[count++] = firstColumn[term];
    }
    return count;
  }

  retune(chanceOf: (term: number) => number): void {
    for (const term of this.terms) this.state.isLikely[term] = Number(chanceOf(term) >= LIKELY);
  }
}
