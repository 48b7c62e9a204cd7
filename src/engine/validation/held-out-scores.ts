/** What cross-validation adds to a result: each method's held-out scores, and what is short of them. */
import type { Table } from "../../data/table.js";
import { sum } from "../../math/statistics.js";
import type { Draws } from "../../posterior/draws.js";
import { outcomesOn } from "../../regression/design/outcomes.js";
import { familyOf } from "../../regression/families/choose-family.js";
import type { RowDraws } from "../../regression/families/family.js";
import { forEachRow } from "../../regression/summaries/linear-predictors.js";
import { overNewGroups } from "../../regression/summaries/new-groups.js";
import { scoring } from "../../regression/summaries/scored-rows.js";
import { type Forecast, forecastOf, scoreOf } from "../../regression/summaries/scores.js";
import { groupsOn, learnLabels } from "../../regression/terms/groups.js";
import type { Validation, Warning } from "../../spec/result.js";
import type { BaselineName } from "../../spec/spec.js";
import { baselineSlotOf, baselinesOf } from "../run/plan.js";
import type { Checkpoints } from "../run/sample.js";
import { hasConverged, type Standing, shortfallOf } from "../run/standing.js";
import type { Fold } from "./folds.js";
import { heldOutOf } from "./run-baseline.js";

/** Visits the held-out rows, and adds to `forecasts`. A row's cluster is itself, or one row of its group or matched set. */
function forecasterOf(
  { outline, heldOut }: Fold,
  table: Table,
  forecasts: Forecast[],
): (place: number, draws: RowDraws) => void {
  const outcomes = outcomesOn(outline, table, heldOut);
  const predictive = overNewGroups(familyOf(outline.spec).predictive(outline));
  const name = outline.units?.[0].name;
  const groupOf = name === undefined ? [] : groupsOn(learnLabels(name, table, heldOut, "data"), table, heldOut);
  const rowOf = new Map(Array.from(groupOf, (group, place) => [group, heldOut[place]]));
  return scoring(predictive, outcomes, (place, scored, leader) => {
    for (const each of scored) forecasts.push(forecastOf(each, rowOf.get(groupOf[place]) ?? heldOut[leader]));
  });
}

function averagedForecasts(fold: Fold, table: Table, draws: Draws): Forecast[] {
  const forecasts: Forecast[] = [];
  forEachRow(fold.outline, draws, table, fold.heldOut, forecasterOf(fold, table, forecasts));
  return forecasts;
}

/** By fold. Undefined unless the baseline has finished on every fold. */
function baselineForecasts(
  baseline: BaselineName,
  folds: Fold[],
  table: Table,
  checkpoints: Checkpoints,
): Forecast[][] | undefined {
  const fits = folds.flatMap((_, fold) => heldOutOf(checkpoints[baselineSlotOf(fold, baseline)]) ?? []);
  if (fits.length < folds.length) return undefined;
  return fits.map(({ eta, sigma }, i) => {
    const forecasts: Forecast[] = [];
    const forecast = forecasterOf(folds[i], table, forecasts);
    for (const [place, at] of eta.entries())
      forecast(place, { eta: [Float64Array.of(at)], own: [Float64Array.of(sigma)] });
    return forecasts;
  });
}

function incomplete(subject: string): Warning {
  const message = `The run reached maxSeconds before ${subject}. Extend it with a larger maxSeconds.`;
  return { code: "validation_incomplete", message };
}

function unconverged(standings: Standing[]): Warning[] {
  const short = standings.filter((standing) => !hasConverged(standing));
  if (short.length === 0) return [];
  const way = short.some(({ wanted }) => wanted) ? "a larger maxSeconds" : "more iterations or a targetEss";
  const example = `In fold ${standings.indexOf(short[0]) + 1}, ${shortfallOf(short[0])}.`;
  const message =
    `${short.length} of the ${standings.length} folds did not converge, so the held-out scores are provisional. ` +
    `${example} Extend the run with ${way}.`;
  return [{ code: "validation_not_converged", message }];
}

/** Scores are given only over all the rows, since those of some folds could not be compared with anything. */
export function validationOf(
  folds: Fold[],
  standings: Standing[],
  table: Table,
  checkpoints: Checkpoints,
): { validation?: Validation; warnings: Warning[] } {
  const draws = standings.flatMap(({ assessment }) => (assessment?.sample.iterations ? [assessment.sample.draws] : []));
  if (draws.length < folds.length) return { warnings: [incomplete("every fold had warmed up, so it has no scores")] };
  const [{ spec, outline }] = folds;
  const predictive = familyOf(outline.spec).predictive(outline);
  const averaged = folds.map((fold, i) => averagedForecasts(fold, table, draws[i]));
  const methods = [scoreOf("bayes", predictive, averaged, averaged)];
  const warnings = unconverged(standings);
  for (const baseline of baselinesOf(spec)) {
    const forecasts = baselineForecasts(baseline, folds, table, checkpoints);
    if (forecasts) methods.push(scoreOf(baseline, predictive, forecasts, averaged));
    else warnings.push(incomplete(`the ${baseline} baseline had finished, so that has no scores`));
  }
  const [rows, converged] = [sum(folds.map(({ heldOut }) => heldOut.length)), standings.every(hasConverged)];
  return { validation: { folds: folds.length, rows, converged, methods }, warnings };
}
