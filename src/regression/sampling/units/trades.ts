/**
 * Trades effects between two groupings. Within a block of rows that share units, adding δ to every effect of one and
 * taking it from every effect of the other leaves the likelihood as it was, so δ has a normal conditional. A block is a
 * school if classes are nested in schools, and is the whole table if the two are crossed.
 */
import type { Random } from "../../../math/random.js";
import type { Selection } from "../../selection.js";
import { blocksOf, type Grouping } from "../../terms/random-intercepts.js";

export class Trade {
  /** By unit. */
  private readonly blockOf: Int32Array;
  /** By block. */
  private readonly pulls: Float64Array;
  private readonly precisions: Float64Array;

  constructor(
    private readonly groupings: Grouping[],
    private readonly pair: number[],
  ) {
    const two = pair.map((g) => groupings[g]);
    const { count, blockOf } = blocksOf(two);
    this.blockOf = new Int32Array(Math.max(...two.map((each) => each.first + each.count)));
    for (const { unitOf } of two)
      for (let row = 0; row < unitOf.length; row++) this.blockOf[unitOf[row]] = blockOf[row];
    this.pulls = new Float64Array(count);
    this.precisions = new Float64Array(count);
  }

  step({ state: { effects, spreads } }: Selection, random: Random): void {
    const { blockOf, pulls, precisions } = this;
    const forEachUnit = (visit: (unit: number, sign: number, precision: number) => void): void =>
      this.pair.forEach((g, side) => {
        const [{ first, count }, precision] = [this.groupings[g], spreads[g] ** -2];
        for (let j = first; j < first + count; j++) visit(j, side === 0 ? 1 : -1, precision);
      });
    for (const totals of [pulls, precisions]) totals.fill(0);
    forEachUnit((j, sign, precision) => {
      pulls[blockOf[j]] -= sign * precision * effects[j];
      precisions[blockOf[j]] += precision;
    });
    const shifts = pulls.map(
      (pull, block) => (pull + random.normal() * Math.sqrt(precisions[block])) / precisions[block],
    );
    forEachUnit((j, sign) => {
      effects[j] += sign * shifts[blockOf[j]];
    });
  }
}
