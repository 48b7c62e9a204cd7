/** What every kind of file is turned into before it becomes a table: rows of cells. */
import type { Warning } from "../../spec/result.js";
import type { TextColumn, ValueLabel } from "../table.js";
import { DAY, writeDate } from "./dates.js";
import type { LineScanner } from "./line-scanner.js";

/** An empty cell is "". */
export type Cell = string | number;

export interface Row {
  cells: Cell[];
  /** Where the row starts in its file, from 1. */
  line: number;
  /** A quicker way to the cells of a line of text. It serves until `cells` is read, or the next row is. */
  scanned?: LineScanner;
}

/** Rows that may still hold titles, a header and empty lines. */
export interface Grid {
  /** Starts again from the first row on each call. If it `mayScan`, a row that is kept must have its `cells` read at once. */
  rows: (mayScan?: boolean) => Iterable<Row>;
  mostRows: number;
  delimiter?: string;
  encoding?: string;
  sheet?: string;
  declared?: Declared[];
}

export type Factor = Required<Pick<TextColumn, "levels" | "codes" | "factor">>;

/** What is known of a column apart from its cells. `Column` describes each. */
export interface Declared {
  corrected?: string;
  valueLabels?: ValueLabel[];
  isWeight?: boolean;
  /** The whole column, whose cells are then left empty. */
  factor?: Factor;
}

/** A source that is laid out by columns is far quicker to read that way. */
interface ByColumn {
  /** All of one column's cells, of which there are `mostRows`. */
  column?(at: number): readonly Cell[];
}

/** Rows of data alone, with the names of their columns; a name is "" where none was given. */
export interface Frame extends Grid, ByColumn {
  names: string[];
  /** The last row may be a row of totals, as people add to a sheet. */
  mayEndInTotals?: boolean;
  headerRows?: number;
  /** Complete once the rows have been gone through. */
  warnings?: Warning[];
}

// "None" is absent because it is a common category, and "Na" because it is sodium.
const MISSING = new Set([
  ...["", ".", "?", "NA", "na", "N/A", "n/a", "NaN", "nan", "NAN", "NaT", "<NA>", "null", "Null", "NULL", "\\N"],
  ...["#N/A", "#NA", "#NV", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"],
]);

export function isMissingText(text: string): boolean {
  return text.length <= 7 && MISSING.has(text);
}

export function isBlank(cell: Cell): boolean {
  return typeof cell === "string" && cell.trim() === "";
}

/** One spelling for texts that differ only in padding, invisible marks or forms of accent and space. */
export function tidyText(cell: Cell): string {
  const text = String(cell).trim();
  if (!/[^ -~]/.test(text)) return text;
  const visible = text.replace(/[\0\u200b\ufeff]/g, "").replace(/\p{Zs}/gu, " ");
  return visible.trim().normalize("NFC");
}

/** A library's value as a cell. */
export function toCell(value: unknown): Cell {
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  return value instanceof Date ? momentCell(value.getTime()) : String(value ?? "");
}

/** A time that was stored as a fraction of a day can fall a millisecond short, so it is rounded. */
export function momentCell(milliseconds: number): Cell {
  const moment = new Date(10 * Math.round(milliseconds / 10));
  return Number.isNaN(moment.getTime()) ? "" : writeDate(moment.getTime() / DAY);
}
