// Holds hierarchies and crossed effects, however they are written, to quadrature.
import { expect, test } from "vitest";
import { mean, range } from "#src/math/statistics.js";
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
