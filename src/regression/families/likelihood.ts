/** A family's likelihood of the rows, as samplers see it: a function of the linear predictor, on the working scale. */
import { paddedLength } from "../../expression/rows/row-sum.js";
import type { Arena } from "../../math/kernels/arena.js";
import { type Derivatives, type RowData, residualKernel } from "../../math/kernels/row-kernels.js";
import { multiply } from "../../math/kernels/vector-ops.js";
import type { Random } from "../../math/random.js";
import type { Outcomes } from "../design/outcomes.js";

/** W = -∂²ℓ/∂η∂ηᵀ, or something like it. It only shapes proposals. */
export interface Curvature {
  /** Given if W is diagonal. */
  readonly diagonal?: Float64Array;
  /** out = W x */
  times(out: Float64Array, x: Float64Array): void;
}

/** A likelihood that is a sum over rows. It fills in each row's derivatives and log density, as a kernel does. */
export type RowLikelihood = (eta: Float64Array, derivatives?: Derivatives, densities?: Float64Array) => number;

export interface Likelihood {
  /**
   * "gaussian": -Σ f (y - η)² / 2σ² - n log σ, whose one parameter is σ². "rows": any other sum over rows, with a
   * diagonal curvature. "coupled": a row's predictors, or the rows, bear on each other.
   */
  readonly structure: "gaussian" | "rows" | "coupled";
  readonly y: Float64Array;
  readonly frequencies: Float64Array;
  readonly offset: Float64Array;
  /** log ℓ less `logConstant`. Its `weights` are whatever `curvature` needs, and may be averaged. */
  evaluate(eta: Float64Array, parameters: Float64Array, derivatives?: Derivatives): number;
  /** It includes the change of units, so the sum is the log density of the data as they were given. */
  readonly logConstant: number;
  /** Follows the contents of `weights` as they change. */
  curvature(weights: Float64Array): Curvature;
  /** For moves of many units at once. Drawn at `eta`, if the rows are independent only given auxiliary variables. */
  byRow?(eta: Float64Array, parameters: Float64Array, inverseTemperature: number, random: Random): RowLikelihood;
  /** An intercept at which the mean response is about right, from which Newton's method cannot overshoot far. */
  readonly neutralIntercept: number;

  readonly own?: OwnParameters;
  /** Turns one column's coefficients for the several predictors, in place, into those that are reported. */
  contrast?(coefficients: Float64Array): void;
  /** The inverse of `contrast`. */
  fromContrast?(coefficients: Float64Array): void;
  /** Values that prediction needs beside the parameters. They are kept with some of the draws, and never tallied. */
  latents?(eta: Float64Array): Float64Array;

  /** In η. Otherwise chains look for rival modes of the coefficients. */
  readonly isConcave?: boolean;
  /** The shortcuts from here on may be absent, and samplers are right without them. This is a bound on a sixth of the third derivative of one observation's log density in η. */
  readonly cubicBound?: number;
  /** Overwrites η with ∂ℓ/∂η, in single precision. */
  readonly roughResiduals?: (eta: Float32Array) => void;
}

/** A family's parameters besides the coefficients. All are positive. */
export interface OwnParameters {
  readonly initial: readonly number[];
  /** Their log prior density, less a constant. It may depend on an intercept that they absorb. */
  logPrior(parameters: Float64Array, intercept: number): number;
  /** On the original scale, where the intercept is `level`, and centring has moved `further` out of each further predictor. */
  reported(parameters: Float64Array, level: number, further?: Float64Array): number[];
}

export { paddedLength };

export function diagonalCurvature(weights: Float64Array): Curvature {
  return { diagonal: weights, times: (out: Float64Array, x: Float64Array): void => multiply(out, weights, x) };
}

export function rowData(y: Float64Array, frequencies: Float64Array, constants: number, arena: Arena): RowData {
  const height = paddedLength(y.length);
  const data = { y: arena.doubles(height), frequencies: arena.doubles(height), constants: arena.doubles(constants) };
  data.y.set(y);
  data.frequencies.set(frequencies);
  return data;
}

export function isUnweighted(frequencies: Float64Array): boolean {
  return frequencies.every((frequency) => frequency === 1);
}

export function roughResidualsOf(
  name: string,
  y: Float64Array,
  arena: Arena,
  padding: number = 0,
): (eta: Float32Array) => void {
  const [kernel, single] = [residualKernel(name), arena.singles(paddedLength(y.length))];
  single.fill(padding).set(y);
  return (eta: Float32Array): void => kernel(eta, single);
}

/** The parts of a likelihood that follow from its being a sum over rows. */
export function independentRows(
  outcomes: Outcomes,
  arena: Arena,
  evaluate: (eta: Float64Array, at: Float64Array, derivatives?: Derivatives, densities?: Float64Array) => number,
  predictors: number = 1,
): Omit<Likelihood, "neutralIntercept" | "logConstant"> {
  const { y, frequencies } = rowData(outcomes.y, outcomes.frequencies, 0, arena);
  const offset = arena.doubles(predictors * y.length);
  offset.set(outcomes.offset);
  return {
    structure: "rows",
    y,
    frequencies,
    offset,
    evaluate,
    curvature: diagonalCurvature,
    byRow:
      (_: Float64Array, parameters: Float64Array): RowLikelihood =>
      (eta: Float64Array, derivatives?: Derivatives, densities?: Float64Array): number =>
        evaluate(eta, parameters, derivatives, densities),
  };
}
