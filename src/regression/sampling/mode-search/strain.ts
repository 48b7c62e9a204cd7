/**
 * Where the closest fit lies far out in the coefficients' prior, the noise can have two modes. At a small noise the data hold
 * the coefficients, and at a large one the prior does. A climb from the usual start finds only the second.
 */
import type { RegressionModel } from "../../regression-model.js";

/** Past this (β - μ)ᵀD(β - μ), where D and μ are the prior's precision and mean, there may be a second mode. */
export const STRAINED = 10;
/** The closest fit is taken under this multiple of D. */
export const SLACK = 1e-4;

/** `values` are in the order of the columns. */
export function isStrained(
  { slab }: RegressionModel,
  ridge: (column: number) => number,
  columns: number[],
  values: Float64Array,
): boolean {
  return (
    columns.reduce((total, column, i) => total + ridge(column) * (values[i] - slab.means[column]) ** 2, 0) > STRAINED
  );
}
