/** Scores predictions of held-out rows. */
import { logSumExp } from "../../math/special.js";
import { mean, sum, weightedMean } from "../../math/statistics.js";
import { type Estimate, figureOf, type Score } from "../../spec/result.js";
import type { Errors, Outcome, Predictive } from "../families/family.js";
import type { Scored } from "./scored-rows.js";

/** An observation, what was expected of it, and minus the log of its predictive density. */
export interface Forecast {
  outcome: Outcome;
  expected: number[];
  logLoss: number;
  /** Forecasts of one cluster, such as a unit's rows, are not independent. */
  cluster: number;
}

/** The predictive density is the average of the draws' densities. A point estimate is a single draw. */
export function forecastOf({ outcome, expectations, logDensities, observations }: Scored, cluster: number): Forecast {
  const logLoss = (Math.log(logDensities.length) - logSumExp(logDensities)) / observations;
  return { outcome, expected: expectations.map(mean), logLoss, cluster };
}

/** Over all observations. With G clusters, se² = G / (G - 1) × Σ (a cluster's total excess)² / n². */
function averageOver(forecasts: Forecast[], losses: number[]): Estimate {
  const frequencies = forecasts.map(({ outcome }) => outcome.frequency);
  const estimate = weightedMean(losses, frequencies);
  const excesses = new Map<number, number>();
  for (const [i, { cluster }] of forecasts.entries()) {
    excesses.set(cluster, (excesses.get(cluster) ?? 0) + frequencies[i] * (losses[i] - estimate));
  }
  const squares = sum([...excesses.values()].map((excess) => excess * excess));
  const se = Math.sqrt((squares * excesses.size) / (excesses.size - 1)) / sum(frequencies);
  return { estimate: figureOf(estimate), se: figureOf(se) };
}

/** Both lists are by fold. `reference` holds the forecasts of model averaging for the same rows, in the same order. */
export function scoreOf(
  method: Score["method"],
  predictive: Predictive,
  folds: Forecast[][],
  reference: Forecast[][],
): Score {
  const [rows, averaged] = [folds.flat(), reference.flat()];
  const average = (loss: (row: Forecast, place: number) => number): Estimate => averageOver(rows, rows.map(loss));
  const errors = rows.map(({ outcome, expected }) => predictive.errors(outcome, expected));
  const names = Object.keys(errors[0]) as (keyof Errors)[];
  return {
    method,
    logLoss: average((row) => row.logLoss),
    ...Object.fromEntries(names.map((name) => [name, average((_, place) => errors[place][name] ?? Number.NaN)])),
    ...predictive.rank?.(folds),
    ...(method !== "bayes" && { logLossDifference: average((row, place) => row.logLoss - averaged[place].logLoss) }),
  };
}
