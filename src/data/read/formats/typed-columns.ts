/** Makes a frame from a file that stores typed columns, in which numbers may be codes with labels. */
import { type Limits, pastLimit } from "../../../spec/limits.js";
import { type Cell, type Frame, type Row, tidyText } from "../cells.js";
import { meansMissing } from "../missing-words.js";
import { checkWidth, rowsAllowed } from "../size-limits.js";

export interface TypedColumn {
  name: string;
  cellAt: (row: number) => Cell;
  labels?: Map<Cell, string>;
  isWeight?: boolean;
}

/** With a larger share of its cells unlabelled, a column is a scale of which some points have names. */
const MOST_UNLABELLED = 0.05;

export function checkSize(rows: number, width: number, limits: Limits): void {
  checkWidth(width, limits);
  if (rows > rowsAllowed(width, limits)) throw pastLimit(limits, "cells", "The table");
}

export function typedFrame(columns: TypedColumn[], length: number): Frame {
  const readers = columns.map((column) => withLabels(column, length));
  function* rows(): Generator<Row> {
    for (let row = 0; row < length; row++) yield { cells: readers.map((cellAt) => cellAt(row)), line: row + 1 };
  }
  const declared = columns.map(({ labels = new Map<Cell, string>(), isWeight }) => {
    const coded = [...labels].flatMap(([code, label]) =>
      typeof code === "number" ? { code, level: tidyText(label) } : [],
    );
    return { isWeight, valueLabels: coded.length > 0 ? coded.sort((a, b) => a.code - b.code) : undefined };
  });
  return { names: columns.map(({ name }) => tidyText(name)), declared, rows, mostRows: length };
}

/** Codes give way to their labels. Among measurements, a code labelled "Refused" or the like is a gap. */
function withLabels({ cellAt, labels }: TypedColumn, length: number): TypedColumn["cellAt"] {
  if (!labels?.size) return cellAt;
  const gaps = new Set([...labels].filter(([, label]) => meansMissing(label)).map(([code]) => code));
  let [present, unlabelled] = [0, 0];
  for (let row = 0; row < length; row++) {
    const cell = cellAt(row);
    if (cell === "" || gaps.has(cell)) continue;
    present++;
    if (!labels.has(cell)) unlabelled++;
  }
  const isFactor = unlabelled <= MOST_UNLABELLED * present;
  return (row: number): Cell => {
    const cell = cellAt(row);
    return isFactor ? labels.get(cell) || cell : gaps.has(cell) ? "" : cell;
  };
}

/** The shortest decimal that is stored as this single-precision number: 0.1, rather than 0.10000000149. */
export function fromSingle(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
