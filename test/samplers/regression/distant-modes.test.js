// Models that differ by a term or two, and between which no ordinary flip passes; and modes that are light but far away.
import { describe, expect, test } from "vitest";
import { fit } from "#src/engine/fit.js";
import { Random } from "#src/math/random.js";
import { inverseLogit, logSumExp, normalLogDensity } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";
import { autoSelection } from "#src/regression/sampling/auto.js";
import { drawsToWeigh } from "#src/regression/sampling/mode-search/light-modes.js";
import { modeJump } from "#src/regression/sampling/moves/mode-jump.js";
import { copy } from "#src/storage/state.js";
import { awkwardTable } from "../../support/awkward-tables.js";
import { without } from "../../support/lone-moves.js";
import { plainPosterior } from "../../support/plain-posterior.js";
import { planChain, RegressionChain } from "../../support/regression-chain.js";

const FAR_PRIOR = "a prior of its own that the data contradict";
const LEVERAGE = "a robust fit with leverage points in two columns";
const AMONG_GROUPS = "a far prior of its own, among groups";
const STRAINED = "a close fit far out in a narrow prior";
const LIGHT = ["precise studies that disagree with vague ones", 11029];

describe("a fit agrees with the integral", () => {
  test.each([
    ["cuts that move with a far prior's term", FAR_PRIOR, 6004],
    ["a far prior's term that takes the place of another", FAR_PRIOR, 10029],
    ["a far prior's term under a probit link", FAR_PRIOR, 10066],
    ["a shape that moves as a far prior's term leaves", FAR_PRIOR, 10264],
    ["effects that all move with a far prior's term", AMONG_GROUPS, 12118],
    ["a far prior's term that only a fit without groups wants", AMONG_GROUPS, 12374],
    ["an sd of the groups that grows as a variable leaves", "the same for counts and classes", 11094],
    ["two variables that nearly separate the classes", "a close fit to a few rows, which the prior doubts", 12164],
    ["a conjugate model whose noise has two modes", STRAINED, 15220],
    ["a shape that has two modes", STRAINED, 15110],
    ["a slope that is reached over a shoulder", LEVERAGE, 11037],
    ["a slope beyond a shallow valley", LEVERAGE, 11090],
    ["a mode that holds a five-hundredth of the posterior and half of the mean of σ", ...LIGHT],
  ])("on %s", async (_, kind, table) => {
    const { columns, model, checked, faultsOf } = awkwardTable(kind, table);
    expect(checked).toBeGreaterThan(0);
    for (const seed of [1, 2]) {
      const result = await fit({ columns }, { model, run: { seed } });
      expect(result.diagnostics).toMatchObject({ converged: true, sampler: "auto" });
      expect(faultsOf(result)).toEqual([]);
    }
  });
});

// The rows lie about a slope near ½, and the slope is 0 or all but exactly 1. With the intercept, each model has one free
// parameter, so the Bayes factor is a ratio of two sums over a grid. Ten idle columns do not change it.
test("a far prior's term is weighed among other candidates, and only by a mode jump", async () => {
  const cells = [-2, 0, 2].map((x) => ({ x, count: [2, 5, 12][x / 2 + 1] }));
  const rows = range(16).flatMap(() => cells);
  const logEvidence = (slope) =>
    logSumExp(
      Float64Array.from(range(4001), (step) => {
        const level = (step - 2000) / 400;
        const ofRows = rows.map(({ x, count }) => count * (level + slope * x) - Math.exp(level + slope * x));
        return sum(ofRows) + normalLogDensity(level, 0, 3);
      }),
    );
  const slope = 1;
  const exact = inverseLogit(logEvidence(slope) - logEvidence(0));
  expect(Math.min(exact, 1 - exact)).toBeGreaterThan(0.02);

  const random = new Random("idle");
  const idle = range(10).map((j) => [`idle${j}`, rows.map(() => random.normal())]);
  const columns = { x: rows.map(({ x }) => x), y: rows.map(({ count }) => count), ...Object.fromEntries(idle) };
  const prior = {
    intercept: { sd: 3 },
    inclusion: { type: "bernoulli", probability: 1e-4 },
    terms: { x: { mean: slope, sd: 1e-5, inclusion: 0.5 } },
  };
  const model = { type: "regression", response: "y", family: "poisson", standardize: false, prior };
  const isRight = async () => {
    const { variables, diagnostics } = await fit({ columns }, { model, run: { seed: 1, iterations: 1000 } });
    const { probability, mcse } = variables.find(({ name }) => name === "x").inclusion;
    return diagnostics.sampler === "auto" && mcse < 0.02 && Math.abs(probability - exact) < 4 * mcse;
  };
  expect(await isRight()).toBe(true);
  expect(await without(modeJump, isRight)).toBe(false);
});

