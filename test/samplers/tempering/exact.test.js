import { describe, expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { after, codesOf, Job, named, refusalOf } from "../../engine/drive.js";
import { FOUR_NORMALS, TARGETS } from "./targets.js";

const PT = { type: "pt", inverseTemperatures: [1, 0.4, 0.1], proposalVariances: [0.3, 0.6, 1] };
const jobOn = ({ data, model }, sampler, run) => new Job(data, { model, sampler, run: { seed: 1, ...run } });

/** A chain that hardly moves has wide errors, and would agree with anything. */
function expectExact(result, { means, sds = {} }, leastEss = 1000) {
  expect(result.diagnostics.minEss).toBeGreaterThan(leastEss);
  for (const [name, truth] of Object.entries(means)) {
    const { mean, mcse } = named(result.parameters, name);
    expect(Math.abs(mean - truth), name).toBeLessThanOrEqual(4 * mcse);
  }
  for (const [name, truth] of Object.entries(sds)) expect(named(result.parameters, name).sd / truth).toBeCloseTo(1, 1);
}

test.each(Object.keys(TARGETS))("auto finds the means and the evidence of %s", (name) => {
  const target = TARGETS[name];
  const result = jobOn(
    target,
    { type: "auto" },
    { chains: 2, warmup: 1000, iterations: target.model.components > 1 ? 25_000 : 5000 },
  ).finish();
  expectExact(result, target);
  if (target.logEvidence === undefined) return expect(result.logEvidence).toBeNull();
  expect(result.logEvidence.se).toBeLessThan(0.1);
  expect(Math.abs(result.logEvidence.estimate - target.logEvidence)).toBeLessThan(4 * result.logEvidence.se);
});

describe.each([{ type: "adaptive-pt", rungs: 4 }, PT, { type: "adaptive-metropolis" }])("$type", (sampler) => {
  const names = ["a bound that is a parameter", "a bounded density without priors", "one component"];
  if (sampler.type !== "adaptive-metropolis") names.push("three components");
  test.each(names)("finds the means of %s", (name) => {
    expectExact(
      jobOn(TARGETS[name], sampler, { chains: 2, warmup: 5000, iterations: 50_000 }).finish(),
      TARGETS[name],
      100,
    );
  });
});

test.each(["two unequal modes", "a likelihood that is zero on most of the prior", "three components"])(
  "over 20 seeds, the errors in the evidence of %s are as large as reported",
  (name) => {
    const errors = range(20).map((seed) => {
      const run = { seed, chains: 1, warmup: 400, iterations: 1000 };
      const { estimate, se } = jobOn(TARGETS[name], { type: "auto" }, run).finish().logEvidence;
      return (estimate - TARGETS[name].logEvidence) / se;
    });
    // The central 99.9% of χ² with 20 degrees of freedom, over 20.
    expect(mean(errors.map((error) => error ** 2))).toBeGreaterThan(0.27);
    expect(mean(errors.map((error) => error ** 2))).toBeLessThan(2.37);
  },
);

describe("four distant normals", () => {
  const startingAt = (x, y) => ({
    model: { type: "custom", parameters: { x: { initial: x }, y: { initial: y } }, logDensity: FOUR_NORMALS },
  });
  const exact = { means: { x: 0, y: 0 }, sds: { x: 31.51, y: 31.51 } };

  test("auto finds them all from within one", () => {
    expectExact(jobOn(startingAt(0, 44), { type: "auto" }, { chains: 2, warmup: 1000 }).finish(), exact);
  });

  test("adaptive-pt cuts 25 rungs to the thesis's few", () => {
    const run = { chains: 1, warmup: 150_000, iterations: 150_000 };
    const job = jobOn(startingAt(0, 44), { type: "adaptive-pt" }, run);
    job.round();
    const { result } = job.round();
    const { inverseTemperatures, swapRates } = result.diagnostics.tempering;
    expect(inverseTemperatures.length).toBeLessThan(10);
    for (const [rung, published] of [1, 0.328, 0.108, 0.0307].entries()) {
      expect(Math.abs(Math.log(inverseTemperatures[rung] / published))).toBeLessThan(0.2);
    }
    for (const rate of swapRates) expect(Math.abs(rate - 0.5)).toBeLessThan(0.04);
    expect(named(result.parameters, "x").sd / exact.sds.x).toBeCloseTo(1, 1);
  });

  test("adaptive-metropolis, with a chain in each, has not converged", () => {
    const apart = startingAt([0, 44, 0, -44], [44, 0, -44, 0]);
    const result = jobOn(apart, { type: "adaptive-metropolis" }, { iterations: 20_000 }).finish();
    expect(result.diagnostics.maxRhat).toBeGreaterThan(2);
    expect(codesOf(result)).toEqual(["not_converged", "single_mode_sampler"]);
  });

  test("nor has it once each chain hops between two mirrored modes, which gives them all the same mean", () => {
    const apart = startingAt([0, 44, 0, -44], [44, 0, -44, 0]);
    const run = { warmup: 100_000, iterations: 50_000, targetEss: 400 };
    const { diagnostics, warnings } = jobOn(apart, { type: "adaptive-metropolis" }, run).finish();
    expect(diagnostics.maxRhat).toBeLessThan(1.01);
    expect(warnings[0].message).toMatch(/not converged: the chains disagree on the spread of "x"/);
  });

  test("a ladder that no state crosses has not converged, although its chains agree", () => {
    const broken = { type: "pt", inverseTemperatures: [1, 1e-9], proposalVariances: [[2, 100], 1e9] };
    const { diagnostics, warnings } = jobOn(startingAt(0, 44), broken, { iterations: 20_000 }).finish();
    expect(diagnostics.maxRhat).toBeLessThan(1.01);
    expect(warnings[0].message).toMatch(/round trips/);
  });
});

test("tempered regression weighs two rival sets of variables that fit equally well", () => {
  const random = new Random("rivals");
  const noise = () => range(60).map(() => random.normal());
  const [a, b, c, d, e, error] = range(6).map(noise);
  // The second half of the rows repeats the first with the two sets exchanged, so each has probability 1/2.
  const f = range(60).map((row) => a[row] + b[row] + c[row] - d[row] - e[row]);
  const y = range(60).map((row) => a[row] + b[row] + c[row] + 0.1 * error[row]);
  const pairs = Object.entries({ a: [a, d], b: [b, e], c: [c, f], d: [d, a], e: [e, b], f: [f, c], y: [y, y] });
  const data = Object.fromEntries(pairs.map(([name, halves]) => [name, halves.flat()]));
  const model = { type: "regression", response: "y", prior: { inclusion: { type: "bernoulli", probability: 0.01 } } };
  const { variables, diagnostics } = jobOn(
    { data, model },
    { type: "tempered" },
    { chains: 2, iterations: 8000 },
  ).finish();
  const [ofA, ofD] = ["a", "d"].map((name) => named(variables, name).inclusion);
  expect(diagnostics.tempering.roundTrips).toBeGreaterThan(100);
  expect(ofA.mcse).toBeLessThan(0.06);
  for (const { probability, mcse } of [ofA, ofD]) expect(Math.abs(probability - 0.5)).toBeLessThan(4 * mcse);
});

describe.each(["two unequal modes", "three components"])("on %s", (name) => {
  test.each([
    [{ type: "auto" }, 200, 7],
    [{ type: "auto" }, 0, 7],
    [{ type: "adaptive-pt", rungs: 8 }, 30_000, 7001],
    [PT, 200, 31],
    [{ type: "adaptive-metropolis" }, 200, 31],
  ])("%j gives the same bits wherever it is paused", (sampler, warmup, stride) => {
    const run = { chains: 1, warmup, iterations: Math.max(100, warmup / 2) };
    const paused = jobOn(TARGETS[name], sampler, run).finish(() => after(stride));
    expect(paused).toEqual(jobOn(TARGETS[name], sampler, run).finish());
  });
});

test.each([
  [[1, 1], /each of the 3 rungs/],
  [[1, [1, 1, 1], 1], /each of the 2 coordinates/],
])("pt refuses the variances %j", (proposalVariances, message) => {
  const { model } = TARGETS["two unequal modes"];
  expect(refusalOf(undefined, { model, sampler: { ...PT, proposalVariances } }).message).toMatch(message);
});
