/** The columns whose variance comes from a few rows, such as a rare level's dummy or a number with a far outlier. */
import { withArena } from "../../../math/kernels/arena.js";
import { sum, weightedMean } from "../../../math/statistics.js";
import type { RegressionModel } from "../../regression-model.js";

export interface SparseColumn {
  column: number;
  /** The mean of its values within one sd of their mean, and the row that is farthest from that. */
  usual: number;
  farthest: number;
  /** The column of the intercept in the same linear predictor. */
  intercept: number | undefined;
}

/** That of a dummy which one row in nine has. A normal column has 3. */
const LEAST_KURTOSIS = 7;

function ifSparse(x: Float64Array, frequencies: Float64Array): Pick<SparseColumn, "usual" | "farthest"> | undefined {
  const [mean, total] = [weightedMean(x, frequencies), sum(frequencies)];
  let [second, fourth] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    const square = (x[i] - mean) * (x[i] - mean);
    second += frequencies[i] * square;
    fourth += frequencies[i] * square * square;
  }
  if (!(total * fourth > LEAST_KURTOSIS * second * second)) return undefined;
  const near = frequencies.map((frequency, i) => ((x[i] - mean) ** 2 < second / total ? frequency : 0));
  const farthest = x.reduce((best, value, i) => (Math.abs(value - mean) > Math.abs(x[best] - mean) ? i : best), 0);
  return { usual: weightedMean(x, near), farthest };
}

function find(model: RegressionModel): Map<number, SparseColumn[]> {
  const { design, outcomes, slab } = model;
  const found = new Map<number, SparseColumn[]>();
  /** By the place in η at which a linear predictor begins. */
  const intercepts = new Map<number, number>();
  withArena((arena) => {
    const whole = arena.doubles(design.columns.height);
    // A term with a scale of its own learns how far its coefficients may go.
    const terms = [...model.forced, ...model.freeMains].filter((term) => slab.scaleOf(term) < 0);
    for (const column of model.columnsOf(terms)) {
      design.columns.weigh(whole, column, undefined);
      const firstUsed = whole.findIndex((value) => value !== 0);
      const start = Math.max(0, firstUsed - (firstUsed % design.matrix.height));
      const [x, term] = [whole.subarray(start, start + design.rows), model.termOf[column]];
      if (!model.isFree[term] && x.every((value) => value === 1)) intercepts.set(start, column);
      const sparse = ifSparse(x, outcomes.frequencies);
      if (sparse)
        found.set(term, [...(found.get(term) ?? []), { ...sparse, column, intercept: intercepts.get(start) }]);
    }
  });
  return found;
}

const known: WeakMap<RegressionModel, Map<number, SparseColumn[]>> = new WeakMap();

/** By term, for the terms that have any. The chains on a thread share the answer. */
export function sparseColumnsOf(model: RegressionModel): Map<number, SparseColumn[]> {
  const found = known.get(model) ?? find(model);
  known.set(model, found);
  return found;
}
