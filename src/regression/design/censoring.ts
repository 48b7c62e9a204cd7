/** The two ends between which each response is known to lie. They are equal where it was seen, and infinite where open. */
import { cellText, valuesOn } from "../../data/field.js";
import { allRows, requireReadable } from "../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";

const UNTIL = "model.censoring.until";

/** The response and `until`, with NaN where one is empty. */
function endsOn(response: string, until: string, table: Table, rows: Int32Array): Float64Array[] {
  const find = columnFinder(table);
  return [
    [response, "model.response"],
    [until, UNTIL],
  ].map(([name, path]) => {
    const column = requireReadable(find(name, path));
    const values = valuesOn({ name }, column, rows);
    const row = column.type === "text" ? rows[values.findIndex((value) => !Number.isNaN(value))] : undefined;
    if (row === undefined) return values;
    const cause = `${quote(name)} is text (${cellText(column, row)} in row ${row + 1})`;
    throw faultAt("invalid_data", path, `${cause}, and an interval's end is a number, or empty if it is open.`);
  });
}

/** The response's column. Under `until`, a row whose interval starts at nothing or at 0 has its other end. */
export function responseColumnOf({ response, censoring }: RegressionSpec, table: Table): Column {
  if (censoring?.until === undefined) return columnFinder(table)(response, "model.response");
  const [from, to] = endsOn(response, censoring.until, table, allRows(table.rows));
  return {
    name: response,
    type: "number",
    values: from.map((start, row) => start || (Number.isNaN(to[row]) ? start : to[row])),
  };
}

/** `events` are 0 where a response is known only to be exceeded. */
export function boundsOn(
  { response, censoring = {} }: RegressionSpec,
  table: Table,
  rows: Int32Array,
  y: Float64Array,
  events: Float64Array,
): Record<"y" | "lower" | "upper", Float64Array> {
  const { lower: floor = -Infinity, upper: ceiling = Infinity, until } = censoring;
  if (until === undefined) {
    const lower = y.map((value, i) => (value <= floor && events[i] ? -Infinity : value));
    return { y, lower, upper: y.map((value, i) => (value >= ceiling || !events[i] ? Infinity : value)) };
  }
  const [from, to] = endsOn(response, until, table, rows);
  const backward = from.findIndex((start, i) => start > to[i]);
  if (backward >= 0) {
    const cause = `In row ${rows[backward] + 1} the interval ends at ${to[backward]}, before it starts at ${from[backward]}.`;
    const isSwapped = !from.some((start, i) => start < to[i]);
    const fix = isSwapped ? { model: { response: until, censoring: { until: response } } } : undefined;
    throw faultAt("invalid_data", UNTIL, `${cause} The response is its start, and ${quote(until)} its end.`, fix);
  }
  return {
    y: from.map((start, i) => (Number.isNaN(start) ? to[i] : start)),
    lower: from.map((start) => (Number.isNaN(start) ? -Infinity : start)),
    upper: to.map((end) => (Number.isNaN(end) ? Infinity : end)),
  };
}
