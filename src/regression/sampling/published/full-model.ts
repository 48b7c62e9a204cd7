/** The normal approximation to the full model's posterior: μ⁽⁰⁾ and Σ⁽⁰⁾ of Araki and others (2015). */

import { withArena } from "../../../math/kernels/arena.js";
import { weightedDot } from "../../../math/kernels/vector-ops.js";
import { range } from "../../../math/statistics.js";
import { findMode } from "../../mode.js";
import type { RegressionModel } from "../../regression-model.js";
import { Ridge } from "../quadratic/ridge.js";
import type { Moments } from "./moments.js";

const NOISE_ROUNDS = 2;

/** The prior precision at a noise variance, times that variance. The g-prior's diagonal stands in for its matrix. */
function ridgeAt(model: RegressionModel, noiseVariance: number): (column: number) => number {
  const { slab, firstVariable } = model;
  const { precisions, state } = new Ridge(model);
  if (slab.isIndependent) return (column: number): number => noiseVariance * precisions[column];
  return (column: number): number =>
    column < firstVariable ? 0 : model.sufficientStatistics.diagonal(column) / slab.g(state.scales);
}

/** The full model's residual variance, or the response's where too few rows are left over to estimate that. */
function estimateNoise(model: RegressionModel): number {
  const { observations: rows, width, likelihood, slab } = model;
  const totalSquares = weightedDot(likelihood.y, likelihood.y, likelihood.frequencies);
  const ofPrior = 2 * slab.noiseGiven(width, totalSquares, new Ridge(model).state.scales).rate;
  let noiseVariance = totalSquares / rows;
  for (let round = 0; round < NOISE_ROUNDS && rows > width + 2; round++) {
    const ridge = ridgeAt(model, noiseVariance);
    const residualSquares = withArena(
      (arena) => -2 * findMode(model, arena, range(width), ridge).fit.selection.state.logLikelihood,
    );
    noiseVariance = (ofPrior + residualSquares) / (rows - width);
  }
  return noiseVariance;
}

/** Sets the moments to the mode and the inverse of minus the Hessian there. Returns the noise variance that it used. */
export function approximateFullModel(model: RegressionModel, moments: Moments): number {
  const { width } = model;
  const noiseVariance = model.isConjugate ? estimateNoise(model) : 1;
  withArena((arena) => {
    const { coefficients, precision } = findMode(model, arena, range(width), ridgeAt(model, noiseVariance));
    moments.means.set(coefficients);
    const row = new Float64Array(width);
    for (let i = 0; i < width; i++) {
      row.fill(0)[i] = noiseVariance;
      precision.solve(row);
      for (let j = 0; j <= i; j++) moments.setCovariance(i, j, row[j]);
    }
  });
  return noiseVariance;
}
