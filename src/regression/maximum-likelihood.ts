/** The maximum-likelihood fit of a regression on given columns. */

import { type Arena, withArena } from "../math/kernels/arena.js";
import { Cholesky } from "../math/kernels/cholesky.js";
import { weightedDot } from "../math/kernels/vector-ops.js";
import { findMode, type Mode } from "./mode.js";
import type { RegressionModel } from "./regression-model.js";

export interface MaximumLikelihoodFit {
  /** In the order of the columns given. */
  coefficients: Float64Array;
  sigma: number;
  /** Minus twice the log-likelihood, less a constant. */
  deviance: number;
}

/** Shares of a column's squared length, which keep the fit finite under collinearity and separation. */
const RIDGE = { conjugate: 1e-13, other: 1e-10 };
/** A residual sum of squares below this share of the total may be the work of rounding and the ridge. */
export const LEAST_RESIDUAL = 1e-11;

function leastSquares(
  { likelihood, observations, sufficientStatistics }: RegressionModel,
  columns: number[],
  arena: Arena,
): MaximumLikelihoodFit {
  const count = columns.length;
  const [listed, row, coefficients] = [arena.integers(count), arena.doubles(count), arena.doubles(count)];
  listed.set(columns);
  const gram = new Cholesky(arena, count);
  const rows = columns.map((column, i) => {
    sufficientStatistics.cross(column, listed, i + 1, 1, row);
    row[i] *= 1 + RIDGE.conjugate;
    return row.slice(0, i + 1);
  });
  gram.factorShrunk(count, (i, j) => rows[i][j]);
  const slopes = columns.map((column) => sufficientStatistics.slope(column));
  coefficients.set(slopes);
  gram.solve(coefficients);
  const total = weightedDot(likelihood.y, likelihood.y, likelihood.frequencies);
  const explained = slopes.reduce((sum, slope, i) => sum + slope * coefficients[i], 0);
  const squares = Math.max(total - explained, LEAST_RESIDUAL * total);
  return {
    coefficients: coefficients.slice(),
    sigma: Math.sqrt(squares / Math.max(1, observations - count)),
    deviance: observations * Math.log(squares),
  };
}

export function unpenalisedMode(model: RegressionModel, arena: Arena, columns: number[], start?: Float64Array): Mode {
  const share = model.isConjugate ? RIDGE.conjugate : RIDGE.other;
  const ridge = (column: number): number => share * model.sufficientStatistics.diagonal(column);
  return findMode(model, arena, columns, ridge, { start });
}

/** `start` holds good values for the first of the coefficients. */
export function maximiseLikelihood(
  model: RegressionModel,
  columns: number[],
  start?: Float64Array,
): MaximumLikelihoodFit {
  return withArena((arena) => {
    if (model.isConjugate) return leastSquares(model, columns, arena);
    const { coefficients, fit } = unpenalisedMode(model, arena, columns, start);
    return { coefficients: coefficients.slice(), sigma: 1, deviance: -2 * fit.selection.state.logLikelihood };
  });
}
