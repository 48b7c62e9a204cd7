/**
 * Which columns a sweep looks at: those that are in, those that are likely to enter, and each of the rest with a small chance
 * r. Such a column's entries are then proposed 1 / r times as readily, so nothing is lost while its odds stay under r.
 */
import type { Random } from "../../../math/random.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { loneColumnsOf } from "../moves/line-flip.js";

/** From this inclusion probability on, a column is always looked at. */
const LIKELY = 0.004;

export class Offers {
  readonly resizable: string[] = ["likely"];
  readonly state: { likely: number[] } = { likely: [] };
  /** The terms that a sweep can flip. */
  private readonly terms: number[];
  /** By term: 1 if it is one of those, and not a likely one. */
  private readonly isRest: Uint8Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly rateOfRest: number = 1 / 32,
  ) {
    const isLone = loneColumnsOf(model);
    // A sweep's prior odds go by the model's size alone.
    this.terms = model.free.filter((term) => isLone[term] && !model.ownChances.has(term));
    this.isRest = new Uint8Array(model.terms);
    this.restored();
  }

  restored(): undefined {
    for (const term of this.terms) this.isRest[term] = 1;
    for (const term of this.state.likely) this.isRest[term] = 0;
  }

  /** The chance that the term is looked at while it is out. */
  rateOf(term: number): number {
    return this.isRest[term] ? this.rateOfRest : 1;
  }

  /**
   * Lists the columns of one sweep, and returns how many there are. Their order must not depend on the model, so it is the
   * likely ones and then the rest, each as in the design.
   */
  draw(columns: Int32Array, selection: Selection, random: Random): number {
    const [{ terms, isRest }, { firstColumn }] = [this, this.model];
    const held = selection.state.terms.filter((term) => isRest[term]).sort((a, b) => b - a);
    const logMiss = Math.log1p(-this.rateOfRest);
    let count = 0;
    for (const term of this.state.likely) columns[count++] = firstColumn[term];
    for (let place = -1; place < terms.length; ) {
      place += Math.ceil(Math.log(random.uniform()) / logMiss);
      const term = place < terms.length ? terms[place] : isRest.length;
      while (held.length > 0 && held[held.length - 1] < term) columns[count++] = firstColumn[held.pop() as number];
      if (place < terms.length && isRest[term] && !selection.has(term)) columns[count++] = firstColumn[term];
    }
    return count;
  }

  retune(chanceOf: (term: number) => number): void {
    this.state.likely = this.terms.filter((term) => chanceOf(term) >= LIKELY);
    this.restored();
  }
}
