/** The likelihood of independent rows, compiled from their distribution. */
import { paddedLength, type RowDensity, RowSum } from "../../expression/rows/row-sum.js";
import type { Arena } from "../../math/kernels/arena.js";
import type { Derivatives } from "../../math/kernels/row-kernels.js";
import { range, sum, weightedMean } from "../../math/statistics.js";
import { type Outcomes, outcomeAt, someOutcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import type { Definition, Distribution } from "./distribution.js";
import {
  type Curvature,
  diagonalCurvature,
  independentRows,
  type Likelihood,
  type OwnParameters,
} from "./likelihood.js";
import { hasNoise, structureOf, workingOutcomes } from "./measurements.js";

type Sum = Pick<RowSum, "constant" | "evaluate">;

/** The sum over some of the rows, which are gathered for their kernel. */
function sumOverSome(density: RowDensity, working: Outcomes, rows: number[], arena: Arena): Sum {
  const some = someOutcomes(working, rows);
  const inner = new RowSum(density, { ...some }, some.frequencies, arena);
  const [height, whole, count] = [paddedLength(rows.length), paddedLength(working.y.length), rows.length];
  const places = Int32Array.from(rows);
  const [own, residuals, weights, ofRows] = range(4).map(() => arena.doubles(density.predictors.length * height));
  const ofOwn = { residuals, weights };
  const scatter = (out: Float64Array, from: Float64Array, predictors: number): void => {
    for (let p = 0; p < predictors; p++)
      for (let i = 0; i < count; i++) out[p * whole + places[i]] = from[p * height + i];
  };
  return {
    constant: inner.constant,
    evaluate(eta: Float64Array, at: Float64Array, derivatives?: Derivatives, densities?: Float64Array): number {
      const predictors = density.predictors.length;
      for (let p = 0; p < predictors; p++)
        for (let i = 0; i < count; i++) own[p * height + i] = eta[p * whole + places[i]];
      const total = inner.evaluate(own, at, derivatives && ofOwn, densities && ofRows);
      if (derivatives) scatter(derivatives.residuals, residuals, predictors);
      if (derivatives) scatter(derivatives.weights, weights, predictors);
      if (densities) scatter(densities, ofRows, 1);
      return total;
    },
  };
}

/** `cases` has the number of each row's exception, or -1. */
function sumOverAll(distribution: Distribution, working: Outcomes, cases: Int32Array, arena: Arena): Sum {
  const { logDensity, information, parameters = [], predictors = [], exceptions = [] } = distribution;
  const names = {
    predictors: ["eta", ...predictors.map(({ name }) => name)],
    parameters: parameters.map(({ name, formula }) => ({ name, formula })),
  };
  const usual = { logDensity, information, ...names };
  if (cases.every((each) => each < 0)) return new RowSum(usual, { ...working }, working.frequencies, arena);
  const sums = [usual, ...exceptions.map((each) => ({ logDensity: each.logDensity, ...names }))].flatMap(
    (density, k) => {
      const rows = range(cases.length).filter((row) => cases[row] === k - 1);
      return rows.length > 0 ? sumOverSome(density, working, rows, arena) : [];
    },
  );
  return {
    constant: sum(sums.map(({ constant }) => constant)),
    evaluate: (eta: Float64Array, at: Float64Array, derivatives?: Derivatives, densities?: Float64Array): number =>
      sums.reduce((total, each) => total + each.evaluate(eta, at, derivatives, densities), 0),
  };
}

function ownParameters(distribution: Distribution, setting: Setting, working: Outcomes): OwnParameters | undefined {
  const { parameters, predictors = [] } = distribution;
  if (!parameters) return undefined;
  const places = parameters.map(({ predictor }) => predictors.findIndex(({ name }) => name === predictor));
  return {
    // Least squares and the conjugate updates work from a variance of 1.
    initial: parameters.map(({ initial }) => (structureOf(distribution) === "gaussian" ? 1 : initial(working))),
    logPrior(sampled: Float64Array): number {
      let total = 0;
      for (let i = 0; i < parameters.length; i++) total += parameters[i].logPrior(sampled[i], setting);
      return total;
    },
    reported: (sampled: Float64Array, _: number, further?: Float64Array): number[] =>
      parameters.map(
        ({ reported }, i) => reported(sampled[i], setting) + (places[i] < 0 ? 0 : (further?.[places[i]] ?? 0)),
      ),
  };
}

function asCounts(outcomes: Outcomes): Outcomes {
  const { y, frequencies, trials = y } = outcomes;
  const counts = y.map((share, row) => Math.round(share * trials[row]));
  return { ...outcomes, y: counts, frequencies: frequencies.map((frequency, row) => frequency / trials[row]) };
}

/** Each predictor's own weights, without those between predictors. */
function blockCurvature(weights: Float64Array): Curvature {
  return { times: diagonalCurvature(weights).times };
}

export function rowLikelihood(
  { neutralIntercept = ({ y, frequencies }: Outcomes): number => weightedMean(y, frequencies), shortcuts }: Definition,
  distribution: Distribution,
  setting: Setting,
  outcomes: Outcomes,
  arena: Arena,
): Likelihood {
  const { transform, exceptions, isConcave, countsSuccesses, predictors = [] } = distribution;
  const observed = countsSuccesses ? asCounts(outcomes) : outcomes;
  const working = workingOutcomes(setting, observed, transform, hasNoise(distribution));
  const structure = structureOf(distribution);
  const { y, frequencies } = outcomes;
  const cases = new Int32Array(y.length).fill(-1);
  const logScale = Math.log(setting.response.scale);
  let logJacobian = 0;
  for (let row = 0; row < y.length; row++) {
    if (exceptions) cases[row] = exceptions.findIndex(({ holds }) => holds(outcomeAt(outcomes, row)));
    if (cases[row] < 0) logJacobian += frequencies[row] * ((transform?.logSlope(y[row]) ?? 0) - logScale);
  }
  const rows = sumOverAll(distribution, working, cases, arena);
  return {
    ...independentRows(working, arena, rows.evaluate.bind(rows), 1 + predictors.length),
    structure,
    ...(structure === "coupled" && { curvature: blockCurvature }),
    ...(structure === "gaussian" && { cubicBound: 0 }),
    logConstant: rows.constant + logJacobian,
    neutralIntercept: neutralIntercept(working) - weightedMean(working.offset, frequencies),
    own: ownParameters(distribution, setting, working),
    isConcave,
    ...(structure !== "coupled" && !exceptions && shortcuts?.(working, arena)),
  };
}
