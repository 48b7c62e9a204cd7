/** Chooses the rows that a model uses, and says what the gaps cost. */
import { faultAt, quote } from "../spec/errors.js";
import type { Warning } from "../spec/result.js";
import { type Column, countMissing, isMissing, type Table } from "./table.js";

/** A column that alone costs this share of the rows is worth a warning. */
const COSTLY_SHARE = 0.1;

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
  const way = 'Fill it in, or set missing to "drop" or "impute".';
  throw faultAt("invalid_data", "data", `Column ${quote(gappy.name)} has no value in row ${row}. ${way}`);
}

/** The rows with a value in every one of the columns. `remedy` ends each message about a costly column. */
export function completeRows(
  columns: Column[],
  count: number,
  fewest: number,
  remedy: (column: Column) => string,
): { rows: Int32Array; warnings: Warning[] } {
  const gappy = columns
    .map((column) => ({ column, gaps: countMissing(column) }))
    .filter(({ gaps }) => gaps > 0)
    .sort((a, b) => b.gaps - a.gaps);
  const rows = allRows(count).filter((row) => !gappy.some(({ column }) => isMissing(column, row)));
  const blame = ({ column, gaps }: (typeof gappy)[number]): string =>
    `Column ${quote(column.name)} has no value in ${gaps} of ${count} rows, which were dropped. ${remedy(column)}`;
  if (rows.length < fewest) {
    const cause = gappy.length > 0 ? ` ${blame(gappy[0])}` : "";
    throw faultAt(
      "invalid_data",
      "data",
      `The model needs at least ${fewest} complete rows, and has ${rows.length}.${cause}`,
    );
  }
  const costly = gappy.filter(({ gaps }) => gaps >= COSTLY_SHARE * count).slice(0, 3);
  if (costly.length === 0 && count - rows.length >= COSTLY_SHARE * count) costly.push(gappy[0]);
  return { rows, warnings: costly.map((entry) => ({ code: "rows_dropped", message: blame(entry) })) };
}
