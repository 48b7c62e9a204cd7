/** A regression's predictions, averaged over models, on the response's scale. */

import { readField } from "../../data/field.js";
import { allRows } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import { mean } from "../../math/statistics.js";
import type { Draws } from "../../posterior/draws.js";
import { TemperaError } from "../../spec/errors.js";
import type { PredictOptions, RowAnswer } from "../../spec/questions.js";
import { figureOf } from "../../spec/result.js";
import { isCount } from "../design/outcomes.js";
import { familyOf } from "../families/choose-family.js";
import type { RegressionOutline } from "../regression-outline.js";
import { groupsOn } from "../terms/groups.js";
import { forEachRow, mostRowsOf } from "./linear-predictors.js";
import { type GroupDraws, overNewGroups } from "./new-groups.js";
import { extrapolationsOf, faultsOf, survivalOf } from "./new-rows.js";

const MOST_SURVIVALS = 250_000;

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

export function predictRegression(
  outline: RegressionOutline,
  draws: Draws,
  table: Table,
  { times, intervals = true }: PredictOptions = {},
): RowAnswer[] {
  const family = familyOf(outline.spec);
  const isLinear = family.structure === "gaussian" && family.link === "identity";
  const needsOnlyMeans = isLinear && !intervals && !times;
  const predictive = overNewGroups(family.predictive(outline), isLinear);
  const survival = times && survivalOf(outline, "times");
  const most = Math.min(mostRowsOf(outline), times ? Math.floor(MOST_SURVIVALS / times.length) : Infinity);
  if (table.rows > most) {
    const subject = times ? `At ${times.length} times, this model` : "This model";
    throw new TemperaError("too_large", `${subject} predicts at most ${most} rows at once. Send the rows in parts.`);
  }
  const [faults, extrapolations] = [faultsOf(outline, table), extrapolationsOf(outline, table)];
  const rows = allRows(table.rows).filter((row) => !faults.has(row));
  const predictions = new Array<RowAnswer>(table.rows);
  for (const [row, error] of faults) predictions[row] = { error };
  const trialsOf = optional(outline.spec.trials, table, (trials) => isCount(trials) && trials > 0);
  const varianceOf = optional(outline.spec.knownVariance, table, (variance) => variance >= 0 && variance < Infinity);
  const strata = outline.response.strata && groupsOn(outline.response.strata, table, rows);
  const answer = (place: number, own: GroupDraws): void => {
    const row = rows[place];
    const given = { trials: trialsOf(row), variance: varianceOf(row) ?? 0, stratum: strata?.[place] };
    const prediction: RowAnswer = predictive.predict({ ...own, given }, intervals);
    predictions[row] = prediction;
    if ("error" in prediction) return;
    if (survival) prediction.survival = times.map((time) => figureOf(mean(survival(time, { ...own, given }))));
    if (extrapolations.has(row)) prediction.extrapolated = extrapolations.get(row);
  };
  forEachRow(outline, draws, table, rows, answer, { needsOnlyMeans });
  return predictions;
}
