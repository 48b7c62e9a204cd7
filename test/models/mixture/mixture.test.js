import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { exhibits, predict } from "#src/engine/engine.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { normalLogDensity } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";
import { MixtureModel, newComponents, TALLIES } from "#src/models/mixture/mixture-model.js";
import { codesOf, Job, refusalOf } from "../../engine/drive.js";
import { tableOf } from "../../support/tables.js";

const mixture = (components, rest = {}, run = {}) => ({
  model: { type: "normal-mixture", response: "y", components, ...rest },
  run: { seed: 1, ...run },
});

test("the kernels agree with plain loops, for any number of rows and however far out they lie", () => {
  const prior = { mean: { mean: 0, sd: 2 }, variance: { shape: 2, rate: 1 }, concentration: 1 };
  const agrees = (rows, count, spread, seed) =>
    withArena((arena) => {
      const random = new Random(seed);
      const y = Float64Array.from({ length: rows }, () => spread * random.normal());
      const model = new MixtureModel(
        { spec: { components: count, prior }, location: { centre: 0, scale: 1 } },
        y,
        arena,
      );
      const components = newComponents(count);
      model.drawPrior(components, random);
      const { means, logVariances, logWeights } = components;
      const expected = new Float64Array(TALLIES * count);
      let logLikelihood = 0;
      for (const value of y) {
        const terms = means.map(
          (mean, k) => logWeights[k] + normalLogDensity(value, mean, Math.exp(logVariances[k] / 2)),
        );
        const largest = Math.max(...terms);
        const scaled = terms.map((term) => Math.exp(term - largest));
        logLikelihood += largest + Math.log(sum(scaled));
        for (const k of range(count)) {
          const [share, gap] = [scaled[k] / sum(scaled), value - means[k]];
          for (const [i, term] of [1, gap, gap * gap, share].entries()) expected[TALLIES * k + i] += share * term;
        }
      }
      const tallies = new Float64Array(expected.length);
      const errorOf = (found, truth) => Math.abs(found - truth) / (1 + Math.abs(truth));
      expect(errorOf(model.logLikelihood(components), logLikelihood)).toBeLessThan(1e-11);
      expect(model.tally(components, tallies)).toBe(model.logLikelihood(components));
      expect(Math.max(...tallies.map((found, i) => errorOf(found, expected[i])))).toBeLessThan(1e-8);
    });
  const sizes = [fc.integer({ min: 1, max: 200 }), fc.integer({ min: 1, max: 30 })];
  fc.assert(fc.property(...sizes, fc.constantFrom(1, 100), fc.nat(), agrees), { seed: 1, numRuns: 60 });
});

test.each([
  [{ y: [..."abc"] }, {}, /is text/],
  [{ y: [2, 2, 2] }, {}, /no spread/],
  [{ y: [2, Number.NaN] }, {}, /at least 2 complete rows/],
  [{ x: [1, 2] }, {}, /no column "y"/],
  [{ y: [1, 2] }, { prior: { mean: { mean: 1e200 } } }, /Check its units/],
  [undefined, {}, /needs data/],
])("refuses %j with %j", (data, rest, message) => {
  expect(refusalOf(data, mixture(2, rest))).toMatchObject({ status: 422, message: expect.stringMatching(message) });
});

describe("two clear groups", () => {
  const random = new Random("groups");
  const y = range(80).map((row) => (row < 20 ? 10 : 30) + 2 * random.normal());
  const spec = mixture(2, {}, { chains: 2, warmup: 300, iterations: 2000 });
  const job = new Job({ y }, spec);
  let result;
  beforeAll(() => {
    result = job.finish();
  });

  test("share the labels evenly, and are told apart in components", () => {
    const [low, high] = [sum(y.slice(0, 20)) / 20, sum(y.slice(20)) / 60];
    for (const { mean, mcse } of result.parameters.slice(0, 2)) {
      expect(mcse).toBeLessThan(1.5);
      expect(Math.abs(mean - (low + high) / 2)).toBeLessThan(4 * mcse);
    }
    expect(result.components.map(({ mean }) => mean.mean)).toEqual([expect.closeTo(low, 1), expect.closeTo(high, 1)]);
    expect(result.components[0].weight.mean).toBeCloseTo(21 / 82, 2);
  });

  test("give the same answer in other units", () => {
    const { parameters, logEvidence } = new Job({ y: y.map((value) => 1024 * value) }, spec).finish();
    expect(parameters[0].mean / 1024).toBeCloseTo(result.parameters[0].mean, 6);
    expect(parameters[2].mean / 1024 ** 2).toBeCloseTo(result.parameters[2].mean, 6);
    expect(logEvidence.estimate + y.length * Math.log(1024)).toBeCloseTo(result.logEvidence.estimate, 6);
  });

  test("predict a density of mass 1, and memberships even far out", () => {
    const at = (values) => predict(job.problem, job.checkpoints, tableOf({ y: values }));
    expect(sum(at(range(70).map((i) => i - 15)).map(({ density }) => density))).toBeCloseTo(1, 4);
    const [low, high, far, gap] = at([10, 30, 1e6, Number.NaN]);
    expect([low.membership[0], high.membership[1], sum(far.membership)]).toEqual(
      range(3).map(() => expect.closeTo(1, 3)),
    );
    expect([far.density, gap]).toEqual([0, { row: 4, error: 'Column "y" has no value.' }]);
    expect(at(["10", "ten"])).toEqual([low, { row: 2, error: expect.stringMatching(/not a number/) }]);
  });

  test("are drawn as a histogram of mass 1 under the predicted curve", () => {
    const { histogram, curve } = exhibits(job.problem, job.checkpoints).mixture;
    expect(sum(histogram.map(({ from, to, density }) => (to - from) * density))).toBeCloseTo(1, 10);
    const peak = curve.reduce((best, point) => (point.density > best.density ? point : best));
    expect(predict(job.problem, job.checkpoints, tableOf({ y: [peak.x] }))[0].density).toBeCloseTo(peak.density, 2);
  });
});

test("tied values cannot collapse a component", () => {
  const y = range(60).map((row) => row % 3);
  const { components, logEvidence } = new Job(
    { y },
    mixture(3, {}, { chains: 1, warmup: 400, iterations: 400 }),
  ).finish();
  expect(components.map(({ mean }) => mean.mean)).toEqual([0, 1, 2].map((value) => expect.closeTo(value, 1)));
  for (const { variance } of components) expect(variance.interval[0]).toBeGreaterThan(1e-3);
  expect(logEvidence.se).toBeLessThan(1);
});

test("a vague prior overflows nothing but its own averages, and is named as the cause", () => {
  const prior = { variance: { shape: 0.001, rate: 0.001 }, concentration: 0.01 };
  const job = new Job({ y: [1, 2, 2.5, 4] }, mixture(3, { prior }, { chains: 1, warmup: 200, iterations: 300 }));
  expect(codesOf(job.finish())).toEqual(["not_converged", "heavy_tail", "heavy_tailed_prior"]);
  expect(predict(job.problem, job.checkpoints, tableOf({ y: [2] }))[0].density).toBeGreaterThan(0.1);
});
