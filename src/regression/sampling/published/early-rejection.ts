/**
 * Refuses most flips without evaluating the likelihood, which the published samplers otherwise do for every variable in
 * every iteration. With r and W the slope and curvature in η, a step s along x gains at most
 *
 *   s xᵀr,  if the log-likelihood is concave, and
 *   s xᵀr - s² xᵀWx / 2 + c |s|³ Σ |x|³,  if c also bounds a sixth of its third derivative.
 */
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { FallsShort } from "../moves/flip.js";

export function earlyRejection(model: RegressionModel): FallsShort | undefined {
  const { design, likelihood, outcomes, firstColumn } = model;
  const { isConcave, cubicBound } = likelihood;
  if (!isConcave) return undefined;
  const cubes = new Float64Array(model.width);
  const sumOfCubes = (column: number): number =>
    design.column(column).reduce((total, x, row) => total + outcomes.frequencies[row] * Math.abs(x * x * x), 0);

  return (fit: Fit, needed: number, term: number, steps: Float64Array): boolean => {
    const [first, width] = [firstColumn[term], model.widthOf(term)];
    const { residuals, weights } = fit.differentiate();
    let tangent = 0;
    for (let i = 0; i < width; i++) tangent += steps[i] * design.columns.dot(first + i, residuals);
    if (tangent < needed) return true;
    if (width > 1 || cubicBound === undefined) return false;
    const step = Math.abs(steps[0]);
    const curvature = design.columns.product(first, first, weights);
    cubes[first] ||= sumOfCubes(first);
    return tangent + step * step * (cubicBound * step * cubes[first] - curvature / 2) < needed;
  };
}
