/** Laplace's approximation at a point: the normal whose precision H is minus the Hessian, by differences of gradients. */
import { CholeskyDecomposition, EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { clonePoint, type Point } from "../density.js";
import { FittedNormal, type Pattern } from "./fitted-normal.js";
import type { Lbfgs } from "./lbfgs.js";

/** The coordinates that do not lead are moved together, with random signs, in this many sets. */
const PROBES = 8;
/** In conditional standard deviations. */
const DIFFERENCE = 0.01;
const LONGEST_STEP = 10;
const LEAST_EIGENVALUE = 1e-13;

export interface Laplace {
  normal: FittedNormal;
  /** Hⱼⱼ, or NaN where it could not be measured. */
  curvatures: Float64Array;
  /** Each coordinate's precision given those before it in the pattern, with those after it integrated out. */
  conditionalPrecisions(): Float64Array;
  /** Whether H was finite and positive definite, and so needed no mending. */
  isPeak: boolean;
}

/** A lower triangular L with L Lᵀ = H⁻¹, from the Cholesky factor of H with its rows and columns reversed. */
function rootOfInverse(precision: Matrix): number[][] | undefined {
  const cholesky = new CholeskyDecomposition(precision.clone().flipRows().flipColumns());
  if (!cholesky.isPositiveDefinite()) return undefined;
  const factor = cholesky.lowerTriangularMatrix.transpose().flipRows().flipColumns().to2DArray();
  const root = factor.map((row) => row.map(() => 0));
  factor.forEach((row, i) => {
    for (let k = 0; k < i; k++) for (let j = 0; j <= k; j++) root[i][j] -= (row[k] / row[i]) * root[k][j];
    root[i][i] = 1 / row[i];
  });
  return root;
}

/** The pivots of Gaussian elimination from the last row up, as far as they are positive. The others are NaN. */
function pivotsOf(precision: Matrix): Float64Array {
  const [rows, pivots] = [precision.to2DArray(), new Float64Array(precision.rows).fill(Number.NaN)];
  for (let k = rows.length - 1; k >= 0 && rows[k][k] > LEAST_EIGENVALUE; k--) {
    pivots[k] = rows[k][k];
    for (let i = 0; i < k; i++) for (let j = 0; j <= i; j++) rows[i][j] -= (rows[k][i] * rows[k][j]) / pivots[k];
  }
  return pivots;
}

/** The same matrix with each eigenvalue replaced by its size. */
function madePositive(matrix: Matrix): Matrix {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const half = eigenvectorMatrix.mulRowVector(
    realEigenvalues.map((value) => Math.sqrt(Math.max(Math.abs(value), LEAST_EIGENVALUE))),
  );
  return half.mmul(half.transpose());
}

export function gradientsForHessian({ order, leading }: Pattern): number {
  return 1 + 2 * (leading + Math.min(PROBES, order.length - leading));
}

/** A guess at each Hⱼⱼ that makes the differences small, for when nothing is known. */
export function firstCurvatures({ coordinates }: Point): Float64Array {
  return coordinates.map((x) => 1e6 / Math.max(1, x * x));
}

/** `expected` is a guess at each Hⱼⱼ, which sets the size of the differences and stands in where they fail. */
export function laplaceAt(
  point: Point,
  pattern: Pattern,
  expected: Float64Array,
  optimiser: Lbfgs,
  random: Random,
): Laplace {
  const { order, leading } = pattern;
  const { length } = order;
  const [moved, ahead, behind] = [clonePoint(point), new Float64Array(length), new Float64Array(length)];
  const [slopes, curvatures] = [new Float64Array(length), new Float64Array(length)];
  optimiser.differentiate(moved, slopes);
  /** H δ, for δ the moves of the given coordinates, divided by the first of them. */
  const probe = (coordinates: number[]): Float64Array => {
    const moves = coordinates.map((j) => (random.uniform() < 0.5 ? -DIFFERENCE : DIFFERENCE) / Math.sqrt(expected[j]));
    const logDensities = [ahead, behind].map((gradient, side) => {
      moved.coordinates.set(point.coordinates);
      for (const [k, j] of coordinates.entries()) moved.coordinates[j] += (1 - 2 * side) * moves[k];
      return optimiser.differentiate(moved, gradient);
    });
    const change = behind.map((slope, j) =>
      logDensities.every(Number.isFinite) ? (slope - ahead[j]) / 2 : Number.NaN,
    );
    for (const [k, j] of coordinates.entries()) curvatures[j] = change[j] / moves[k];
    return change.map((each) => each / moves[0]);
  };
  const columns = range(leading).map((i) => probe([order[i]]));
  const others = [...order.subarray(leading)];
  for (const set of range(Math.min(PROBES, others.length))) probe(others.filter((_, k) => k % PROBES === set));

  // On the scale where H has a unit diagonal, with the other coordinates integrated out of the leading ones.
  const isSound = (j: number): boolean => curvatures[j] > 0 && curvatures[j] < Infinity;
  const scales = curvatures.map((h, j) => {
    // On a long, even and steep slope there is no curvature, and a Newton step would have no end.
    const [slope, reach] = [Math.abs(slopes[j]), Math.max(LONGEST_STEP, Math.abs(point.coordinates[j]))];
    const least = slope * reach > 1 ? slope / reach : 0;
    return Math.max(Math.abs(h) || expected[j], least) ** -0.5;
  });
  const cross = (i: number, j: number): number => {
    const entry = columns[i][j] * scales[order[i]] * scales[j];
    return Math.abs(entry) < 1e6 ? entry : 0;
  };
  const loadings = range(leading).map((i) => Float64Array.from(others, (j) => cross(i, j)));
  const schur = new Matrix(leading, leading);
  for (let i = 0; i < leading; i++) {
    for (let k = 0; k <= i; k++) {
      let entry = i === k ? 1 : (cross(i, order[k]) + cross(k, order[i])) / 2;
      for (let j = 0; j < others.length; j++) entry -= loadings[i][j] * loadings[k][j];
      schur.set(i, k, entry).set(k, i, entry);
    }
  }
  const exact = leading > 0 ? rootOfInverse(schur) : [];
  const root = exact ?? rootOfInverse(madePositive(schur)) ?? Matrix.eye(leading).to2DArray();
  optimiser.nanoseconds += 20_000 + 4 * leading ** 2 * length + (exact ? 10 : 100) * leading ** 3;

  const normal = new FittedNormal(pattern);
  const { mean, diagonal, lower } = normal.state;
  mean.set(point.coordinates);
  order.forEach((j, i) => {
    diagonal[i] = scales[j];
    for (let k = 0; k < leading && i >= leading; k++) lower[k * length + i] = -loadings[k][i - leading] * scales[j];
  });
  normal.correct(new Float64Array(length), root, new Float64Array(length).fill(1));
  const conditionalPrecisions = (): Float64Array => {
    const precisions = curvatures.slice();
    pivotsOf(schur).forEach((pivot, i) => {
      if (pivot > 0) precisions[order[i]] *= pivot;
    });
    return precisions;
  };
  return { normal, curvatures, conditionalPrecisions, isPeak: exact !== undefined && order.every(isSound) };
}
