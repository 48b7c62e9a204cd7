// What a user sees of `missing: "model"`. The chains' exactness is in joint.test.js.
import { fit, fitModel, loadModel } from "tempera";
import { beforeAll, describe, expect, test } from "vitest";
import { mean, range, variance } from "#src/math/statistics.js";
import { checkGaps } from "#src/regression/gaps/refusals.js";
import { outlineRegression } from "#src/regression/outline-regression.js";
import { withFix } from "#src/spec/fix.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { confoundedTrial, withGaps } from "../../support/gappy-tables.js";
import { generate, tableOf } from "../../support/tables.js";

const MODEL = { type: "regression", response: "y", missing: "model" };
const RUN = { seed: 1, chains: 2, warmup: 100, iterations: 300 };
const columns = confoundedTrial({ rows: 400, imbalance: 2, noise: 0.5 });
const named = (list, name) => list.find((each) => each.name === name);
const outlineOf = (data, keys) =>
  outlineRegression(specSchema.parse({ model: { ...MODEL, ...keys } }).model, tableOf(data), STANDARD_LIMITS);

describe("a trial whose confounder is lost more often where the response is high", () => {
  let model;
  beforeAll(async () => {
    model = await fitModel({ columns }, { model: MODEL, run: RUN });
  });

  test("keeps every row, and leaves the null treatment null", async () => {
    const { data, parameters, variables } = model.result;
    const rows = columns.severity.filter((cell) => cell === null).length;
    expect(data).toMatchObject({ rowsUsed: 400, modelledGaps: [{ name: "severity", rows }] });
    expect(named(variables, "treated").inclusion.probability).toBeLessThan(0.2);
    expect(named(parameters, "severity").mean).toBeCloseTo(2, 1);
    expect(model.draws().split("\n")[0]).toMatch(/severity/);
    expect(model.result.warnings.map(({ code }) => code).filter((code) => code !== "not_converged")).toEqual([]);
    expect(await model.report()).toContain(`Gaps were modelled, as missing at random: ${rows} in “severity”.`);
  });

  test("predicts a row with a gap from the row's other columns, and less surely", async () => {
    const rows = { treated: [1, 0, 1], severity: [null, null, 1] };
    const [treated, control, known] = await model.predict({ columns: rows });
    const width = ({ predictiveInterval: [low, high] }) => (high - low) / (2 * 1.96);
    expect(Math.abs(treated.mean - 2)).toBeLessThan(0.4);
    expect(Math.abs(control.mean + 2)).toBeLessThan(0.4);
    expect(width(treated) / Math.hypot(2, 0.5)).toBeCloseTo(1, 0.7);
    expect(width(known) / 0.5).toBeCloseTo(1, 0.7);
  });

  test("gives a row the same prediction alone, among others, and from a saved model", async () => {
    const [alone] = await loadModel(model.save()).predict({ columns: { treated: [0], severity: [null] } });
    const [, among] = await model.predict({ columns: { treated: [null, 0], severity: [2, null] } });
    expect({ ...among, row: 1 }).toEqual(alone);
  });

  test("scores each row by its leave-one-out prediction without its gaps, as cross-validation does", async () => {
    const { validation } = await fit({ columns }, { model: MODEL, run: RUN, validation: { folds: 3 } });
    const { logScore, unreliableRows } = model.result.fit;
    expect(Math.abs(logScore.estimate + validation.methods[0].logLoss.estimate)).toBeLessThan(0.03);
    // The generating model's own score.
    const scores = columns.y.map((y, row) => {
      const [severity, arm] = [columns.severity[row], columns.treated[row]];
      const [centre, sd] = severity === null ? [4 * arm - 2, Math.hypot(2, 0.5)] : [2 * severity, 0.5];
      return -(((y - centre) / sd) ** 2) / 2 - Math.log(sd * Math.sqrt(2 * Math.PI));
    });
    expect(Math.abs(logScore.estimate - mean(scores))).toBeLessThan(0.03);
    expect(unreliableRows).toBeLessThan(4);
  });
});

test("a new row may lack columns that every fitted row had, and a curve is averaged over its gap", async () => {
  const { x1, x2, y } = generate({ rows: 400, slopes: [0, 0], correlation: 0.6 });
  const side = x1.map((value) => (value > 0 ? "high" : "low"));
  const data = { x1, x2, side, y: x2.map((value, row) => value ** 2 + 3 * (side[row] === "high") + 0.2 * y[row]) };
  const model = await fitModel({ columns: data }, { model: { ...MODEL, curves: ["x2"] }, run: RUN });
  const rows = { x1: [0.1, 2, -2], x2: [null, 0, 0], side: ["high", null, null] };
  const [bent, high, low] = await model.predict({ columns: rows });
  // x2 has the variance 0.64 about 0.06.
  expect(Math.abs(bent.mean - 3.64)).toBeLessThan(0.15);
  expect(Math.abs(high.mean - low.mean - 3)).toBeLessThan(0.1);
  expect(model.result.data.modelledGaps).toBeUndefined();
});

