/** Gathers a frame's cells into columns. */

import { type Limits, pastLimit } from "../../spec/limits.js";
import type { Warning } from "../../spec/result.js";
import { type Cell, type Frame, isMissingText } from "./cells.js";
import { Gatherer } from "./gatherer.js";
import type { LineScanner } from "./line-scanner.js";
import { NumberStore } from "./number-store.js";
import type { DecimalMark } from "./numbers.js";
import { checkWidth, rowsAllowed } from "./size-limits.js";
import { judgeSummary, mayBeSummary } from "./totals.js";

export interface Gathered {
  rows: number;
  store: NumberStore;
  columns: Gatherer[];
  warnings: Warning[];
}

/** For each column, the mark with which to spell a number that stands among texts. */
type Marks = (DecimalMark | undefined)[];

export function gather(frame: Frame, marks: Marks, limits: Limits): Gathered {
  const width = frame.names.length;
  checkWidth(width, limits);
  const capacity = Math.min(frame.mostRows, rowsAllowed(width, limits));
  const store = new NumberStore(width, capacity, !frame.column);
  const columns = frame.names.map((_, at) => new Gatherer(store, at, marks[at]));
  if (frame.column) {
    if (frame.mostRows > capacity) throw pastLimit(limits, "cells", "The table");
    for (const [at, column] of columns.entries()) column.addAll(frame.column(at));
    return { rows: capacity, store, columns, warnings: frame.warnings ?? [] };
  }
  const lines = new LineGatherer(store, columns);
  let rows = 0;
  const nextRow = (): number => {
    if (rows === capacity) throw pastLimit(limits, "cells", "The table");
    return rows++;
  };
  const add = (cells: Cell[]): void => {
    const row = nextRow();
    for (let at = 0; at < width; at++) columns[at].add(row, cells[at] ?? "");
  };

  // A row that may be one of totals waits, to see if it is the last.
  let last: Cell[] | undefined;
  for (const row of frame.rows(true)) {
    if (last) add(last);
    last = undefined;
    if (row.scanned && !mayBeSummary(row.scanned)) lines.add(nextRow(), row.scanned);
    else last = row.cells;
  }
  lines.finish();
  const summary = last && frame.mayEndInTotals ? judgeSummary(last, columns, rows) : undefined;
  if (last && !summary?.isDropped) add(last);
  return { rows, store, columns, warnings: [...(frame.warnings ?? []), ...(summary ? [summary.warning] : [])] };
}

/** Does for scanned lines what the gatherers would, and keeps to flat arrays, since thousands of objects overflow the cache. */
class LineGatherer {
  private readonly takesNumbers: Uint8Array;
  private readonly marks: Uint8Array;

  constructor(
    private readonly store: NumberStore,
    private readonly columns: Gatherer[],
  ) {
    this.takesNumbers = new Uint8Array(columns.length);
    this.marks = new Uint8Array(columns.length);
  }

  add(row: number, line: LineScanner): void {
    const { store, columns, takesNumbers, marks } = this;
    const { numbers, marks: ofLine } = line;
    for (let at = 0; at < takesNumbers.length; at++) {
      const number = numbers[at];
      if (takesNumbers[at] && (!Number.isNaN(number) || isMissingText(line.cellAt(at)))) {
        store.set(at, row, number);
        marks[at] |= ofLine[at];
      } else {
        columns[at].add(row, line.cellAt(at));
        takesNumbers[at] = Number(columns[at].takesNumbers);
      }
    }
  }

  finish(): void {
    for (const [at, column] of this.columns.entries()) column.marks |= this.marks[at];
  }
}

/** A second pass, which replaces the chosen columns with their texts. */
export function gatherAsText(frame: Frame, gathered: Gathered, chosen: number[], marks: Marks): void {
  if (chosen.length === 0) return;
  const { rows, store, columns } = gathered;
  for (const at of chosen) columns[at] = new Gatherer(store, at, marks[at], true);
  if (frame.column) {
    for (const at of chosen) columns[at].addAll(frame.column(at));
    return;
  }
  let row = 0;
  for (const each of frame.rows(true)) {
    if (row === rows) break;
    for (const at of chosen) columns[at].add(row, each.scanned?.cellAt(at) ?? each.cells[at] ?? "");
    row++;
  }
}
