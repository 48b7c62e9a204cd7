// Tables with more columns than cross-products are kept for.
import { expect, test } from "vitest";
import { fit } from "#src/engine/fit.js";
import { Arena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { mean, range, sum } from "#src/math/statistics.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { autoSelection } from "#src/regression/sampling/auto.js";
import { ConjugateChain } from "#src/regression/sampling/conjugate-chain.js";
import { umbrellaSweep } from "#src/regression/sampling/moves/sweep/umbrella-sweep.js";
import { roughProbes } from "#src/regression/sampling/quadratic/rough-probes.js";
import { alternating, fitWithSizes, generated } from "../../../bench/selection/generated.js";
import { enumerate } from "../../support/enumerate.js";
import { without } from "../../support/lone-moves.js";
import { PlainRegression } from "../../support/plain-regression.js";
import { planChain } from "../../support/regression-chain.js";
import { problemOf } from "./problems.js";

const ROWS = 35;
const IDLE_COLUMNS = 1100;
const PRIOR = 0.01;

// Columns too small to affect the fit leave the others' posterior as it was, and keep their own prior. So a small problem
// that can be enumerated gives the exact answer of a wide one.
test.each(["gaussian", "poisson"])("auto is exact on wide %s data", async (name) => {
  const { spec: narrow, data } = problemOf(name, ROWS);
  narrow.prior.inclusion = { type: "bernoulli", probability: PRIOR };
  const exact = enumerate(new PlainRegression(narrow, data), 5).filter(({ name }) => name.startsWith("inclusion"));
  const random = new Random("idle");
  const idle = range(IDLE_COLUMNS).map((j) => [`idle${j}`, range(ROWS).map(() => 1e-9 * random.normal())]);
  const model = { ...narrow, predictors: [...narrow.predictors, ...idle.map(([each]) => each)] };
  const columns = { ...data, ...Object.fromEntries(idle) };

  const { variables } = await fit(
    { columns },
    { model, run: { seed: 1, iterations: name === "gaussian" ? 8000 : 4000 } },
  );
  expect(Math.max(...exact.map((each) => each.mean))).toBeGreaterThan(3 * PRIOR);
  for (const { name, mean: probability } of exact) {
    const { inclusion } = variables.find((each) => name === `inclusion of ${each.name}`);
    expect(inclusion.mcse, name).toBeLessThan(0.015);
    expect(Math.abs(inclusion.probability - probability), name).toBeLessThan(4.5 * inclusion.mcse);
  }
  const ofIdle = variables.slice(-IDLE_COLUMNS).map(({ inclusion }) => inclusion.probability);
  expect(Math.abs(mean(ofIdle) / PRIOR - 1)).toBeLessThan(0.02);
});

// The likelihood is high again among models of about 80 variables, beyond sizes that hold under 1% of the posterior. Long
// runs put 7 to 11% of it there. Chains that never go there agree with each other on a wrong answer.
test("auto finds a secondary mode among large models, and only by its sweeps", async () => {
  const { columns, model } = generated({
    family: "logistic",
    rows: 500,
    width: 5000,
    effects: alternating(0.6),
    seed: 9,
  });
  model.prior = { inclusion: { type: "beta-binomial", a: 1 } };
  const run = { seed: 1, chains: 2, warmup: 128, iterations: 600 };
  const { sizes } = await fitWithSizes({ columns }, { model, run });
  expect(mean(sizes.map((size) => Number(size >= 45)))).toBeGreaterThan(0.01);
  expect(mean(sizes.map((size) => Number(size < 25)))).toBeGreaterThan(0.5);
  const unswept = await without(umbrellaSweep, () => fitWithSizes({ columns }, { model, run }));
  expect(mean(unswept.sizes.map((size) => Number(size >= 45)))).toBeLessThan(0.01);
});

test("screening a wide table sees a column that could take another's place", () => {
  const random = new Random("stand-in");
  const fresh = () => range(60).map(() => random.normal());
  const data = Object.fromEntries(range(IDLE_COLUMNS).map((j) => [`x${j}`, fresh()]));
  data.x1 = data.x0.map((x, row) => 0.6 * x + 0.8 * data.x1[row]);
  data.y = fresh().map(
    (e, row) => e + 0.5 * (data.x0[row] + data.x1[row]) + 3 * sum(range(8).map((j) => data[`x${j + 2}`][row])),
  );
  const spec = { type: "regression", response: "y" };
  const { outline, table } = planChain(autoSelection, { type: "auto" }, { spec, data });
  const arena = new Arena();
  const chain = new ConjugateChain(new RegressionModel(outline, table, arena), { random, arena });
  chain.startAt([1, ...range(8).map((j) => j + 3)]);
  const [model, standIn] = [chain.walk.integrated, 2];
  const ifUnlikely = roughProbes(model);
  const screened = chain.model.free.filter((term) => ifUnlikely(term) !== undefined);
  expect(screened.length).toBeGreaterThan(IDLE_COLUMNS / 2);
  expect(screened).not.toContain(standIn);
  for (const term of screened) expect(Math.abs(ifUnlikely(term) - model.logOddsOfFlip(term))).toBeLessThan(0.3);
});
