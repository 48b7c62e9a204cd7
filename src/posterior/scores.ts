/** Scores predictions of held-out rows. */
import { mean, variance } from "../math/statistics.js";
import { FAMILIES } from "../models/regression/families.js";
import type { FamilyName } from "../spec/model.js";
import { type Estimate, figureOf, type Score } from "../spec/result.js";

/** One row's response, the mean that was predicted for it, and minus the log of its predictive density. */
export interface Forecast {
  y: number;
  mean: number;
  logLoss: number;
}

/** The predictive density is the average of the draws' densities. A point estimate is a single draw. */
export function forecastOf(name: FamilyName, y: number, eta: Float64Array, sigmas: Float64Array): Forecast {
  const family = FAMILIES[name];
  let [means, highest, densities] = [0, -Number.MAX_VALUE, 0];
  for (let draw = 0; draw < eta.length; draw++) {
    means += family.mean(eta[draw]);
    const logDensity = family.logDensity(y, eta[draw], sigmas[draw]);
    if (logDensity > highest) {
      densities = densities * Math.exp(highest - logDensity) + 1;
      highest = logDensity;
    } else {
      densities += Math.exp(logDensity - highest);
    }
  }
  return { y, mean: means / eta.length, logLoss: -highest - Math.log(densities / eta.length) };
}

/** `reference` holds the forecasts of model averaging for the same rows, in the same order. */
export function scoreOf(method: Score["method"], family: FamilyName, rows: Forecast[], reference: Forecast[]): Score {
  const average = (loss: (row: Forecast, place: number) => number): Estimate => {
    const losses = rows.map(loss);
    return { estimate: figureOf(mean(losses)), se: figureOf(Math.sqrt(variance(losses) / losses.length)) };
  };
  const errors =
    family === "logistic"
      ? {
          errorRate: average((row) => Math.abs(row.y - Number(row.mean > 0.5))),
          absoluteError: average((row) => Math.abs(row.y - row.mean)),
        }
      : { squaredError: average((row) => (row.y - row.mean) ** 2) };
  return {
    method,
    logLoss: average((row) => row.logLoss),
    ...errors,
    ...(method !== "bayes" && { logLossDifference: average((row, place) => row.logLoss - reference[place].logLoss) }),
  };
}