test("a row that lacks two near copies gets all of their spread", async () => {
  const data = generate({ rows: 400, slopes: [3, 0], correlation: 0.9999 });
  const model = await fitModel({ columns: data }, { model: MODEL, run: RUN });
  const [{ mean: centre, predictiveInterval }] = await model.predict({ columns: { x1: [null], x2: [null] } });
  expect(centre).toBeCloseTo(mean(data.y), 1);
  expect((predictiveInterval[1] - predictiveInterval[0]) / (2 * 1.96 * Math.sqrt(variance(data.y)))).toBeCloseTo(1, 1);
});

test("a gappy column serves two linear predictors with one value", async () => {
  const { x1, y } = generate({ rows: 300, slopes: [0] });
  const data = withGaps({ x1, y: y.map((noise, row) => x1[row] + Math.exp(0.6 * x1[row]) * noise) }, 0.3);
  const { parameters } = await fit({ columns: data }, { model: { ...MODEL, dispersion: ["x1"] }, run: RUN });
  for (const [name, truth] of Object.entries({ x1: 1, "x1@dispersion": 0.6 }))
    expect(Math.abs(named(parameters, name).mean - truth)).toBeLessThan(3 * named(parameters, name).sd);
});

test("columns are standardised by the values that they have", () => {
  const { encoding } = outlineOf(columns, { predictors: ["severity"] });
  const known = columns.severity.filter((cell) => cell !== null);
  expect(encoding.centres[0]).toBeCloseTo(mean(known), 12);
  expect(encoding.scales[0]).toBeCloseTo(Math.sqrt(variance(known)), 12);
});

test("a gappy column is a regression on the ten earlier ones that go most with it", () => {
  const { y, ...others } = generate({ rows: 500, slopes: range(16).map(() => 0) });
  const total = y.map((_, row) => (row < 50 ? null : range(10).reduce((sum, j) => sum + others[`x${7 + j}`][row], 0)));
  const { modelledColumns, variables } = outlineOf({ total, ...others, x16: others.x16.with(0, null), y });
  const names = modelledColumns.map((column) => variables[column.variables[0]]);
  expect(names.slice(-2)).toEqual(["x16", "total"]);
  expect(modelledColumns.at(-1).parents.map((place) => names[place])).toEqual(range(10).map((j) => `x${7 + j}`));
});

test("a row without a response is dropped", () => {
  expect(outlineOf({ ...columns, y: columns.y.with(3, null) }).rows).toHaveLength(399);
});

test.each([
  ["drop", "rows_dropped"],
  ["impute", "values_imputed"],
])("under %s, the warning %s offers it, unless it would be refused", (missing, code) => {
  const fixOf = (keys) => outlineOf(columns, { missing, ...keys }).warnings.find((each) => each.code === code).fix;
  expect(withFix({ model: { ...MODEL, missing } }, fixOf({}))).toEqual({ model: MODEL });
  expect(fixOf({ prior: { coefficient: { type: "g" } } })).toBeUndefined();
});

test.each([
  [{ model: { prior: { coefficient: { type: "zellner-siow" } } } }, "under the zellner-siow-prior"],
  [{ model: { weights: "w" } }, "with weights"],
  [{ model: { samplingWeights: "w" } }, "with samplingWeights"],
  [{ model: { randomSlopes: { site: ["severity"] } } }, "has a random slope"],
  ...["adaptive-ims", "adaptive-gvs", "gvs", "kuo-mallick", "rjmcmc", "ssvs"].map((type) => [
    { sampler: { type } },
    `The ${type} sampler cannot model gaps`,
  ]),
])("%j is refused", async (keys, message) => {
  const data = {
    ...columns,
    w: columns.y.map((_, row) => 1 + (row % 2)),
    site: columns.y.map((_, row) => `s${row % 9}`),
  };
  const spec = withFix({ model: { ...MODEL, predictors: ["treated", "severity"] } }, keys);
  await expect(fit({ columns: data }, spec)).rejects.toThrow(message);
});

test("the gaps of thousands of columns are refused at once", () => {
  const gappy = Array.from({ length: 5001 }, (_, j) => `x${j}`);
  expect(() => checkGaps({ prior: {} }, gappy)).toThrow(/At most 5000 columns/);
  expect(() => checkGaps({ prior: {} }, gappy.slice(1))).not.toThrow();
});
