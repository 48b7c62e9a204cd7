/** The columns whose variance comes from a few rows, such as a rare level's dummy or a number with a far outlier. */
import { sum, weightedMean } from "../../../math/statistics.js";
import type { RegressionModel } from "../../regression-model.js";

export interface SparseColumn {
  column: number;
  /** The mean of its values within one sd of their mean. */
  usual: number;
  /** The column of the intercept in the same linear predictor. */
  intercept: number | undefined;
}

/** That of a dummy which one row in nine has. A normal column has 3. */
const LEAST_KURTOSIS = 7;

function usualIfSparse(x: Float64Array, frequencies: Float64Array): number | undefined {
  const [mean, total] = [weightedMean(x, frequencies), sum(frequencies)];
  let [second, fourth] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    const square = (x[i] - mean) * (x[i] - mean);
    second += frequencies[i] * square;
    fourth += frequencies[i] * square * square;
  }
  if (!(total * fourth > LEAST_KURTOSIS * second * second)) return undefined;
  const near = frequencies.map((frequency, i) => ((x[i] - mean) ** 2 < second / total ? frequency : 0));
  return weightedMean(x, near);
}

function find(model: RegressionModel): Map<number, SparseColumn[]> {
  const { design, outcomes, slab, predictors, firstColumn, firstVariable } = model;
  const found = new Map<number, SparseColumn[]>();
  for (let term = firstVariable; term < firstVariable + model.mains.length; term++) {
    // A term with a scale of its own learns how far its coefficients may go.
    if (slab.scaleOf(term) >= 0) continue;
    const hasIntercept = firstVariable > 0 && model.predictorOf[term] === 0;
    const columns: SparseColumn[] = [];
    for (let first = firstColumn[term]; first < firstColumn[term + 1]; first += predictors) {
      const usual = usualIfSparse(
        design.matrix.column(first / predictors).subarray(0, design.rows),
        outcomes.frequencies,
      );
      for (let p = 0; usual !== undefined && p < predictors; p++) {
        columns.push({ column: first + p, usual, intercept: hasIntercept ? p : undefined });
      }
    }
    if (columns.length > 0) found.set(term, columns);
  }
  return found;
}

const known: WeakMap<RegressionModel, Map<number, SparseColumn[]>> = new WeakMap();

/** By term, for the terms that have any. The chains on a thread share the answer. */
export function sparseColumnsOf(model: RegressionModel): Map<number, SparseColumn[]> {
  const found = known.get(model) ?? find(model);
  known.set(model, found);
  return found;
}
