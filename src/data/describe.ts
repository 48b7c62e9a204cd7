/** Lists a table's columns as they were read, so that a user can check them before fitting. */

import type { Dataset } from "../spec/job.js";
import { writeDate } from "./read/dates.js";
import { type Column, countMissing, isMissing, type Table } from "./table.js";
import { distinctOf, numberAt } from "./values.js";

const PREVIEW_ROWS = 5;
const PREVIEW_LENGTH = 200;
const MOST_VALUES = 30;

export function describeColumns(table: Table): Dataset["columns"] {
  return table.columns.map((column) => ({
    name: column.name,
    type: column.type,
    missing: countMissing(column),
    ...(column.type === "text" && { levels: column.levels.length }),
    values: valuesOf(column),
    preview: Array.from({ length: Math.min(PREVIEW_ROWS, table.rows) }, (_, row) => shown(column, row)),
    ...(column.type === "text" && column.fault && { problem: column.fault.message }),
  }));
}

/** In order, if they are few and none is long. */
function valuesOf(column: Column): (string | number)[] | undefined {
  const labels = column.type === "text" ? column.levels : column.written?.levels;
  if (labels)
    return labels.length <= MOST_VALUES && labels.every(({ length }) => length <= PREVIEW_LENGTH) ? labels : undefined;
  if (column.type !== "number") return undefined;
  const seen = distinctOf(column, MOST_VALUES);
  return seen.size > MOST_VALUES ? undefined : [...seen].sort((a, b) => a - b);
}

function shown(column: Column, row: number): string | number | null {
  if (isMissing(column, row)) return null;
  if (column.type === "text") return column.levels[column.codes[row]].slice(0, PREVIEW_LENGTH);
  return column.type === "date" ? writeDate(numberAt(column, row)) : numberAt(column, row);
}
