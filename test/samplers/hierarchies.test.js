// Holds hierarchies and crossed effects, however they are written, to quadrature.
import { expect, test } from "vitest";
import { logGamma, normalLogDensity } from "#src/math/special.js";
import { mean, range, sum, weightedMean } from "#src/math/statistics.js";
import { Job, named } from "../engine/drive.js";
import {
  CONJUGATE,
  COUNTS,
  CROSSED,
  CROSSED_FORMS,
  conjugateHierarchy,
  exactPosterior,
  ONE_WAY,
  ONE_WAY_FORMS,
} from "./hierarchies.js";

const [oneWay, crossed] = [exactPosterior(ONE_WAY, ["g"]), exactPosterior(CROSSED, ["row", "column"])];

/** In reported standard errors. */
function errorsOf({ parameters, logEvidence }, exact) {
  const ofMeans = Object.entries(exact.means).map(
    ([name, truth]) => (named(parameters, name).mean - truth) / named(parameters, name).mcse,
  );
  return logEvidence ? [...ofMeans, (logEvidence.estimate - exact.logEvidence) / logEvidence.se] : ofMeans;
}

function expectQuickAndExact(data, model, exact) {
  const result = new Job(data, { model, run: { seed: 1, iterations: 1500 } }).finish();
  expect([result.diagnostics.converged, result.diagnostics.divergences]).toEqual([true, 0]);
  expect(result.diagnostics.minEss).toBeGreaterThan(2000);
  expect(result.logEvidence === null).toBe(model.logDensity !== undefined);
  for (const error of errorsOf(result, exact)) expect(Math.abs(error)).toBeLessThan(4);
}

test.each(Object.keys(ONE_WAY_FORMS))("groups that hardly differ, written %s", (form) =>
  expectQuickAndExact(ONE_WAY, ONE_WAY_FORMS[form], oneWay),
);

test.each(Object.keys(CROSSED_FORMS))("crossed effects, %s", (form) =>
  expectQuickAndExact(CROSSED, CROSSED_FORMS[form], crossed),
);

test.each(Object.keys(CONJUGATE))("groups that hardly differ, under %s", (name) => {
  const { model, exact } = conjugateHierarchy(CONJUGATE[name]);
  expectQuickAndExact(COUNTS, model, exact);
});

test("a ladder to the prior gives the same answer in the map's coordinates", () => {
  const spec = { model: CROSSED_FORMS.centred, sampler: { type: "tempered" } };
  const result = new Job(CROSSED, { ...spec, run: { seed: 1, chains: 2, warmup: 500, iterations: 1500 } }).finish();
  expect(result.logEvidence.se).toBeLessThan(0.5);
  for (const error of errorsOf(result, crossed)) expect(Math.abs(error)).toBeLessThan(4);
});

test("over 30 seeds, the errors of crossed effects are as large as reported", () => {
  const job = new Job(CROSSED, { model: CROSSED_FORMS.centred, run: { seed: 1, chains: 1, iterations: 600 } });
  const { plan } = job;
  const errors = range(30).map((seed) => {
    Object.assign(job, { plan, checkpoints: {} }).problem.spec.run.seed = seed;
    return errorsOf(job.finish(), crossed);
  });
  for (const part of range(4)) {
    // The central 99.9% of χ² with 30 degrees of freedom, over 30.
    expect(mean(errors.map((error) => error[part] ** 2))).toBeGreaterThan(0.36);
    expect(mean(errors.map((error) => error[part] ** 2))).toBeLessThan(2.07);
  }
});

test("a group with no events, whose effect is unbounded below, keeps to quadrature", () => {
  const data = { g: [1, 2, 3], k: [20, 12, 0] };
  const parameters = { tau: { prior: "uniform(0, 50)" }, a: { by: "g", prior: "normal(0, tau)" } };
  const model = { type: "custom", parameters, likelihood: "k ~ poisson(10 * exp(a[g]))" };
  const effects = range(6000).map((i) => 0.05 * i - 294);
  const logPoisson = (k, a) => k * (a + Math.log(10)) - 10 * Math.exp(a) - logGamma(k + 1);
  const marginal = (k, tau) => 0.05 * sum(effects.map((a) => Math.exp(logPoisson(k, a) + normalLogDensity(a, 0, tau))));
  const sds = range(500).map((i) => 0.1 * (i + 0.5));
  const weights = sds.map((tau) => data.k.reduce((product, k) => product * marginal(k, tau), 0.1 / 50));
  const exact = { means: { tau: weightedMean(sds, weights) }, logEvidence: Math.log(sum(weights)) };
  const job = new Job(data, { model, run: { seed: 1, iterations: 3000 } });
  expect(job.problem.outline.terrain.transport.quadratic.terms.filter(({ fades }) => fades)).toHaveLength(1);
  const result = job.finish();
  expect(result.diagnostics.minEss).toBeGreaterThan(1500);
  for (const error of errorsOf(result, exact)) expect(Math.abs(error)).toBeLessThan(4);
});
