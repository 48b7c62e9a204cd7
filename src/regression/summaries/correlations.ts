/** How alike two of a regression's variables are in its table. */
import type { RegressionModel } from "../regression-model.js";

/** Variables are numbered as in the result. */
export type Correlations = (a: number, b: number) => number;

/** Of a factor with very many levels, only so many columns are compared. */
const MOST_COLUMNS = 32;

/** The absolute correlation or, for variables of several columns, the largest between a column of each. */
export function correlationsIn(model: RegressionModel): Correlations {
  const { design, likelihood, observations, firstColumn, firstVariable, predictors, variables } = model;
  const product = (a: number, b: number): number => design.matrix.product(a, b, likelihood.frequencies) / observations;
  const known = model.arena.ofDesign(
    "moments",
    () => new Map<number, { column: number; mean: number; sd: number }[]>(),
  );
  const columnsOf = (variable: number): { column: number; mean: number; sd: number }[] => {
    const columns =
      known.get(variable) ??
      Array.from({ length: Math.min(MOST_COLUMNS, variables[variable].width) }, (_, i) => {
        const column = firstColumn[firstVariable + variable] / predictors + i;
        const mean = design.matrix.dot(column, likelihood.frequencies) / observations;
        return { column, mean, sd: Math.sqrt(product(column, column) - mean * mean) };
      });
    known.set(variable, columns);
    return columns;
  };
  return (a: number, b: number): number => {
    if (variables[a].predictor !== variables[b].predictor) return 0;
    let largest = 0;
    for (const left of columnsOf(a)) {
      for (const right of columnsOf(b)) {
        const covariance = product(left.column, right.column) - left.mean * right.mean;
        largest = Math.max(largest, Math.abs(covariance / (left.sd * right.sd)) || 0);
      }
    }
    return Math.min(1, largest);
  };
}
