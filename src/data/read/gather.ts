/** Gathers a frame's cells into columns. */
import { type Limits, pastLimit } from "../../spec/limits.js";
import type { Warning } from "../../spec/result.js";
import type { Cell, Frame } from "./cells.js";
import { Gatherer } from "./gatherer.js";
import type { DecimalMark } from "./numbers.js";
import { checkWidth, rowsAllowed } from "./size-limits.js";
import { judgeSummary } from "./totals.js";

export interface Gathered {
  rows: number;
  columns: Gatherer[];
  warnings: Warning[];
}

/** For each column, the mark with which to spell a number that stands among texts. */
type Marks = (DecimalMark | undefined)[];

export function gather(frame: Frame, marks: Marks, limits: Limits): Gathered {
  const width = frame.names.length;
  checkWidth(width, limits);
  const capacity = Math.min(frame.mostRows, rowsAllowed(width, limits));
  // One large block goes back to the system when it is freed, as thousands of small ones do not.
  const block = new Float64Array(width * capacity);
  const columns = frame.names.map(
    (_, at) => new Gatherer(block.subarray(at * capacity, (at + 1) * capacity), marks[at]),
  );
  if (frame.column) {
    if (frame.mostRows > capacity) throw pastLimit(limits, "cells", "The table");
    for (const [at, column] of columns.entries()) column.addAll(frame.column(at));
    return { rows: capacity, columns, warnings: frame.warnings ?? [] };
  }
  let rows = 0;
  const add = (cells: Cell[]): void => {
    if (rows === capacity) throw pastLimit(limits, "cells", "The table");
    for (let at = 0; at < width; at++) columns[at].add(rows, cells[at] ?? "");
    rows++;
  };

  let last: Cell[] | undefined;
  for (const { cells } of frame.rows()) {
    if (last) add(last);
    last = cells;
  }
  const summary = last && frame.mayEndInTotals ? judgeSummary(last, columns, rows) : undefined;
  if (last && !summary?.isDropped) add(last);
  return { rows, columns, warnings: [...(frame.warnings ?? []), ...(summary ? [summary.warning] : [])] };
}

/** A second pass, which replaces the chosen columns with their texts. */
export function gatherAsText(frame: Frame, gathered: Gathered, chosen: number[], marks: Marks): void {
  if (chosen.length === 0) return;
  const { rows, columns } = gathered;
  for (const at of chosen) columns[at] = new Gatherer(columns[at].values.subarray(0, rows), marks[at], true);
  let row = 0;
  for (const { cells } of frame.rows()) {
    if (row === rows) break;
    for (const at of chosen) columns[at].add(row, cells[at] ?? "");
    row++;
  }
}