test("a far prior's term is weighed among groups and sixty other candidates", async () => {
  const { columns, model, faultsOf } = awkwardTable(AMONG_GROUPS, 12118);
  const random = new Random("idle");
  const idle = Object.fromEntries(range(60).map((j) => [`idle${j}`, columns.y.map(() => random.normal())]));
  // The others are all but never in, so the posterior is that of the table without them.
  const terms = { x: { ...model.prior.terms.x, inclusion: 0.5 } };
  const wide = {
    ...model,
    predictors: ["x", ...Object.keys(idle)],
    prior: { inclusion: { type: "bernoulli", probability: 1e-7 }, terms },
  };
  const result = await fit({ columns: { ...columns, ...idle } }, { model: wide, run: { seed: 1, iterations: 1500 } });
  expect(result.variables[0].inclusion.mcse).toBeLessThan(0.01);
  expect(faultsOf(result)).toEqual([]);
});

// The rows lie close to a slope of 1.8, which is 11 sds from its prior mean. The prior gives way only at a small noise.
test.each([
  ["gaussian", { randomIntercept: "g" }, (y) => y],
  ["weibull", {}, Math.exp],
  ["student-t", {}, (y) => y],
])("a close fit far out in its prior is found under %s with %j", async (family, keys, transform) => {
  const { columns, model } = awkwardTable(AMONG_GROUPS, 21001);
  const [data, spec] = [
    { ...columns, y: columns.y.map(transform) },
    { ...model, family, randomIntercept: undefined, ...keys },
  ];
  const exact = plainPosterior(data, spec).parameters.find(({ name }) => name === "x").mean;
  expect(exact).toBeCloseTo(1.8, 1);
  const { parameters } = await fit({ columns: data }, { model: spec, run: { seed: 2, iterations: 400 } });
  expect(parameters.find(({ name }) => name === "x").mean).toBeCloseTo(exact, 1);
});

test.each([4, 24034])("an inclusion that a far mode lowers is not smoothed away, with seed %d", async (seed) => {
  const { columns, model, faultsOf } = awkwardTable("a robust fit to two lines", 24034);
  expect(faultsOf(await fit({ columns }, { model, run: { seed } }))).toEqual([]);
});

describe("a light mode", () => {
  test("sets the length of a run only if it would move a mean", () => {
    expect(drawsToWeigh(0.002, 500)).toBe(8000);
    expect(drawsToWeigh(0.002, 5)).toBe(0);
    expect(drawsToWeigh(1e-5, 1e6)).toBe(0);
  });

  test("that is a rival model keeps a run from stopping before it has been met often", async () => {
    const { columns, model, faultsOf } = awkwardTable("a factor or its covariates", 14055);
    const result = await fit({ columns }, { model, run: { seed: 5 } });
    // The factor is in with probability 0.011.
    expect(4 * result.diagnostics.iterations * 0.011).toBeGreaterThan(24);
    expect(faultsOf(result)).toEqual([]);
  });

  test("keeps a run that is too short to meet it from being called converged", async () => {
    const { columns, model } = awkwardTable(...LIGHT);
    const { diagnostics, warnings } = await fit(
      { columns },
      { model, run: { seed: 2, iterations: 200, targetEss: 50 } },
    );
    expect(diagnostics.converged).toBe(false);
    expect(warnings.find(({ code }) => code === "not_converged").message).toMatch(/mode of little weight.* 800 of the/);
  });
});

test.each([
  [FAR_PRIOR, 6004],
  [LEVERAGE, 11090],
  [AMONG_GROUPS, 12118],
  ["the same for counts and classes", 11094],
  LIGHT,
])("a chain on %s gives the same bits and report when resumed as it learns its modes", (kind, table) => {
  const { columns, model } = awkwardTable(kind, table);
  const plan = planChain(autoSelection, { type: "auto" }, { spec: model, data: columns });
  const [straight, resumed] = [new RegressionChain(plan, 1), new RegressionChain(plan, 1)];
  for (let stop = 0; stop < 24; stop++) {
    resumed.resume(copy(resumed.sampler));
    expect(resumed.advance(13)).toEqual(straight.advance(13));
  }
  expect(resumed.sampler.report()).toEqual(straight.sampler.report());
});
