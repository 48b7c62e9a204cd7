/** A regression's predictions, averaged over models, on the response's scale. */

import { readField } from "../../data/field.js";
import { allRows } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import { mean } from "../../math/statistics.js";
import type { Draws } from "../../posterior/draws.js";
import { TemperaError } from "../../spec/errors.js";
import type { PredictOptions, RowAnswer } from "../../spec/questions.js";
import { figureOf } from "../../spec/result.js";
import { layoutOf } from "../design/layout.js";
import { isCount } from "../design/outcomes.js";
import type { Predictive } from "../families/family.js";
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

/** `isLinear` says that the mean is η itself. */
type Predictor = { isLinear: boolean; predictive: Predictive };

const predictors = new WeakMap<RegressionOutline, Predictor>();

/** A model in production is asked for one row at a time, so this is kept. */
function predictorOf(outline: RegressionOutline): Predictor {
  const known = predictors.get(outline);
  if (known) return known;
  const { family } = layoutOf(outline);
  const isLinear = family.structure === "gaussian" && family.link === "identity";
  const predictor = { isLinear, predictive: overNewGroups(family.predictive(outline), isLinear) };
  predictors.set(outline, predictor);
  return predictor;
}

export function predictRegression(
  outline: RegressionOutline,
  draws: Draws,
  table: Table,
  { times, intervals = true }: PredictOptions = {},
): RowAnswer[] {
  const { isLinear, predictive } = predictorOf(outline);
  const needsOnlyMeans = isLinear && !intervals && !times;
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
