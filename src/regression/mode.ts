/** The mode of a regression on given columns, by damped Newton steps. Random intercepts are left out. */
import { type Arena, withArena } from "../math/kernels/arena.js";
import { Cholesky } from "../math/kernels/cholesky.js";
import { addScaled } from "../math/kernels/vector-ops.js";
import { clamp } from "../math/special.js";
import { CrossProducts } from "./design/cross-products.js";
import type { Likelihood } from "./families/likelihood.js";
import { Fit } from "./regression-fit.js";
import type { RegressionModel } from "./regression-model.js";
import type { Selection } from "./selection.js";

export interface Mode {
  /** In the order of the columns given. */
  coefficients: Float64Array;
  fit: Fit;
  /** Minus the Hessian of the penalised log-likelihood. */
  precision: Cholesky;
}

/** The coefficients, by column, and the family's own parameters. */
export interface Point {
  coefficients: Float64Array;
  parameters: Float64Array;
}

export interface ModeOptions {
  /** Where to start, however poor that is, so that the climb ends in the mode that is nearest. */
  from?: Point;
  /** By column: the values towards which the ridge pulls, in place of zero. */
  means?: Float64Array;
  /** One in place of the model's. */
  likelihood?: Likelihood;
  /** Values for the first of the coefficients, which are used if they beat a neutral start. */
  start?: Float64Array;
  /** Values at which to hold the family's own parameters. Otherwise they are fitted too, unless the family is conjugate. */
  parameters?: Float64Array;
  /** It stops after a step that gains less. Newton's method is then far nearer than that. */
  tolerance?: number;
}

const MOST_STEPS = 50;
/** As multiples of Newton's step. */
const [SHORTEST, LONGEST] = [2 ** -39, 2 ** 8];
const NUDGE = 0.01;

/** One Newton step in the logarithm of each of the family's own parameters, by finite differences. Returns the gain. */
function improveParameters({ likelihood: { own } }: RegressionModel, fit: Fit, intercept: number): number {
  const { state } = fit.selection;
  let gain = 0;
  for (let i = 0; own && i < state.parameters.length; i++) {
    const { parameters, logLikelihood } = state;
    const value = parameters[i];
    const heightAt = (step: number): number => {
      parameters[i] = value * Math.exp(step);
      state.logLikelihood = step === 0 ? logLikelihood : fit.logLikelihoodAt(parameters);
      return state.logLikelihood + own.logPrior(parameters, intercept) + step;
    };
    const [below, here, above] = [-NUDGE, 0, NUDGE].map(heightAt);
    let step = clamp((NUDGE * (above - below)) / 2 / Math.max(1e-12, 2 * here - above - below), -2, 2);
    let rise = 0;
    for (; !(rise > 0) && Math.abs(step) > 1e-6; step /= 2) rise = heightAt(step) - here;
    if (rise > 0) gain += rise;
    else heightAt(0);
    fit.forgetDerivatives();
  }
  return gain;
}

/** Maximises the log-likelihood less Σ ridge β² / 2. The ridge keeps the mode finite under separation. */
export function findMode(
  model: RegressionModel,
  arena: Arena,
  listed: readonly number[],
  ridge: (column: number) => number,
  { from, start, means, parameters, likelihood = model.likelihood, tolerance = 1e-9 }: ModeOptions = {},
): Mode {
  const { design } = model;
  const count = listed.length;
  const fit = new Fit(model, arena, likelihood);
  // This gives no weight to any prior but the ridge.
  fit.inverseTemperature = Number.POSITIVE_INFINITY;
  fit.selection.state.parameters.set(parameters ?? from?.parameters ?? []);
  const fitsParameters = !parameters && !model.isConjugate;
  const precision = new Cholesky(arena, count);
  const [columns, weights] = [arena.integers(count), arena.doubles(design.columns.height)];
  const [coefficients, trial, step] = [arena.doubles(count), arena.doubles(count), arena.doubles(count)];
  const products = new CrossProducts(design.columns, arena, likelihood.curvature(weights));
  const hasIntercept = model.firstVariable > 0 && listed[0] === 0;
  columns.set(listed);
  if (from) coefficients.set(listed.map((column) => from.coefficients[column]));
  else if (hasIntercept) coefficients[0] = likelihood.neutralIntercept;
  const gapOf = (value: number, i: number): number => value - (means?.[listed[i]] ?? 0);
  const penalty = (values: Float64Array): number =>
    values.reduce((sum, b, i) => sum + (ridge(listed[i]) * gapOf(b, i) * gapOf(b, i)) / 2, 0);
  const gainAt = (length: number): number => {
    addScaled(trial, coefficients, step, length);
    return fit.tryCoefficients(columns, trial, count) - penalty(trial) + penalty(coefficients);
  };
  const take = (): void => {
    fit.acceptTrial();
    coefficients.set(trial);
  };

  fit.tryCoefficients(columns, coefficients, count);
  fit.acceptTrial();
  if (start) trial.set(start);
  if (start && fit.tryCoefficients(columns, trial, count) > penalty(trial) - penalty(coefficients)) take();
  for (let steps = 0, gain = Number.POSITIVE_INFINITY; steps < MOST_STEPS && gain > tolerance; steps++) {
    const derivatives = fit.differentiate();
    weights.set(derivatives.weights);
    products.forget();
    const entry = products.among(listed);
    precision.factorShrunk(count, (i, j) => entry(i, j) + (i === j ? ridge(listed[i]) : 0));
    design.columns.project(step, columns, count, derivatives.residuals);
    for (let i = 0; i < count; i++) step[i] -= ridge(listed[i]) * gapOf(coefficients[i], i);
    precision.solve(step);
    let length = 1;
    for (gain = gainAt(length); length > SHORTEST && !(gain > -1e-9); gain = gainAt(length)) length /= 2;
    if (gain > 0) take();
    // Where the likelihood is not concave, the weights count outliers as data, and a whole step can be far too short.
    for (; gain > 0 && length >= 1 && length <= LONGEST && !likelihood.isConcave; length *= 2) {
      const more = gainAt(length);
      if (!(more > 0)) break;
      gain += more;
      take();
    }
    if (fitsParameters) gain = Math.max(0, gain) + improveParameters(model, fit, hasIntercept ? coefficients[0] : 0);
  }
  return { coefficients, fit, precision };
}

/** Each column's prior precision at a selection's scales. */
export function slabRidge({ slab, termOf }: RegressionModel, { state }: Selection): (column: number) => number {
  return (column: number): number => slab.precisionOf(termOf[column], state.scales);
}

/** Near enough for a chain's start, or for a model's score. */
export const ROUGHLY = 0.5;
/** Near enough not to stop on a shoulder, where a likelihood that is not concave rises slowly before it rises fast. */
export const CLOSELY = 0.02;

/** Moves a fit to the posterior mode of its terms, from the coefficients of a model like it if there are any. */
export function moveToMode(model: RegressionModel, fit: Fit, near?: Float64Array): void {
  const { state } = fit.selection;
  withArena((arena) => {
    const columns = model.columnsOf(state.terms);
    const start = near && Float64Array.from(columns, (column) => near[column]);
    const mode = findMode(model, arena, columns, slabRidge(model, fit.selection), {
      start,
      means: model.slab.means,
      tolerance: ROUGHLY,
    });
    for (const [i, column] of columns.entries()) state.coefficients[column] = mode.coefficients[i];
    state.parameters.set(mode.fit.selection.state.parameters);
  });
  fit.recompute();
}
