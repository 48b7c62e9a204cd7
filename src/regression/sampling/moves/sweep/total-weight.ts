/** The log-likelihood's curvature along a typical standardised column, which falls as a model comes to fit every row. */
import type { Arena } from "../../../../math/kernels/arena.js";
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import { dot } from "../../../../math/kernels/vector-ops.js";
import type { RegressionModel } from "../../../regression-model.js";

export type TotalWeight = (derivatives: Derivatives) => number;

/** Where the rows have no weights of their own, the squared residuals stand in, which have the same mean. */
export function totalWeightOf({ design, likelihood, observations }: RegressionModel, arena: Arena): TotalWeight {
  const ones = arena.doubles(design.columns.height).fill(1, 0, design.rows);
  if (likelihood.curvature(ones).diagonal) return ({ weights }: Derivatives): number => dot(weights, ones);
  return ({ residuals }: Derivatives): number => (dot(residuals, residuals) * design.rows) / observations;
}
