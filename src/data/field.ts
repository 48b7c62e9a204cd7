/** A field is one column of the table as a model sees it: a number, or a factor with known levels. */

import { faultAt, quote, quoteSome } from "../spec/errors.js";
import { writeDate } from "./read/dates.js";
import { labelSpelling } from "./read/number-labels.js";
import { folded } from "./read-options.js";
import type { Column, NumberColumn, TextColumn } from "./table.js";
import { type Holder, numberAt, numbersOf, numbersOn } from "./values.js";

export interface Field {
  name: string;
  /** A factor's levels; the first is the baseline. */
  levels?: string[];
  /** A fitted number's least and greatest values, rounded outward. Older models lack it. */
  range?: number[];
}

/** Marks a cell that is not missing, yet is no number or no known level. */
export const UNKNOWN: number = Number.NEGATIVE_INFINITY;

/** How many columns of the design a field takes. */
export function widthOf(field: Field): number {
  return field.levels ? field.levels.length - 1 : 1;
}

export function parameterNames(field: Field): string[] {
  return field.levels ? field.levels.slice(1).map((level) => `${field.name}[${level}]`) : [field.name];
}

export function labelOf(column: Column, value: number): string {
  if (column.type === "text") return column.levels[value];
  return column.type === "date" ? writeDate(value) : String(value);
}

function cellsOf(column: Column): Float64Array | Int32Array {
  return column.type === "text" ? column.codes : numbersOf(column);
}

export function cellText(column: Column, row: number): string {
  return quote(labelOf(column, column.type === "text" ? column.codes[row] : numberAt(column, row)));
}

/** Why a field cannot take a cell that it reads as UNKNOWN. */
export function refusalOf({ name, levels }: Field, column: Column, row: number): string {
  const kind = column.type === "text" && column.wantsDates ? "a date such as 2024-01-31" : "a number";
  const expected = levels ? `one of ${quoteSome(levels)}` : kind;
  return `Column ${quote(name)} is ${cellText(column, row)}, which is not ${expected}.`;
}

function asLabels(column: Column): Column {
  return column.type !== "text" && column.written ? { name: column.name, type: "text", ...column.written } : column;
}

/** The distinct values that a column takes on the given rows, in order. */
export function levelsOn(source: Column, rows: Int32Array): string[] {
  const column = asLabels(source);
  const cells = cellsOf(column);
  const seen = new Set<number>();
  for (const row of rows) seen.add(cells[row]);
  seen.delete(column.type === "text" ? -1 : Number.NaN);
  const levels = [...seen].sort((a, b) => a - b).map((value) => labelOf(column, value));
  return source.areLabels ? levels.sort((a, b) => Number(a) - Number(b)) : levels;
}

/** A level matches as written or, failing that, as the only one that is the same number, or the same but for case. */
function levelFinder(levels: string[]): (label: string) => number {
  const loosely = (label: string): string | number => (Number.isNaN(Number(label)) ? folded(label) : Number(label));
  const exact = new Map(levels.map((level, i) => [level, i]));
  const loose = new Map<string | number, number>();
  for (const [i, key] of levels.map(loosely).entries()) loose.set(key, loose.has(key) ? UNKNOWN : i);
  return (label: string): number => exact.get(label) ?? loose.get(loosely(label)) ?? UNKNOWN;
}

/** Labels such as 1.1 and 1.10 match only as written. */
function labelFinder({ name, levels = [] }: Field, column: Column): (label: string) => number {
  const places = new Map(levels.map((level, i) => [level, i]));
  if (column.type !== "text") refuseRoundedLabels(name, levels, column);
  return (label: string): number => places.get(labelSpelling(label)) ?? UNKNOWN;
}

/** A stored data set was read without the training file, and may have kept only the labels' values. */
function refuseRoundedLabels(name: string, levels: string[], column: NumberColumn): void {
  const rounded = levels.filter((level) => level !== String(Number(level)) || Math.abs(Number(level)) >= 2 ** 53);
  const unclear = new Set(rounded.map(Number));
  const value = numbersOf(column).find((each) => unclear.has(each));
  if (value === undefined) return;
  const message = `Column ${quote(name)} was stored as numbers, so it is unclear which label ${value} is. Send the rows as a file.`;
  throw faultAt("ambiguous_data", "data", message);
}

function numberOfLevel(column: TextColumn, level: number): number {
  const value = column.numbers ? column.numbers[level] : Number(column.levels[level]);
  return Number.isFinite(value) ? value : UNKNOWN;
}

/** Each row's number, or the index of its level: NaN where missing, and UNKNOWN where the field cannot take the cell. */
export function readField(field: Field, source: Column): Float64Array {
  return numbersOf(fieldIn(field, source));
}

/** As `readField`, but a column that is read as it stands is not written out. */
export function fieldIn(field: Field, source: Column): Holder {
  if (source.refusal) throw faultAt("ambiguous_data", "data", source.refusal);
  const column = field.levels ? asLabels(source) : source;
  const find = field.levels && (source.areLabels ? labelFinder(field, column) : levelFinder(field.levels));
  if (column.type !== "text") {
    if (!find) return column;
    return { values: numbersOf(column).map((value) => (Number.isNaN(value) ? value : find(labelOf(column, value)))) };
  }
  const ofLevel = column.levels.map((level, i) => (find ? find(level) : numberOfLevel(column, i)));
  const [{ codes }, values] = [column, new Float64Array(column.codes.length)];
  for (let row = 0; row < codes.length; row++) values[row] = codes[row] < 0 ? Number.NaN : ofLevel[codes[row]];
  return { values };
}

/** As `readField`, on the given rows, with `fill` in each gap. */
export function valuesOn(
  field: Field,
  column: Column,
  rows: Int32Array,
  fill?: number,
  out?: Float64Array,
): Float64Array {
  return numbersOn(fieldIn(field, column), rows, fill, out);
}
