/**
 * How well a custom model predicts each row without it, by Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry
 * 2017). Draw s gets the weight wₛ ∝ 1 / p(y | θₛ), and p(y | the rest) = Σ wₛ p(y | θₛ).
 */
import type { Table } from "../../data/table.js";
import { Statements } from "../../expression/language/statements.js";
import { at, type Step } from "../../expression/tape/tape.js";
import { binsOf } from "../../math/bins.js";
import { importanceWeights } from "../../math/pareto-smoothing.js";
import { Random } from "../../math/random.js";
import { clamp, logSumExp } from "../../math/special.js";
import { mean, range, variance, weightedSum } from "../../math/statistics.js";
import type { CustomOutline } from "../../models/custom/custom-outline.js";
import { forecastsOf } from "../../models/custom/layout/forecasts.js";
import { placesAmong } from "../../models/custom/layout/likelihood.js";
import { ByDraw, OnDraws } from "../../models/custom/on-draws.js";
import type { Draws } from "../../posterior/draws.js";
import { type FitScores, figureOf, type Result } from "../../spec/result.js";
import { curvesOf, type FittedOutcome, type Residual } from "./fitted-curves.js";
import { parametersIn } from "./stored-parameters.js";

/** Every job pays for this, so the draws that are used are as many as make about so many densities, within bounds. */
const DENSITIES = 60_000;
const DRAWS = { fewest: 300, most: 1000, tooFew: 25 };
const MOST_ROWS = 2000;
const MOST_BINS = 10;

/** All the rows, or one at random from each of so many equal stretches. */
function sampleOf(rows: Int32Array): Int32Array {
  const [random, count] = [new Random("left out"), Math.min(rows.length, MOST_ROWS)];
  const start = (stretch: number): number => Math.floor((stretch * rows.length) / count);
  return Int32Array.from(range(count), (i) => rows[start(i) + random.below(start(i + 1) - start(i))]);
}

/** Those that are numbers with a mean. */
function outcomesOf({ likelihood, pick }: OnDraws): (Omit<FittedOutcome, "rows"> & { y: Step; mean: Step })[] {
  return likelihood.parts
    .filter(({ outcome }) => outcome)
    .flatMap((part) => {
      const scope = part.scopes[0].anew(part.scopes[0].view);
      return forecastsOf(part, likelihood, scope, part.axis, pick).flatMap((forecast, index) => {
        const y = part.scopes[0].compile(forecast.outcome);
        const isNumber = y.isConstant && y.axis === part.axis && forecast.probabilities.length === 0;
        return isNumber ? { part, index, tree: forecast.outcome, y, mean: forecast.mean } : [];
      });
    });
}

function residualScores(rows: Residual[]): Pick<FitScores, "r2" | "residuals"> {
  const residualsIn = (some: Residual[]): number[] => some.map(({ y, predicted }) => y - predicted);
  const spread = variance(rows.map(({ y }) => y)) * (1 - 1 / rows.length);
  return {
    r2: figureOf(1 - mean(residualsIn(rows).map((residual) => residual ** 2)) / spread),
    residuals: binsOf(rows, MOST_BINS, ({ fitted }) => fitted).map((bin) => ({
      count: bin.length,
      predicted: figureOf(mean(bin.map(({ predicted }) => predicted))),
      mean: figureOf(mean(residualsIn(bin))),
      sd: figureOf(Math.sqrt(variance(residualsIn(bin)))),
    })),
  };
}

/** Nothing, unless the likelihood has a term for each row. */
export function describeCustomFit(outline: CustomOutline, table: Table | undefined, draws: Draws): Pick<Result, "fit"> {
  const { spec, facts } = outline;
  if (!table || !facts || spec.logDensity !== undefined || outline.rows.length < 2) return {};
  const statements = new Statements(spec);
  const rows = statements.hidden.size > 0 ? outline.rows : sampleOf(outline.rows);
  const laid = new OnDraws(statements, facts, { table, rows });
  const logDensity = laid.likelihood.byRow();
  if (!logDensity || laid.environment.tiesRows) return {};
  const outcomes = outcomesOf(laid);
  const byDraw = new ByDraw(laid, [logDensity, ...outcomes.map((outcome) => outcome.mean)]);
  const fewest = Math.min(DRAWS.fewest, Math.ceil((DRAWS.fewest * MOST_ROWS * 10) / rows.length));
  const parameters = parametersIn(
    draws,
    outline,
    Math.min(byDraw.affordable, clamp(DENSITIES / rows.length, fewest, DRAWS.most)),
  );
  if (parameters.length < DRAWS.tooFew) return {};
  byDraw.add(parameters);

  const scored = new Set(sampleOf(outline.rows));
  const leftOut = Array.from(rows, (row, place) => {
    if (!scored.has(row)) return undefined;
    const [logs, weights] = [byDraw.column(logDensity, place), new Float64Array(byDraw.count)];
    const isReliable = importanceWeights(weights, logs, -1);
    return { weights, isReliable, logScore: logSumExp(logs.map((log, s) => log + Math.log(weights[s]))) };
  });
  const fitted = outcomes.map(({ y, mean: expected, ...outcome }): FittedOutcome => {
    const residuals = [...placesAmong(outcome.part.axis, laid.environment.rowAxis).indices].flatMap((place, i) => {
      const [weights, means] = [leftOut[place]?.weights, leftOut[place] && byDraw.column(expected, i)];
      if (!weights || !means) return [];
      return {
        row: rows[place],
        y: at(y.values, i),
        means,
        fitted: mean(means),
        predicted: weightedSum(means, weights),
      };
    });
    return { ...outcome, rows: residuals };
  });
  const withMeans = fitted.filter((outcome) => outcome.rows.every(({ predicted }) => Number.isFinite(predicted)));

  const scores = leftOut.flatMap((each) => each?.logScore ?? []);
  // The variance of a row's score over all n, and what sampling a share of the rows adds, make this.
  const se = Math.sqrt(variance(scores) / scores.length);
  const curves = withMeans.flatMap((outcome) => curvesOf(outcome, laid, parameters));
  return {
    fit: {
      logScore: { estimate: figureOf(mean(scores)), se: figureOf(se), baseline: null },
      ...(withMeans.length === 1 && statements.targets.length === 1 && residualScores(withMeans[0].rows)),
      rows: scores.length,
      unreliableRows: leftOut.filter((each) => each && !each.isReliable).length,
      ...(curves.length > 0 && { curves }),
    },
  };
}
