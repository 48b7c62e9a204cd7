// Posteriors on which chains that only make small moves all agree on the wrong answer.
import { expect, test } from "vitest";
import { fit } from "#src/engine/fit.js";
import { Arena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { range, sum } from "#src/math/statistics.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { autoSelection } from "#src/regression/sampling/auto.js";
import { modeAround, rivalOf } from "#src/regression/sampling/mode-search/coefficient-modes.js";
import { fewRows } from "#src/regression/sampling/mode-search/row-subsets.js";
import { SurrogateChain } from "#src/regression/sampling/surrogate-chain.js";
import { awkwardTable, KINDS } from "../../support/awkward-tables.js";
import { PLAIN_FAMILIES } from "../../support/plain-families.js";
import { plainPosterior } from "../../support/plain-posterior.js";
import { planChain } from "../../support/regression-chain.js";
import { generate } from "../../support/tables.js";

async function fitted(columns, model, run = {}) {
  const spec = { model: { type: "regression", response: "y", ...model }, run: { seed: 1, targetEss: 100, ...run } };
  const result = await fit({ columns }, spec);
  expect(result.diagnostics).toMatchObject({ converged: true, sampler: "auto" });
  return result;
}

test("coefficients far out in their prior are found where they leave almost no noise", async () => {
  const { x1: start, x2: gap, x3: noise } = generate({ rows: 200, slopes: [0, 0, 0] });
  const end = start.map((value, i) => value + gap[i] / 28);
  const { parameters } = await fitted({ start, end, y: gap.map((value, i) => value + noise[i] / 300) }, {});
  expect(parameters.slice(1).map((each) => each.mean)).toEqual([
    expect.closeTo(-28, 1),
    expect.closeTo(28, 1),
    expect.closeTo(1 / 300, 3),
  ]);
});

test.each(range(16).map((i) => 24 + i))("counts near a million strand no chain, in data set %d", async (seed) => {
  const slopes = range(30).map((j) => (j < 6 ? [2, -1.5][j % 2] : 0));
  const { y: _, ...x } = generate({ rows: 200, slopes, correlation: 0.92, seed });
  const random = new Random("counts", seed);
  const means = range(200).map((row) => 1e6 * Math.exp(sum(slopes.map((slope, j) => slope * x[`x${j + 1}`][row]))));
  const y = means.map((value) => Math.round(value + Math.sqrt(value) * random.normal()));
  const { parameters } = await fitted({ ...x, y }, { family: "poisson" }, { targetEss: 20, iterations: 300 });
  expect(parameters.slice(1).map((each) => each.mean)).toEqual(slopes.map((slope) => expect.closeTo(slope, 2)));
});

async function expectRight(kind, seed) {
  const { columns, model, checked, faultsOf } = awkwardTable(kind, seed);
  expect(checked).toBeGreaterThan(0);
  expect(faultsOf(await fitted(columns, model, { targetEss: 300 }))).toEqual([]);
}

test.each(KINDS.designs)("%s", (kind) => expectRight(kind, "test"));

test.each(KINDS.responses.slice(1))("%s", (kind) => expectRight(kind, 1));

test.each(Object.keys(PLAIN_FAMILIES).map((family, seed) => [family, seed]))(
  "outlying responses, under %s",
  (_, seed) => expectRight("outlying responses", seed),
);

test.each([20, 22, 23])("a meta-regression finds the fit to its precise rows, in table %d", (seed) =>
  expectRight("precise studies that disagree with vague ones", seed),
);

test("a Weibull path that diverges to where σ underflows is refused", async () => {
  const x = [...[-0.268, 0.363, -0.991, 0.832].flatMap((value) => [value, value, value]), 6.43];
  const y = [0.105, 0.174, 0.249, 0.608, 0.73, 0.915, 1.27, 1.86, 2.94, 1.84, 2.73, 3.7, 46.6];
  const columns = { x, y, w: x.map((_, row) => (row < 12 ? 6 : 1)) };
  const model = { family: "weibull", predictors: ["x"], dispersion: ["x"], weights: "w" };
  const slopeIn = ({ parameters }) => parameters.find(({ name }) => name === "x").mean;
  const exact = slopeIn(plainPosterior(columns, model));
  for (const seed of [0, 1]) {
    const run = { seed, chains: 8, warmup: 64, iterations: 20 };
    const result = await fit({ columns }, { model: { type: "regression", response: "y", ...model }, run });
    expect(slopeIn(result)).toBeCloseTo(exact, 1);
  }
});

test.each([
  ["a sum and its parts among hundreds", 18],
  ["a sum and its parts among hundreds", 53],
])("%s is found where a part's sketch is far from the total's, in table %d", async (kind, seed) => {
  const { columns, model, faultsOf } = awkwardTable(kind, seed);
  expect(faultsOf(await fitted(columns, model))).toEqual([]);
});

test("a total of ten parts is found, though some correlate with it too little to be its neighbours", async () => {
  const { y: _, x1: gap, ...x } = generate({ rows: 400, slopes: range(300).map(() => 0), correlation: 0 });
  const parts = Object.keys(x).slice(0, 10);
  const total = gap.map((each, row) => each / 3 + sum(parts.map((name) => x[name][row])));
  const random = new Random("total");
  const y = gap.map((each) => 3 * each + random.normal());
  const { medianModel } = await fitted({ ...x, total, y }, { prior: { coefficient: { type: "g" } } });
  expect(medianModel).toEqual([...parts, "total"]);
});

test.each(["gaussian", "logistic"])(
  "an interaction and a curve whose parents have no effect are found, under %s",
  async (family) => {
    const { y: _, ...x } = generate({ rows: 400, slopes: range(30).map(() => 0) });
    const random = new Random("pure", family);
    const y = x.x1.map((_, i) =>
      PLAIN_FAMILIES[family].draw([1.5 * x.x3[i] * x.x20[i] + x.x9[i] ** 2 - 1], [1], random),
    );
    const { medianModel } = await fitted({ ...x, y }, { interactions: true, curves: true });
    expect(medianModel).toEqual(["x3", "x9", "x20", "curve(x9)", "x3:x20"]);
  },
);

test("a climb that shrinks one row's spread until its density is rounding error has found no mode", () => {
  const { columns, model: spec } = awkwardTable("a far cluster that the mean or the spread explains", 1019);
  const { outline, table } = planChain(autoSelection, { type: "auto" }, { spec, data: columns });
  const context = { random: new Random(1), arena: new Arena() };
  const model = new RegressionModel(outline, table, context.arena);
  const chain = new SurrogateChain(model, context);
  chain.startAt(model.free);
  const scores = range(100).flatMap(() => rivalOf(model, chain.selection, [], { rows: fewRows }, context)?.score ?? []);
  expect(scores.length).toBeGreaterThan(0);
  expect(Math.max(...scores)).toBeLessThan(modeAround(model, context, model.free, chain.selection.state).score);
  context.arena.release();
});

test("a variable that counts only within groups enters as the chain jumps to that mode", async () => {
  const { columns, model, faultsOf } = awkwardTable("a slope that differs within and between groups", 1003);
  const result = await fit({ columns }, { model, run: { seed: 1, iterations: 1000 } });
  expect(faultsOf(result)).toEqual([]);
  // It is about 40 if the jumps hold the model still.
  expect(result.diagnostics.minEss).toBeGreaterThan(150);
});
