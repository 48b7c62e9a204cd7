/** The limits on a table being read, which are a little wider than those on the design matrix made from it. */
import { TemperaError } from "../../spec/errors.js";
import { checkLimit, type Limits, MEGABYTE, pastLimit } from "../../spec/limits.js";
import type { Cell } from "./cells.js";

/** Room for the response, an offset, identifiers and the like. */
const SPARE_COLUMNS = 10;
const SPARE_CELLS = 1.05;
const LONG_TEXT = 256;

export function widthAllowed(limits: Limits): number {
  return limits.columns + SPARE_COLUMNS;
}

export function checkWidth(width: number, limits: Limits): void {
  if (width > widthAllowed(limits)) throw pastLimit(limits, "columns", "The table");
}

/** The most rows that a table of this width may have. One column is the response, so it is not counted. */
export function rowsAllowed(width: number, limits: Limits): number {
  return Math.floor((SPARE_CELLS * limits.cells) / Math.max(1, width - 1));
}

/** A file may store a long text once and put it in every row. Each use counts, as it would in CSV. */
export function longTextCounter(limits: Limits): (cell: Cell) => Cell {
  let size = 0;
  return (cell: Cell): Cell => {
    if (typeof cell === "number" || cell.length <= LONG_TEXT) return cell;
    size += cell.length;
    checkLimit(limits, "uploadMegabytes", size / MEGABYTE, "The file's text, once written out,");
    return cell;
  };
}

export function tooLargeToRead(subject: string, limits: Limits): TemperaError {
  const { message } = pastLimit(limits, "memoryMegabytes", subject);
  return new TemperaError("too_large", `${message} The same table as CSV takes far less.`);
}

/** Counts the marks that each start a row or a cell, to refuse a hopeless text before anything is built from it. */
export function countMarks(text: string, marks: string, limits: Limits): number {
  const most = 3 * limits.cells;
  let count = 0;
  for (const mark of marks) {
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) {
      if (++count > most) throw pastLimit(limits, "cells", "The table");
    }
  }
  return count;
}
