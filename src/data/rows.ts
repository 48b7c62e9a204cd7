/** Chooses the rows that a model uses, and says what the gaps cost. */

import { faultAt, quote } from "../spec/errors.js";
import type { Warning } from "../spec/result.js";
import { type Column, countMissing, isMissing, type Table } from "./table.js";
import { numbersOn } from "./values.js";

/** Gaps that cost this share of the rows are worth a warning. */
const COSTLY_SHARE = 0.1;
const MOST_BLAMED = 3;
/** Shares of the rows: a column with more gaps than this is never worth its rows, and one with fewer always is. */
const GAPS = { ruinous: 2 / 3, tolerable: 1 / 3 };

export function allRows(count: number): Int32Array {
  return new Int32Array(count).map((_, row) => row);
}

export function requireTable(table: Table | undefined): Table {
  if (table) return table;
  throw faultAt("invalid_data", "data", "This model needs data. Upload a file as data, or give data beside model.");
}

/** Raises the fault that the reader found in a column, now that the column is needed. */
export function requireReadable(column: Column): Column {
  if (column.type === "text" && column.fault) throw faultAt(column.fault.code, "data", column.fault.message);
  return column;
}

export function refuseGaps(columns: Column[], rows: number): void {
  const gappy = columns.find((column) => countMissing(column) > 0);
  if (!gappy) return;
  const row = allRows(rows).findIndex((i) => isMissing(gappy, i)) + 1;
  const way = 'Fill it in, or set missing to "drop".';
  throw faultAt("invalid_data", "data", `Column ${quote(gappy.name)} has no value in row ${row}. ${way}`);
}

export function rowsWithAll(columns: Column[], count: number): Int32Array {
  const gappy = columns.filter((column) => countMissing(column) > 0);
  return allRows(count).filter((row) => !gappy.some((column) => isMissing(column, row)));
}

function gapsAmong(column: Column, rows: Int32Array, room: Float64Array): number[] {
  if (column.type === "text") return [...rows.filter((row) => isMissing(column, row))];
  const numbers = numbersOn(column, rows, Number.NaN, room);
  const gaps: number[] = [];
  for (let i = 0; i < rows.length; i++) if (Number.isNaN(numbers[i])) gaps.push(rows[i]);
  return gaps;
}

/** The columns with a gap in the given rows, gappiest first. */
function byGaps(columns: Column[], rows: Int32Array): { column: Column; gaps: number[] }[] {
  const room = new Float64Array(rows.length);
  return columns
    .filter((column) => countMissing(column) > 0)
    .map((column) => ({ column, gaps: gapsAmong(column, rows, room) }))
    .filter(({ gaps }) => gaps.length > 0)
    .sort((a, b) => b.gaps.length - a.gaps.length);
}

/**
 * The optional columns that are not worth the rows they would cost: those that are nearly all gaps, and the next
 * gappiest if doing without a few of them saves half of the rows. Rows that lack a needed column are lost anyway.
 */
export function tooGappy(optional: Column[], needed: Column[], count: number): Column[] {
  const rows = rowsWithAll(needed, count);
  const ranked = byGaps(optional, rows);
  const over = (share: number): number => ranked.filter(({ gaps }) => gaps.length > share * rows.length).length;
  const fewest = over(GAPS.ruinous);
  const most = Math.min(over(GAPS.tolerable), Math.floor((fewest + optional.length - 1) / 2));
  const lost = new Set<number>();
  let leftOut = ranked.length;
  for (; leftOut > fewest; leftOut--) {
    for (const row of ranked[leftOut - 1].gaps) lost.add(row);
    if (lost.size > rows.length / 2) break;
  }
  return ranked.slice(0, leftOut <= most ? leftOut : fewest).map(({ column }) => column);
}

/** The rows with a value in every one of the columns. `remedy` says what can be done about a column's gaps. */
export function completeRows(
  columns: Column[],
  count: number,
  fewest: number,
  remedy: (column: Column) => string,
): { rows: Int32Array; warnings: Warning[] } {
  const rows = rowsWithAll(columns, count);
  const dropped = count - rows.length;
  const account = (): string => {
    const ranked = byGaps(columns, allRows(count));
    const blamed = ranked.slice(0, MOST_BLAMED);
    const causes = blamed.map(({ column, gaps }) => `${gaps.length} in ${quote(column.name)}`).join(", ");
    const others = ranked.length > blamed.length ? `, and more among ${ranked.length} columns in all` : "";
    const remedies = [...new Set(blamed.map(({ column }) => remedy(column)))].join(" ");
    return `${dropped} of ${count} rows were dropped for missing values: ${causes}${others}. ${remedies}`;
  };
  if (rows.length < fewest) {
    const shortage = `The model needs at least ${fewest} complete rows, and has ${rows.length}.`;
    throw faultAt("invalid_data", "data", dropped > 0 ? `${shortage} ${account()}` : shortage);
  }
  return { rows, warnings: dropped >= COSTLY_SHARE * count ? [{ code: "rows_dropped", message: account() }] : [] };
}
