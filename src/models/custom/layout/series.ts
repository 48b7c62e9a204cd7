/** How a table's rows follow each other: in the file's order, starting again at each level of a column. */
import { levelsOn, readField } from "../../../data/field.js";
import { allRows } from "../../../data/rows.js";
import { columnFinder, isMissing, type Table } from "../../../data/table.js";
import type { CustomSpec } from "../../../spec/custom.js";

export const NO_ROW = -1;

export class Series {
  /** Each one's rows. A row that lacks `by` or `time` is in none. */
  readonly runs: Int32Array[];
  readonly labels: string[];
  /** By row: its place in its series, or -1. */
  readonly positions: Int32Array;
  private readonly runOf: Float64Array;

  constructor({ by, time }: CustomSpec["series"] = {}, table: Table) {
    const [find, all] = [columnFinder(table), allRows(table.rows)];
    const [column, clock] = [by && find(by, "model.series.by"), time && find(time, "model.series.time")];
    this.labels = column ? levelsOn(column, all) : [""];
    this.runOf = column ? readField({ name: column.name, levels: this.labels }, column) : new Float64Array(table.rows);
    const runs: number[][] = this.labels.map(() => []);
    this.positions = all.map(
      (row) => (clock && isMissing(clock, row) ? 0 : (runs[this.runOf[row]]?.push(row) ?? 0)) - 1,
    );
    this.runs = runs.map((rows) => Int32Array.from(rows));
  }

  /** The row that is `lag` before this one, if there is one. */
  earlier(row: number, lag: number): number {
    return this.positions[row] >= lag ? this.runs[this.runOf[row]][this.positions[row] - lag] : NO_ROW;
  }

  /** This row, and those after it. */
  onFrom(row: number): Int32Array {
    return this.runs[this.runOf[row]]?.subarray(this.positions[row]) ?? Int32Array.of(row);
  }

  /** Each series as far as the last of its rows among these, and with `fromFirst` from the first of them. */
  spanning(rows: Int32Array, fromFirst: boolean = false): Int32Array[] {
    const isGiven = new Uint8Array(this.positions.length);
    for (const row of rows) isGiven[row] = 1;
    const given = (row: number): boolean => isGiven[row] === 1;
    return this.runs.map((run) =>
      run.subarray(fromFirst ? Math.max(0, run.findIndex(given)) : 0, run.findLastIndex(given) + 1),
    );
  }
}
