/** What is read of each row besides its predictors, on the original scale. */
import { cellText, type Field, valuesOn } from "../../data/field.js";
import { requireReadable } from "../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { sum, weightedSum } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { Setting } from "../regression-outline.js";
import { boundsOn } from "./censoring.js";

export interface Outcomes {
  /** A number, the place of a class among the levels, or the share of a row's trials that succeeded. */
  y: Float64Array;
  /** 0 where y is a censored time, and otherwise 1. */
  events: Float64Array;
  offset: Float64Array;
  /** How many observations each row stands for. */
  frequencies: Float64Array;
  /** The rest are there if the spec has a key for them. */
  trials?: Float64Array;
  variance?: Float64Array;
  /** The time after which a row is at risk. */
  entry?: Float64Array;
  /** The place of its stratum, or of its matched set, among the levels. */
  stratum?: Float64Array;
  /** What y is known to lie between. */
  lower?: Float64Array;
  upper?: Float64Array;
}

const OPTIONAL = ["trials", "variance", "entry", "stratum", "lower", "upper"] as const;

/** One row of `Outcomes`. */
export type Outcome = { y: number; event: number; frequency: number } & {
  [Name in (typeof OPTIONAL)[number]]?: number;
};

export function outcomeAt(outcomes: Outcomes, row: number): Outcome {
  const outcome: Outcome = { y: outcomes.y[row], event: outcomes.events[row], frequency: outcomes.frequencies[row] };
  for (const name of OPTIONAL) if (outcomes[name]) outcome[name] = outcomes[name][row];
  return outcome;
}

export function someOutcomes(outcomes: Outcomes, rows: number[]): Outcomes {
  const picked = Object.entries(outcomes).map(([name, all]) => [name, Float64Array.from(rows, (row) => all[row])]);
  return Object.fromEntries(picked);
}

type NumberKey = "offset" | "exposure" | "weights" | "samplingWeights" | "trials" | "knownVariance" | "entry";

function fieldOn(field: Field, key: string, table: Table, rows: Int32Array): Float64Array {
  return valuesOn(field, columnFinder(table)(field.name, `model.${key}`), rows);
}

function numbersOn(spec: RegressionSpec, key: NumberKey, table: Table, rows: Int32Array, absent: number): Float64Array {
  const name = spec[key];
  return name === undefined ? new Float64Array(rows.length).fill(absent) : fieldOn({ name }, key, table, rows);
}

export function offsetsOn(spec: RegressionSpec, table: Table, rows: Int32Array): Float64Array {
  const exposures = numbersOn(spec, "exposure", table, rows, 1);
  return numbersOn(spec, "offset", table, rows, 0).map((offset, i) => offset + Math.log(exposures[i]));
}

/** The key of the column that weights the rows. A spec has at most one. */
export function weightKeyOf(spec: RegressionSpec): "weights" | "samplingWeights" {
  return spec.samplingWeights === undefined ? "weights" : "samplingWeights";
}

/** Σw / Σw², by which a survey's weights come to sum to Kish's effective sample size. */
export function weightScaleOn(spec: RegressionSpec, table: Table, rows: Int32Array): number {
  const weights = numbersOn(spec, "samplingWeights", table, rows, 1);
  const largest = weights.reduce((most, weight) => Math.max(most, weight), 0);
  const shares = weights.map((weight) => weight / largest);
  return sum(shares) / weightedSum(shares, shares) / largest;
}

export function frequenciesOn(
  spec: RegressionSpec,
  table: Table,
  rows: Int32Array,
  weightScale: number = 1,
): Float64Array {
  const trials = numbersOn(spec, "trials", table, rows, 1);
  return numbersOn(spec, weightKeyOf(spec), table, rows, 1).map((weight, i) => weightScale * weight * trials[i]);
}

export function outcomesOn({ spec, response }: Setting, table: Table, rows: Int32Array): Outcomes {
  const trials = numbersOn(spec, "trials", table, rows, 1);
  const { event, strata, weightScale } = response;
  const eventLevels = [event?.positive].flat();
  const y = fieldOn(response, "response", table, rows).map((value, i) => value / trials[i]);
  const events = event
    ? fieldOn(event, "event", table, rows).map((level) => Number(eventLevels.includes(level)))
    : new Float64Array(rows.length).fill(1);
  return {
    y,
    events,
    offset: offsetsOn(spec, table, rows),
    frequencies: frequenciesOn(spec, table, rows, weightScale),
    ...(spec.trials !== undefined && { trials }),
    ...(spec.knownVariance !== undefined && { variance: numbersOn(spec, "knownVariance", table, rows, 0) }),
    ...(spec.entry !== undefined && { entry: numbersOn(spec, "entry", table, rows, 0) }),
    ...(strata && { stratum: fieldOn(strata, "strata", table, rows) }),
    ...((event || spec.censoring) && boundsOn(spec, table, rows, y, events)),
  };
}

/** Refuses a column that is not numbers, or whose value in some row is not `isValid`. `need` ends the sentence. */
export function checkNumbers(
  key: string,
  column: Column,
  rows: Int32Array,
  need: string,
  isValid: (value: number, row: number) => boolean,
  fix?: Fix,
): void {
  const refuse = (what: string): never => {
    throw faultAt("invalid_data", `model.${key}`, `The ${key} ${quote(column.name)} is ${what}, and ${need}.`, fix);
  };
  if (requireReadable(column).type === "text") refuse(`text (${cellText(column, rows[0])} in row ${rows[0] + 1})`);
  const place = valuesOn({ name: column.name }, column, rows).findIndex((value, i) => !isValid(value, rows[i]));
  if (place >= 0) refuse(`${cellText(column, rows[place])} in row ${rows[place] + 1}`);
}

export function isCount(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0;
}
