/** A table as it was read: named columns of numbers, dates or text. It is plain data, so it can be stored as it is. */

import { type ErrorCode, faultAt, quote, suggest } from "../spec/errors.js";
import type { AmendmentName } from "../spec/format.js";
import type { Warning } from "../spec/result.js";
import { decode } from "../storage/bytes.js";
import { byteOf, FEWEST_PACKED_COLUMNS, isPacked, numberAt, packed, summaryOf, type Values } from "./values.js";

/** A decimal mark, or the order of day and month. */
export type Convention = "." | "," | "dmy" | "mdy";

/** One of the changes that `format` can ask for, as it bears on one column. */
export interface Amendment {
  key: AmendmentName;
  cells: (string | number)[];
}

interface Named {
  name: string;
  /** The file gave no name, so this is V1, V2, ... by position. */
  unnamed?: true;
  /** How its numbers or dates are written, if the file settles that. */
  convention?: Convention;
  /** In a column of words, the gaps that were spelt out, since one such as `NA` may be a word too. */
  speltGaps?: { text: string; rows: Int32Array }[];
  amendments?: Amendment[];
  /** The file weights its cases by this column, as SPSS's WEIGHT BY does. */
  isWeight?: true;
  /** The file's labelled codes, in rising order. Some may be in no row. */
  valueLabels?: ValueLabel[];
  /** Its cells are labels that read as numbers, yet differ where the numbers do not: 1.1 and 1.10, or 18 digits. */
  areLabels?: true;
  /** What it holds that version 1 of the reader took for something else. */
  corrected?: string;
  /** In rows to predict: why a model that needs the column cannot have it. */
  refusal?: string;
}

/** A number that an SPSS or Stata file stores, and the level that it stands for. */
export interface ValueLabel {
  code: number;
  level: string;
}

export interface NumberColumn extends Named {
  /** A date is the number of days since 1970-01-01. */
  type: "number" | "date";
  /** Read them through values.ts. */
  values: Values;
  /** Months, quarters, durations and labels as they were written, which name their levels if they serve as a factor. */
  written?: Pick<TextColumn, "levels" | "codes">;
}

export interface TextColumn extends Named {
  type: "text";
  /** The distinct values. Unless it is a `factor`, they are in code-point order, but for "no" and "false" first. */
  levels: string[];
  /** Set if the data stated the levels and their order, and "ordered" if that order is a scale. */
  factor?: "ordered" | "unordered";
  /** Indices into `levels`; -1 where missing. */
  codes: Int32Array;
  /**
   * Set when the column seems meant as numbers or dates but cannot be read as such. It is raised only if a model uses
   * the column, and does not list it as categorical.
   */
  fault?: { code: ErrorCode; message: string };
  /** With a fault: what each level is as a number or a date, and NaN where it is neither or is unclear. */
  numbers?: Float64Array;
  /** In rows to predict: the training column held dates. */
  wantsDates?: true;
}

export type Column = NumberColumn | TextColumn;

/** It rises when the reader comes to read the same file differently, since models that were fitted before depend on that. */
export const READER_VERSION = 2;

export interface Table {
  /** Absent for version 1. */
  readerVersion?: number;
  rows: number;
  columns: Column[];
  /** What the reader did or saw that the file's owner should know. Every result from the table repeats it. */
  warnings?: Warning[];
  /** The file's rows of data that `skipRows` took out, counted from 1. */
  skipped?: number[];
  /** Set if more than one row named the columns. */
  headerRows?: number;
  /** The sheet that was read, if the file is a workbook. */
  sheet?: string;
  /** Set if the text was in a code page. */
  encoding?: string;
}

/** Which columns are packed follows from their numbers alone, so a table gives the same bits by whatever way it came. */
export function withPackedColumns(table: Table): Table {
  const { rows, columns } = table;
  if (columns.length < FEWEST_PACKED_COLUMNS) return table;
  let block = new Uint8Array(0);
  const packedColumn = (column: Column, at: number): Column => {
    if (column.type !== "number" || isPacked(column.values) || byteOf(column.values[0]) < 0) return column;
    if (block.length === 0) block = new Uint8Array(rows * columns.length);
    return { ...column, values: packed(column.values, block.subarray(at * rows, (at + 1) * rows)) };
  };
  return { ...table, columns: columns.map(packedColumn) };
}

/** Its arrays are views of `stored`, except those that a format before 4 did not pack. */
export function decodeTable(stored: Uint8Array): Table {
  return withPackedColumns(decode<Table>(stored));
}

export function isMissing(column: Column, row: number): boolean {
  return column.type === "text" ? column.codes[row] < 0 : Number.isNaN(numberAt(column, row));
}

export function factorOf(column: Column): TextColumn["factor"] {
  return column.type === "text" ? column.factor : undefined;
}

/** The levels in the order of the file's codes, if each of them has a code. */
export function levelsByCode(column: Column): string[] | undefined {
  if (column.type === "text" && column.factor) return column.levels;
  if (column.type !== "text" || !column.valueLabels) return undefined;
  const present = new Set(column.levels);
  const ordered = column.valueLabels.map(({ level }) => level).filter((level) => present.delete(level));
  return present.size === 0 ? ordered : undefined;
}

export function countMissing(column: Column): number {
  if (column.type !== "text") return summaryOf(column).gaps;
  let count = 0;
  for (let row = 0; row < column.codes.length; row++) count += Number(column.codes[row] < 0);
  return count;
}

const indexes = new WeakMap<Column[], Map<string, Column>>();

/** Looks columns up by name; `path` is the field of the spec that holds the name. */
export function columnFinder(table: Table): (name: string, path: string) => Column {
  const byName = indexes.get(table.columns) ?? new Map(table.columns.map((column) => [column.name, column]));
  indexes.set(table.columns, byName);
  return (name: string, path: string): Column => {
    const column = byName.get(name);
    if (column) return column;
    const doubt = table.warnings?.find(({ code }) => code === "json_orientation")?.message;
    const advice = table.columns.every(({ unnamed }) => unnamed)
      ? `No header was found, so the columns are named by position, up to ${table.columns.at(-1)?.name}. ` +
        "If the first row is a header, set format.header to true."
      : (doubt ?? suggest(name, [...byName.keys()]));
    throw faultAt("unknown_column", path, `There is no column ${quote(name)}. ${advice}`);
  };
}
