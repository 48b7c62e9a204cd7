/** Makes a frame from a file that stores typed columns, in which numbers may be codes with labels. */
import { quote } from "../../../spec/errors.js";
import { type Limits, pastLimit } from "../../../spec/limits.js";
import type { Warning } from "../../../spec/result.js";
import { type Cell, type Frame, type Row, tidyText } from "../cells.js";
import { checkWidth, longTextCounter, rowsAllowed } from "../size-limits.js";
import { type Labelling, labellingOf } from "./value-labels.js";

export interface TypedColumn {
  name: string;
  cellAt: (row: number) => Cell;
  labels?: Map<Cell, string>;
  /** Makes a date or a time of a number that no label has replaced. */
  convert?: (stored: number) => Cell;
  isWeight?: boolean;
  corrected?: string;
}

const MOST_DOUBTS_NAMED = 3;

export function checkSize(rows: number, width: number, limits: Limits): void {
  checkWidth(width, limits);
  if (rows > rowsAllowed(width, limits)) throw pastLimit(limits, "cells", "The table");
}

export function typedFrame(columns: TypedColumn[], length: number, limits: Limits): Frame {
  const labellings = columns.map((column) => labellingIn(column, length));
  const readers = columns.map(({ cellAt, convert }, at) => (row: number): Cell => {
    const stored = cellAt(row);
    return labellings[at]?.cells.get(stored) ?? (convert && typeof stored === "number" ? convert(stored) : stored);
  });
  function* rows(): Generator<Row> {
    for (let row = 0; row < length; row++) yield { cells: readers.map((cellAt) => cellAt(row)), line: row + 1 };
  }
  const [counted, isCounted] = [longTextCounter(limits), new Uint8Array(columns.length)];
  const column = (at: number): Cell[] => {
    const [cellAt, cells] = [readers[at], new Array<Cell>(length)];
    for (let row = 0; row < length; row++) cells[row] = isCounted[at] ? cellAt(row) : counted(cellAt(row));
    isCounted[at] = 1;
    return cells;
  };
  const declared = columns.map(({ isWeight, corrected, convert }, at) => ({
    isWeight,
    valueLabels: convert ? undefined : labellings[at]?.valueLabels,
    corrected: corrected ?? labellings[at]?.corrected ?? (convert && labellings[at] && "labelled dates"),
  }));
  const names = columns.map(({ name }) => tidyText(name));
  return { names, declared, rows, column, mostRows: length, warnings: doubtsOf(names, labellings) };
}

function labellingIn({ cellAt, labels }: TypedColumn, length: number): Labelling | undefined {
  if (!labels?.size) return undefined;
  const uses = new Map<Cell, number>();
  for (let row = 0; row < length; row++) {
    const cell = cellAt(row);
    if (cell !== "") uses.set(cell, (uses.get(cell) ?? 0) + 1);
  }
  return labellingOf(labels, uses);
}

function doubtsOf(names: string[], labellings: (Labelling | undefined)[]): Warning[] {
  const doubts = names.flatMap((name, at) => {
    const label = labellings[at]?.doubtful;
    return label ? `${label.code} (${quote(label.level)}) in ${quote(name)}` : [];
  });
  if (doubts.length === 0) return [];
  const others = doubts.length > MOST_DOUBTS_NAMED ? `, and others in ${doubts.length} columns in all` : "";
  const message =
    `Some labelled codes lie beyond the measurements beside them: ${doubts.slice(0, MOST_DOUBTS_NAMED).join(", ")}${others}. ` +
    "Each counts as that number unless format.missing lists it.";
  return [{ code: "labelled_codes", message }];
}

/** The shortest decimal that is stored as this single-precision number: 0.1, rather than 0.10000000149. */
export function fromSingle(value: number): number {
  if (Math.abs(value) < 1e6 && Number.isInteger(value)) return value + 0;
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
