/**
 * A Gaussian process as a prior: f = m + L u, for standard normal u. Given one normal observation y of each element, with
 * the precisions Λ,
 *
 *     u ~ normal(P⁻¹ Lᵀ Λ (y − m), P⁻¹),   P = I + Lᵀ Λ L = R Rᵀ,
 *
 * and the coordinates z are u standardised by that, as `decentred` does for one element (Kleppe 2019). So the kernel's
 * parameters can move while f stays where the data hold it. Any Λ and y give the same posterior.
 */
import { cholesky, logDeterminant, onePlusGram, product, solution } from "../../../expression/blocks/triangle.js";
import { expand, type Law } from "../../../expression/language/compile.js";
import { DISTRIBUTIONS, type Distribution } from "../../../expression/language/distributions.js";
import { type Call, faultIn } from "../../../expression/language/syntax.js";
import { gradientOf } from "../../../expression/tape/reverse-mode.js";
import { at, type Step, type Tape } from "../../../expression/tape/tape.js";
import { mean, range } from "../../../math/statistics.js";
import { GaussianProcess } from "../layout/gaussian-process.js";
import { type PseudoData, type Transform, valuesNow } from "../transforms.js";
import { refuseOptions, type Stated } from "./prior.js";

/** Of the prior's sd: the move by which the likelihood's curvature is measured. */
const NUDGE = 1e-4;

function nonCentred(u: Step, law: Law, process: GaussianProcess, l: Step, tape: Tape): Transform {
  const { pairs, mean: m } = process;
  return {
    value: tape.apply("+", m, product(l, u, pairs, tape)),
    law,
    variate: u,
    logJacobian: tape.constant(0),
    variateAt: (f: Step): Step => solution(l, tape.apply("-", f, m), pairs, tape),
    coordinatesAt: (variate: Step): Step => variate,
  };
}

function decentred(z: Step, law: Law, process: GaussianProcess, l: Step, tape: Tape): Transform {
  const { pairs, mean: m, covariance } = process;
  const [lambda, y, nudge] = [tape.input(z.axis), tape.input(z.axis), tape.input()];
  const r = cholesky(onePlusGram(l, lambda, pairs, tape), pairs, tape);
  const shift = solution(
    r,
    product(l, expand("lambda * (y - m)", { lambda, y, m }, tape), pairs, tape, true),
    pairs,
    tape,
  );
  const plain = nonCentred(solution(r, tape.apply("+", shift, z), pairs, tape, true), law, process, l, tape);
  const f = tape.apply("+", plain.value, nudge);
  let slope: Step | undefined;
  // The observation has the log-likelihood's own slope and curvature in each element.
  const fitted = (_: Float64Array, logLikelihood: Step): ReturnType<PseudoData["fitted"]> => {
    slope ??= gradientOf(logLikelihood, [f], tape)[0];
    const [variances, earlier] = [tape.gather(covariance, pairs.diagonal), lambda].map(valuesNow);
    const h = NUDGE * Math.sqrt(mean(variances));
    const [above, below, slopes] = [h, -h, 0].map((move) => {
      tape.set(nudge, [move]);
      return valuesNow(slope as Step);
    });
    const curvatures = earlier.map((_, i) => (at(below, i) - at(above, i)) / (2 * h));
    const precisions = curvatures.map((each) => (each > 0 && each < Infinity ? each : 0));
    const centres = valuesNow(f).map((value, i) => (precisions[i] > 0 ? value + at(slopes, i) / precisions[i] : 0));
    const changes = precisions.map((now, i) =>
      Math.abs(Math.log((1 + now * variances[i]) / (1 + earlier[i] * variances[i]))),
    );
    return { precisions, centres, change: Math.max(...changes) };
  };
  return {
    ...plain,
    value: f,
    logJacobian: tape.apply("unary -", logDeterminant(r, pairs, tape)),
    coordinatesAt: (u: Step): Step => tape.apply("-", product(r, u, pairs, tape, true), shift),
    pseudoData: { precision: lambda, centre: y, fitted },
  };
}

export function latentProcess({ tree, spec, axis, scope, tape, declare, fitted }: Stated<Call>): Step {
  if (axis?.by === undefined)
    throw faultIn(tree, 'As a prior, this runs over the levels of a column. Give a "by", and no "size".');
  refuseOptions(tree, spec);
  const process = new GaussianProcess(tree, scope, axis);
  const l = process.factor();
  const law = {
    distribution: DISTRIBUTIONS.get("normal") as Distribution,
    inputs: [tape.constant(0), tape.constant(1)],
  };
  if (!fitted)
    return declare(law, axis, undefined, (z, mayDecentre) =>
      (mayDecentre ? decentred : nonCentred)(z, law, process, l, tape),
    );
  // The fitted levels come first, so their u follow from their values alone.
  const isNew = tape.column(
    range(axis.length).map((level) => Number(level >= (axis.fitted ?? 0))),
    axis,
  );
  const drawn = nonCentred(declare(law, axis), law, process, l, tape);
  return nonCentred(tape.apply("ifelse", isNew, drawn.variate, drawn.variateAt(fitted)), law, process, l, tape).value;
}
