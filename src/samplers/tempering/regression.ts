/** Tempering around the regression explorers, for posteriors whose rival sets of variables no single move connects. */
import type { RegressionModel } from "../../models/regression/model.js";
import type { Context, Sampler } from "../sampler.js";
import { selectionExplorer } from "../selection/auto.js";
import { Ladder } from "./ladder.js";

/** The hottest rung weighs the data as this many rows. It cannot be the prior, which under the g-prior is improper. */
const HOTTEST_ROWS = 4;
export const MOST_REGRESSION_RUNGS = 32;

export function temperedSelection(model: RegressionModel, context: Context): Sampler {
  const hottest = Math.min(0.5, HOTTEST_ROWS / model.design.rows);
  const plan = { hottest, mostRungs: MOST_REGRESSION_RUNGS };
  return new Ladder(() => selectionExplorer(model, context), context, plan);
}
