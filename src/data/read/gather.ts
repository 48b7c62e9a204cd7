/** Gathers a frame's cells into columns: numbers straight into arrays, and anything else as codes of distinct texts. */
import { type Limits, pastLimit } from "../../spec/limits.js";
import type { Warning } from "../../spec/result.js";
import { checkWidth, rowsAllowed } from "./bounds.js";
import { type Cell, type Frame, isMissingText, tidyText } from "./cells.js";
import { type DecimalMark, readPlainNumber } from "./numbers.js";
import { judgeSummary } from "./totals.js";

export class Gatherer {
  /** The numbers, or the codes of the texts; NaN where missing. */
  readonly values: Float64Array;
  /** The code of each distinct text, unless the column holds only plain numbers. */
  texts: Map<string, number> | undefined;
  /** The SEEN and PROVEN flags of its plain numbers. */
  marks = 0;
  isEmpty = true;
  /** Text came after numbers, whose spelling is gone, so the column must be gathered again as text. */
  isMixed = false;
  private hasNumbers = false;

  constructor(
    capacity: number,
    private readonly mark: DecimalMark = ".",
    asText: boolean = false,
  ) {
    this.values = new Float64Array(capacity);
    this.texts = asText ? new Map() : undefined;
  }

  add(row: number, cell: Cell): void {
    if (this.isMixed) return;
    const number = this.texts ? Number.NaN : typeof cell === "number" ? cell + 0 : readPlainNumber(cell.trim(), this);
    if (Number.isNaN(number)) {
      this.values[row] = this.encode(typeof cell === "number" ? String(cell).replace(".", this.mark) : tidyText(cell));
    } else {
      this.values[row] = number;
      this.hasNumbers = true;
      this.isEmpty = false;
    }
  }

  private encode(text: string): number {
    if (text !== "") this.isEmpty = false;
    if (isMissingText(text)) return Number.NaN;
    this.isMixed = this.hasNumbers;
    if (this.isMixed) return Number.NaN;
    this.texts ??= new Map();
    const code = this.texts.get(text);
    if (code !== undefined) return code;
    this.texts.set(text, this.texts.size);
    return this.texts.size - 1;
  }
}

export interface Gathered {
  rows: number;
  columns: Gatherer[];
  warnings?: Warning[];
}

export function gather(frame: Frame, mark: DecimalMark | undefined, limits: Limits): Gathered {
  const width = frame.names.length;
  checkWidth(width, limits);
  const capacity = Math.min(frame.mostRows, rowsAllowed(width, limits));
  const columns = frame.names.map(() => new Gatherer(capacity, mark));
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
  const summary = last && frame.mayEndInTotals ? judgeSummary(last, { rows, columns }) : undefined;
  if (last && !summary?.isDropped) add(last);
  return { rows, columns, warnings: summary && [summary.warning] };
}

/** A second pass, which replaces the chosen columns with their texts. */
export function gatherAsText(frame: Frame, gathered: Gathered, chosen: number[], mark: DecimalMark | undefined): void {
  if (chosen.length === 0) return;
  const { rows, columns } = gathered;
  for (const at of chosen) columns[at] = new Gatherer(rows, mark, true);
  let row = 0;
  for (const { cells } of frame.rows()) {
    if (row === rows) break;
    for (const at of chosen) columns[at].add(row, cells[at] ?? "");
    row++;
  }
}
