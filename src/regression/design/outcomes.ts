/** What is read of each row besides its predictors, on the original scale. */
import { cellText, type Field, valuesOn } from "../../data/field.js";
import { requireReadable } from "../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { Setting } from "../regression-outline.js";

export interface Outcomes {
  /** A number, the place of a class among the levels, or the share of a row's trials that succeeded. */
  y: Float64Array;
  /** 0 where y is a censored time, and otherwise 1. */
  events: Float64Array;
  offset: Float64Array;
  /** How many observations each row stands for. */
  frequencies: Float64Array;
}

type NumberKey = "offset" | "weights" | "trials";

function fieldOn(field: Field, key: string, table: Table, rows: Int32Array): Float64Array {
  return valuesOn(field, columnFinder(table)(field.name, `model.${key}`), rows);
}

function numbersOn(spec: RegressionSpec, key: NumberKey, table: Table, rows: Int32Array, absent: number): Float64Array {
  const name = spec[key];
  return name === undefined ? new Float64Array(rows.length).fill(absent) : fieldOn({ name }, key, table, rows);
}

export function offsetsOn(spec: RegressionSpec, table: Table, rows: Int32Array): Float64Array {
  return numbersOn(spec, "offset", table, rows, 0);
}

export function frequenciesOn(spec: RegressionSpec, table: Table, rows: Int32Array): Float64Array {
  const trials = numbersOn(spec, "trials", table, rows, 1);
  return numbersOn(spec, "weights", table, rows, 1).map((weight, i) => weight * trials[i]);
}

export function outcomesOn({ spec, response }: Setting, table: Table, rows: Int32Array): Outcomes {
  const trials = numbersOn(spec, "trials", table, rows, 1);
  const { event } = response;
  return {
    y: fieldOn(response, "response", table, rows).map((value, i) => value / trials[i]),
    events: event
      ? fieldOn(event, "event", table, rows).map((level) => Number(level === event.positive))
      : new Float64Array(rows.length).fill(1),
    offset: offsetsOn(spec, table, rows),
    frequencies: frequenciesOn(spec, table, rows),
  };
}

/** Refuses a column that is not numbers, or whose value in some row is not `isValid`. `need` ends the sentence. */
export function checkNumbers(
  key: string,
  column: Column,
  rows: Int32Array,
  need: string,
  isValid: (value: number, row: number) => boolean,
): void {
  const refuse = (what: string): never => {
    throw faultAt("invalid_data", `model.${key}`, `The ${key} ${quote(column.name)} is ${what}, and ${need}.`);
  };
  if (requireReadable(column).type === "text") refuse(`text (${cellText(column, rows[0])} in row ${rows[0] + 1})`);
  const place = valuesOn({ name: column.name }, column, rows).findIndex((value, i) => !isValid(value, rows[i]));
  if (place >= 0) refuse(`${cellText(column, rows[place])} in row ${rows[place] + 1}`);
}

export function isCount(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0;
}
