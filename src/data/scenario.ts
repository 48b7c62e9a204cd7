/** A table as it would be if every row had one value of a column, and the subgroups of its rows. */

import { quantileOfSorted } from "../math/statistics.js";
import { faultAt, quote } from "../spec/errors.js";
import type { Cell, Value } from "../spec/questions.js";
import { conformed } from "./conform.js";
import { labelOf } from "./field.js";
import { counterparts, type ReadOptions } from "./read-options.js";
import { type Column, isMissing, type Table } from "./table.js";
import { numberAt } from "./values.js";

const MOST_SUBGROUPS = 100;

/** Rows as they were read, and how the model's own table was. */
export interface Population {
  table: Table;
  training?: ReadOptions;
}

interface Subgroup {
  by?: Record<string, Cell>;
  rows: Int32Array;
}

/** A cell as its file had it. */
export function cellOf(column: Column, row: number): Cell {
  if (isMissing(column, row)) return null;
  if (column.type === "text") return column.levels[column.codes[row]];
  const written = column.written?.levels[column.written.codes[row]];
  return written ?? (column.type === "date" ? labelOf(column, numberAt(column, row)) : numberAt(column, row));
}

/** The table, conformed, with `value` in every row of a column that it may lack. The value is as a file would have it. */
export function withValue(table: Table, training: ReadOptions | undefined, name: string, value: Value): Table {
  const trained = training?.columns.find((column) => column.name === name);
  const isIndicated = value === "yes" || value === "no";
  const amendments = trained?.amendments?.filter(({ key }) => isIndicated && key === "indicators");
  const column: Column =
    typeof value === "number"
      ? { name, type: "number", values: new Float64Array(table.rows).fill(value) }
      : { name, type: "text", levels: [String(value)], codes: new Int32Array(table.rows), amendments };
  const names = table.columns.map((each) => each.name);
  const known = counterparts(names, training);
  const others = table.columns.filter((_, at) => (known[at]?.name ?? names[at]) !== name);
  return conformed({ ...table, columns: [...others, column] }, training);
}

/** Quantiles of a column of numbers or dates, as a file would have them, and to three digits of their spread. */
export function quantileValues(column: Column, numbers: Float64Array, probabilities: number[]): Value[] {
  const isLogged = column.amendments?.some(({ key }) => key === "logarithms");
  const sorted = numbers.filter(Number.isFinite).sort();
  if (sorted.length === 0) return [];
  const values = probabilities.map((p) => quantileOfSorted(sorted, p)).map(isLogged ? Math.exp : Number);
  const spread = Math.max(...values) - Math.min(...values);
  const unit = Math.max(10 ** (Math.floor(Math.log10(spread)) - 2), sorted.every(Number.isInteger) ? 1 : 0);
  const rounded = values.map((value) => (unit > 0 ? Number((Math.round(value / unit) * unit).toPrecision(12)) : value));
  const isDate = column.type === "date" || (column.type === "text" && column.wantsDates);
  const dates: Column = { name: column.name, type: "date", values: sorted };
  return [...new Set(rounded)].map((value) => (isDate ? labelOf(dates, value) : value + 0));
}

/** One for each combination of values that the rows have, in the values' order. A gap is a value, and the last. */
export function subgroupsOf(columns: Column[], rows: Int32Array): Subgroup[] {
  if (columns.length === 0) return [{ rows }];
  const members = new Map<string, number[]>();
  for (const row of rows) {
    const key = JSON.stringify(columns.map((column) => cellOf(column, row)));
    const own = members.get(key);
    if (own) own.push(row);
    else members.set(key, [row]);
    if (members.size <= MOST_SUBGROUPS) continue;
    const names = columns.map(({ name }) => quote(name)).join(" and ");
    const message = `The rows fall into over ${MOST_SUBGROUPS} subgroups by ${names}. Use columns with fewer values.`;
    throw faultAt("limit_exceeded", "by", message);
  }
  const rank = (column: Column, row: number): number =>
    isMissing(column, row) ? Number.MAX_VALUE : column.type === "text" ? column.codes[row] : numberAt(column, row);
  return [...members.values()]
    .sort(([a], [b]) => columns.reduce((order, column) => order || rank(column, a) - rank(column, b), 0))
    .map((own) => ({
      by: Object.fromEntries(columns.map((column) => [column.name, cellOf(column, own[0])])),
      rows: Int32Array.from(own),
    }));
}
