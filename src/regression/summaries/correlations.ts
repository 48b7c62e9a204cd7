/** How alike two of a regression's variables are in its table. */
import { range } from "../../math/statistics.js";
import type { RegressionModel } from "../regression-model.js";

/** Variables are numbered as in the result. */
export type Correlations = (a: number, b: number) => number;

/** Of a factor with very many levels, only so many columns are compared. */
const MOST_COLUMNS = 32;

interface Moments {
  column: number;
  mean: number;
  sd: number;
}

/** xₐᵀFx_b, where F holds the frequencies. The sampler of a wide conjugate model keeps these, for a whole batch. */
function productsIn(model: RegressionModel): (a: number, b: number) => number {
  const { arena, design, likelihood } = model;
  const kept = model.isConjugate ? model.sufficientStatistics : undefined;
  if (!kept?.isWide) return (a: number, b: number) => design.matrix.product(a, b, likelihood.frequencies);
  const [listed, out] = [arena.integers(1), arena.doubles(1)];
  return (a: number, b: number): number => {
    listed[0] = a;
    kept.cross(b, listed, 1, 1, out);
    return out[0];
  };
}

/** The absolute correlation or, for variables of several columns, the largest between a column of each. */
export function correlationsIn(model: RegressionModel): Correlations {
  const { design, likelihood, observations, firstColumn, firstVariable, predictors, variables } = model;
  const product = productsIn(model);
  const known = model.arena.ofDesign("moments", () => variables.map((): Moments[] | undefined => undefined));
  const columnsOf = (variable: number): Moments[] => {
    known[variable] ??= range(Math.min(MOST_COLUMNS, variables[variable].width)).map((i) => {
      const column = firstColumn[firstVariable + variable] / predictors + i;
      const mean = design.matrix.dot(column, likelihood.frequencies) / observations;
      const squares = design.matrix.product(column, column, likelihood.frequencies);
      return { column, mean, sd: Math.sqrt(squares / observations - mean * mean) };
    });
    return known[variable];
  };
  return (a: number, b: number): number => {
    if (variables[a].predictor !== variables[b].predictor) return 0;
    let largest = 0;
    for (const left of columnsOf(a)) {
      for (const right of columnsOf(b)) {
        const covariance = product(left.column, right.column) / observations - left.mean * right.mean;
        largest = Math.max(largest, Math.abs(covariance / (left.sd * right.sd)) || 0);
      }
    }
    return Math.min(1, largest);
  };
}
