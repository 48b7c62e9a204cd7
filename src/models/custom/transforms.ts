/** How a parameter's unbounded coordinates z give its value, as steps on a tape. */

import { expand, type Law } from "../../expression/language/compile.js";
import { DISTRIBUTIONS, type Distribution } from "../../expression/language/distributions.js";
import { type End, type Ends, endsOf, setEnds } from "../../expression/tape/exact-logs.js";
import { total } from "../../expression/tape/sums.js";
import { type Axis, at, Formula, type Step, type Tape } from "../../expression/tape/tape.js";
import { range } from "../../math/statistics.js";

export interface Transform {
  value: Step;
  /** The prior is `law` on `variate`, which is the value itself unless that is standardised. */
  law: Law;
  variate: Step;
  /** log |d variate / dz| and log |d value / d variate|, over all elements. */
  logJacobian: Step;
  logScale?: Step;
  /** The inverse maps. */
  variateAt(value: Step): Step;
  coordinatesAt(variate: Step): Step;
  pseudoData?: PseudoData;
}

/** Each element's share of the likelihood, taken as one normal observation. `precision` and `centre` are inputs. */
export interface PseudoData {
  precision: Step;
  centre: Step;
  /**
   * Their best values at the mode that is set on the tape, where the coordinates have the given `curvatures`. `change` is the
   * most that a log precision moves.
   */
  fitted(
    curvatures: Float64Array,
    logLikelihood: Step,
  ): { precisions: Float64Array; centres: Float64Array; change: number };
}

/** Data that are worth less than this share of the prior leave an element wholly non-centred. */
export const WEAKEST_DATA = 0.05;

export const valuesNow = (step: Step): Float64Array => new Formula(step).evaluate().slice();

export interface Bounds {
  lower?: Step;
  upper?: Step;
}

/** `above` is log(x − lower), and `below` is log(upper − x). */
const MAPS: Record<string, { value: string; logJacobian: string; inverse: string; above?: string; below?: string }> = {
  neither: { value: "z", logJacobian: "0", inverse: "x" },
  lower: { value: "lower + exp(z)", logJacobian: "z", inverse: "log(x - lower)", above: "z" },
  upper: { value: "upper - exp(z)", logJacobian: "z", inverse: "log(upper - x)", below: "z" },
  // Measured from the nearer end, so that a value close to either keeps its digits.
  both: {
    value: "ifelse(z < 0, lower + (upper - lower) * inv_logit(z), upper - (upper - lower) * inv_logit(-z))",
    logJacobian: "log(upper - lower) + z - 2 * log1p_exp(z)",
    inverse: "log(x - lower) - log(upper - x)",
    above: "log(upper - lower) - log1p_exp(-z)",
    below: "log(upper - lower) - log1p_exp(z)",
  },
};

export function bounded(z: Step, law: Law, { lower, upper }: Bounds, tape: Tape): Transform {
  const map = MAPS[lower ? (upper ? "both" : "lower") : upper ? "upper" : "neither"];
  const names = { z, lower: lower ?? z, upper: upper ?? z };
  const value = expand(map.value, names, tape);
  const endAt = (bound?: Step, formula?: string): End | undefined =>
    bound && formula ? { bound, logDistance: expand(formula, names, tape) } : undefined;
  if (lower || upper) setEnds(value, { lower: endAt(lower, map.above), upper: endAt(upper, map.below) }, tape);
  return {
    value,
    law,
    variate: value,
    logJacobian: total(expand(map.logJacobian, names, tape), z.axis, tape),
    variateAt: (x: Step): Step => x,
    coordinatesAt: (x: Step): Step => expand(map.inverse, { x, ...names }, tape),
  };
}

/** log(x − before), from the logs of their distances from 0, or from the upper bound if that is nearer. */
const GAP_FROM_ZERO = "log(x) + log1m_exp(log(before) - log(x))";
const GAP_FROM_UPPER = "log(upper - before) + log1m_exp(log(upper - x) - log(upper - before))";

/** Each element is the lower bound of the next. */
export function ordered(z: Step, axis: Axis, law: Law, { lower, upper }: Bounds, tape: Tape): Transform {
  const places = range(axis.length);
  const elements: Transform[] = [];
  for (const k of places) {
    elements.push(bounded(tape.element(z, k), law, { lower: elements[k - 1]?.value ?? lower, upper }, tape));
  }
  const vectorOf = (steps: Step[]): Step =>
    tape.concatenate(
      steps.map((step) => ({ step })),
      axis,
    );
  const value = vectorOf(elements.map((element) => element.value));
  const logDistances = (side: keyof Ends): Step[] =>
    elements.map((element) => endsOf(element.value)?.[side]?.logDistance as Step);
  const above = logDistances("lower");
  for (let k = 1; k < above.length && lower; k++) above[k] = tape.apply("logsumexp", above[k - 1], above[k]);
  setEnds(
    value,
    {
      lower: lower && { bound: lower, logDistance: vectorOf(above) },
      upper: upper && { bound: upper, logDistance: vectorOf(logDistances("upper")) },
    },
    tape,
  );
  const inverseAt = (vector: Step, k: number): Step => {
    const [x, before] = [tape.element(vector, k), k > 0 ? tape.element(vector, k - 1) : lower];
    if (k === 0 || !before || !lower?.is(0))
      return bounded(tape.element(z, k), law, { lower: before, upper }, tape).coordinatesAt(x);
    if (!upper) return expand(GAP_FROM_ZERO, { x, before }, tape);
    const formula = `ifelse(2 * x < upper, ${GAP_FROM_ZERO}, ${GAP_FROM_UPPER}) - log(upper - x)`;
    return expand(formula, { x, before, upper }, tape);
  };
  return {
    value,
    law,
    variate: value,
    logJacobian: tape.add(elements.map(({ logJacobian }) => logJacobian)),
    variateAt: (x: Step): Step => x,
    coordinatesAt: (x: Step): Step => vectorOf(places.map((k) => inverseAt(x, k))),
  };
}

