/** A regression's predictions, averaged over models, on the response's scale. */

import { type Field, readField, refusalOf, UNKNOWN } from "../../data/field.js";
import { allRows } from "../../data/rows.js";
import { columnFinder, type Table } from "../../data/table.js";
import type { Draws } from "../../posterior/draws.js";
import { quote, TemperaError } from "../../spec/errors.js";
import type { Prediction } from "../../spec/result.js";
import { isCount } from "../design/outcomes.js";
import { familyOf } from "../families/choose-family.js";
import type { RegressionOutline } from "../regression-outline.js";
import { groupsOn } from "../terms/groups.js";
import { forEachRow } from "./linear-predictors.js";
import { overNewGroups } from "./new-groups.js";

const MOST_CELLS = 20_000_000;

/** For each row that cannot be answered, the first reason. */
function faultsOf({ spec, encoding, units = [] }: RegressionOutline, table: Table): Map<number, string> {
  const find = columnFinder(table);
  const faults = new Map<number, string>();
  const check = (term: Field, fillsGaps: boolean): void => {
    const column = find(term.name, "data");
    readField(term, column).forEach((cell, row) => {
      if (faults.has(row)) return;
      if (Number.isNaN(cell) && !fillsGaps) faults.set(row, `Column ${quote(term.name)} has no value.`);
      if (cell === UNKNOWN) faults.set(row, refusalOf(term, column, row));
    });
  };
  const sloped = units.flatMap(({ slopes }) => slopes?.terms ?? []);
  for (const term of encoding.terms) check(term, spec.missing === "impute" || spec.missing === "model");
  for (const term of sloped) check(term, spec.missing === "impute");
  if (spec.offset !== undefined) check({ name: spec.offset }, false);
  if (spec.exposure !== undefined) {
    const name = spec.exposure;
    check({ name }, false);
    readField({ name }, find(name, "data")).forEach((amount, row) => {
      if (amount <= 0 && !faults.has(row)) faults.set(row, `The exposure ${quote(name)} is ${amount}, not above zero.`);
    });
  }
  return faults;
}

/** A column that a row may have, and that bears only on its predictive interval. */
function optional(
  name: string | undefined,
  table: Table,
  isValid: (value: number) => boolean,
): (row: number) => number | undefined {
  const column = table.columns.find((each) => each.name === name);
  const values = column ? readField({ name: column.name }, column) : [];
  return (row: number): number | undefined => (isValid(values[row]) ? values[row] : undefined);
}

export function predictRegression(outline: RegressionOutline, draws: Draws, table: Table): Prediction[] {
  const predictive = overNewGroups(familyOf(outline.spec).predictive(outline));
  const most = Math.floor(MOST_CELLS / outline.encoding.scales.length);
  if (table.rows > most) {
    throw new TemperaError("too_large", `This model predicts at most ${most} rows at once. Send the rows in parts.`);
  }
  const faults = faultsOf(outline, table);
  const rows = allRows(table.rows).filter((row) => !faults.has(row));
  const predictions = new Array<Prediction>(table.rows);
  for (const [row, error] of faults) predictions[row] = { error };
  const trialsOf = optional(outline.spec.trials, table, (trials) => isCount(trials) && trials > 0);
  const varianceOf = optional(outline.spec.knownVariance, table, (variance) => variance >= 0 && variance < Infinity);
  const strata = outline.response.strata && groupsOn(outline.response.strata, table, rows);
  forEachRow(outline, draws, table, rows, (place, row) => {
    const given = { trials: trialsOf(rows[place]), variance: varianceOf(rows[place]) ?? 0, stratum: strata?.[place] };
    predictions[rows[place]] = predictive.predict({ ...row, given });
  });
  return predictions;
}
