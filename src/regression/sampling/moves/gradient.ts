/** The log-likelihood's gradient in the included coefficients, as cheaply as the family allows. It only steers. */
import type { Arena } from "../../../math/kernels/arena.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";

/** Given the columns of one trajectory, it gives the function that fills `out` at their `values`. */
export type Gradient = (columns: Int32Array, count: number) => (values: Float64Array, out: Float64Array) => void;

export function gradientOf(model: RegressionModel, fit: Fit, arena: Arena): Gradient {
  const { roughResiduals, offset } = model.likelihood;
  if (!roughResiduals || !fit.takesShortcuts) {
    return (columns: Int32Array, count: number): ReturnType<Gradient> =>
      (values: Float64Array, out: Float64Array): void =>
        fit.gradient(columns, values, count, out);
  }
  const { singleColumns } = model;
  const [base, byRow] = [arena.singles(offset.length), arena.singles(offset.length)];
  base.set(offset);
  const inSinglePrecision = (values: Float64Array, out: Float64Array): void => {
    singleColumns.combine(byRow, base, values);
    roughResiduals(byRow);
    singleColumns.project(out, byRow);
  };
  return (columns: Int32Array, count: number): ReturnType<Gradient> => {
    singleColumns.choose(columns, count);
    return inSinglePrecision;
  };
}