/**
 * θ = μ + σ u, for a prior whose scale σ is itself unknown. Given one normal observation y of θ with precision λ,
 *
 *     u ~ normal(λ σ b² (y − μ), b),   b = 1 / √(1 + λ σ²),
 *
 * and z is u standardised by that (Kleppe 2019). It is the non-centred form where data are weak and the centred form
 * where they are strong, element by element, so there is no funnel either way. Any λ and y give the same posterior.
 */
export function decentred(z: Step, { distribution, inputs }: Law, standard: Law, tape: Tape): Transform {
  const [mu, sigma] = inputs.slice(-2);
  const [lambda, y] = [tape.input(z.axis), tape.input(z.axis)];
  const b = expand("1 / sqrt(1 + lambda * sigma^2)", { lambda, sigma }, tape);
  const shift = expand("lambda * sigma * b^2 * (y - mu)", { lambda, sigma, b, y, mu }, tape);
  const variate = expand("shift + b * z", { shift, b, z }, tape);
  const effect = expand("mu + sigma * variate", { mu, sigma, variate }, tape);
  const isLog = distribution.locationScale === "log";
  const logScale = total(expand(isLog ? "log(sigma) + effect" : "log(sigma)", { sigma, effect }, tape), z.axis, tape);
  const value = isLog ? tape.apply("exp", effect) : effect;
  if (isLog) setEnds(value, { lower: { bound: tape.constant(0), logDistance: effect } }, tape);
  // The precision of z is h = b² (1 + λ σ²) for the λ that the data really have, and y = θ + u / (λ σ) puts the mode at z = 0.
  const fitted: PseudoData["fitted"] = (curvatures: Float64Array): ReturnType<PseudoData["fitted"]> => {
    const [scales, effects, variates, precisions, centres] = [sigma, effect, variate, lambda, y].map(valuesNow);
    let change = 0;
    for (let i = 0; i < precisions.length; i++) {
      const scale = at(scales, i);
      const before = 1 + precisions[i] * scale ** 2;
      const weight = curvatures[i] * before - 1;
      // Where σ is small beside the data's precision, the curvature says little of that precision.
      if (!Number.isFinite(weight / scale ** 2) || Math.max(weight, before - 1) < WEAKEST_DATA) continue;
      precisions[i] = weight < WEAKEST_DATA ? 0 : weight / scale ** 2;
      centres[i] = weight < WEAKEST_DATA ? 0 : effects[i] + (scale * variates[i]) / weight;
      change = Math.max(change, Math.abs(Math.log((1 + precisions[i] * scale ** 2) / before)));
    }
    return { precisions, centres, change };
  };
  return {
    value,
    law: standard,
    variate,
    // A negative scale has no density, and one that underflows to 0 has.
    logJacobian: total(expand("log(b) + 0 * sqrt(sigma)", { b, sigma }, tape), z.axis, tape),
    logScale,
    variateAt: (x: Step): Step => expand(`(${isLog ? "log(x)" : "x"} - mu) / sigma`, { x, mu, sigma }, tape),
    coordinatesAt: (x: Step): Step => expand("(x - shift) / b", { x, shift, b }, tape),
    pseudoData: { precision: lambda, centre: y, fitted },
  };
}

/** For a gamma's log and a beta's logit: the shape, and the sd of the normal that has the same curvature at the mode. */
const SHAPED = new Map([
  [DISTRIBUTIONS.get("gamma"), { shape: "alpha", sd: "1 / sqrt(alpha)" }],
  [DISTRIBUTIONS.get("beta"), { shape: "alpha + beta", sd: "sqrt(1 / alpha + 1 / beta)" }],
]);
/** Beyond this the log density would be rounding error, and the values are their mean to five digits. */
const LARGEST_SHAPE = 1e10;

/** Whether it is a prior that narrows about its mean as a parameter grows. */
export function hasUnknownShape({ distribution, inputs: [alpha, beta] }: Law, tape: Tape): boolean {
  const shaped = SHAPED.get(distribution);
  return shaped !== undefined && !expand(shaped.shape, { alpha, beta }, tape).isConstant;
}

/** Decentres such a parameter's unbounded coordinate, as if its prior were the nearest normal. */
export function decentredByShape(z: Step, { distribution, inputs }: Law, bounds: Bounds, tape: Tape): Transform {
  const { shape, sd } = SHAPED.get(distribution) as { shape: string; sd: string };
  const given = { alpha: inputs[0], beta: inputs[1] };
  const share = expand(`min(1, ${LARGEST_SHAPE} / (${shape}))`, given, tape);
  const [alpha, beta] = inputs.map((input) => tape.apply("*", input, share));
  const nearest = {
    distribution: DISTRIBUTIONS.get("normal") as Distribution,
    inputs: [expand("log(alpha) - log(beta)", given, tape), expand(sd, { alpha, beta }, tape)],
  };
  const inner = decentred(z, nearest, nearest, tape);
  const outer = bounded(inner.value, { distribution, inputs: [alpha, beta] }, bounds, tape);
  return {
    ...outer,
    logJacobian: tape.add([outer.logJacobian, inner.logJacobian, inner.logScale as Step]),
    coordinatesAt: (x: Step): Step => inner.coordinatesAt(inner.variateAt(outer.coordinatesAt(x))),
    pseudoData: inner.pseudoData,
  };
}
