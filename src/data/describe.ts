/** Lists a table's columns as they were read, so that a user can check them before fitting. */
import type { Dataset } from "../spec/job.js";
import { writeDate } from "./read/dates.js";
import { type Column, countMissing, isMissing, type Table } from "./table.js";

const PREVIEW_ROWS = 5;
const PREVIEW_LENGTH = 200;

export function describeColumns(table: Table): Dataset["columns"] {
  return table.columns.map((column) => ({
    name: column.name,
    type: column.type,
    missing: countMissing(column),
    ...(column.type === "text" && { levels: column.levels.length }),
    preview: Array.from({ length: Math.min(PREVIEW_ROWS, table.rows) }, (_, row) => shown(column, row)),
    ...(column.type === "text" && column.fault && { problem: column.fault.message }),
  }));
}

function shown(column: Column, row: number): string | number | null {
  if (isMissing(column, row)) return null;
  if (column.type === "text") return column.levels[column.codes[row]].slice(0, PREVIEW_LENGTH);
  return column.type === "date" ? writeDate(column.values[row]) : column.values[row];
}
