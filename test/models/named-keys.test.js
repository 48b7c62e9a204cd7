// The keys that say what a table means: each gives the fit of the same table written out plainly.
import { fitModel } from "tempera";
import { describe, expect, test } from "vitest";
import { range, sum } from "#src/math/statistics.js";
import { outlineRegression } from "#src/regression/outline-regression.js";
import { modelSchema } from "#src/spec/formula/schema.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { codesOf, fitted, Job, named, refusalOf, regression } from "../engine/drive.js";
import { generate, tableOf } from "../support/tables.js";

const quick = { run: { chains: 1, iterations: 60, warmup: 100 } };
const meansOf = ({ parameters }) => parameters.map(({ mean }) => mean);
const arm = range(60).map((row) => ["high", "low", "placebo"][row % 3]);

describe("positive", () => {
  const data = generate({ family: "logistic" });
  const worded = { ...data, y: data.y.map((y) => (y ? "died" : "lived")) };

  test("models the class that it names, and the default stays the later one", () => {
    const result = fitted(worded, { positive: "Died" }, quick);
    expect(meansOf(result)).toEqual(meansOf(fitted(data, {}, quick)));
    expect(result.data).toMatchObject({ positiveClass: "died", classes: ["lived", "died"] });
    expect(new Job(worded, regression()).problem.outline.data.positiveClass).toBe("lived");
    expect(new Job(data, regression({ positive: "0" })).problem.outline.data.positiveClass).toBe(0);
  });

  test.each([
    ["a value that never occurs", worded, { positive: "dead" }, '"died", "lived"'],
    ["both classes", worded, { positive: ["died", "lived"] }, "Only one class"],
    ["the reference", worded, { positive: "died", reference: { y: "died" } }, "Only one class"],
    ["a measurement", generate({}), { positive: 1 }, "two classes"],
    ["one of three classes", { ...data, y: arm }, { positive: "low" }, "format.indicators"],
  ])("refuses %s", (_, table, model, words) => {
    expect(refusalOf(table, regression(model))).toMatchObject({
      path: "model.positive",
      message: expect.stringContaining(words),
    });
  });
});

describe("reference", () => {
  const data = { ...generate({}), arm };

  test("gives the fit of a factor whose first level it is, in every fold too", () => {
    const rest = { ...quick, validation: { folds: 2 } };
    const result = fitted(data, { reference: { arm: "placebo" } }, rest);
    const plain = fitted({ ...data, arm: arm.map((level) => level.replace("placebo", "a")) }, {}, rest);
    expect([meansOf(result), result.validation]).toEqual([meansOf(plain), plain.validation]);
    expect(result.data.baselines).toEqual([{ name: "arm", level: "placebo", rows: 20 }]);
    expect(named(result.parameters, "arm[high]")).toBeDefined();
  });

  test("sets a multinomial's reference class", () => {
    const { outline } = new Job({ ...data, y: arm }, regression({ exclude: ["arm"], reference: { y: "low" } })).problem;
    expect(outline.parameters).toEqual(expect.arrayContaining(["x1@high", "x1@placebo"]));
  });

  test.each([
    [{ arm: "none" }, "is never"],
    [{ x1: 0 }, "categorical"],
    [{ arms: "low" }, 'Did you mean "arm"'],
    [{ y: 1 }, "no reference class"],
  ])("refuses %j", (reference, words) => {
    expect(refusalOf(data, regression({ reference })).message).toContain(words);
  });
});

test("an ordinal's classes follow a file's codes, and no default class or reference does", () => {
  const outlineOf = (model) => {
    const table = tableOf({ ...generate({}), y: arm, arm });
    const valueLabels = ["placebo", "low", "high"].map((level, code) => ({ level, code }));
    const labelled = { ...table, columns: table.columns.map((column) => ({ ...column, valueLabels })) };
    return outlineRegression(modelSchema.parse(regression(model).model), labelled, STANDARD_LIMITS).data;
  };
  expect(outlineOf({ family: "ordinal" }).classes).toEqual(["placebo", "low", "high"]);
  expect(outlineOf({})).toMatchObject({ classes: ["high", "low", "placebo"], baselines: [{ level: "high" }] });
});

describe("samplingWeights", () => {
  const data = generate({ family: "logistic" });
  const w = range(60).map((row) => (row === 7 ? 0 : 1024 * (1 + (row % 4))));

  test("act as weights that sum to the effective sample size, and the result says so", () => {
    const scale = sum(w) / sum(w.map((weight) => weight ** 2));
    const rest = { ...quick, validation: { folds: 2 } };
    const result = fitted({ ...data, w }, { samplingWeights: "w" }, rest);
    const plain = fitted({ ...data, w: w.map((weight) => weight * scale) }, { weights: "w" }, rest);
    expect(meansOf(result)).toEqual(meansOf(plain).map((mean) => expect.closeTo(mean, 6)));
    expect(result.validation.methods[0].logLoss.estimate).toBeCloseTo(plain.validation.methods[0].logLoss.estimate, 6);
    expect([result.data.rowsUsed, codesOf(result)]).toEqual([59, expect.arrayContaining(["pseudo_posterior"])]);
  });

  test("may be on any scale", () => {
    const outlineOf = (by) => new Job({ ...data, w: w.map((each) => each * by) }, regression({ samplingWeights: "w" }));
    const [one, tiny] = [1, 2 ** -600].map((by) => outlineOf(by).problem.outline);
    expect(tiny.encoding).toEqual(one.encoding);
  });

  test.each([
    [{ w: w.with(3, -1) }, {}, "-1"],
    [{ w: w.map(() => 0) }, {}, "stand for 0 observations"],
    [{ w, n: w }, { weights: "n" }, "not both"],
  ])("are refused when they are no weights: %#", (more, model, words) => {
    expect(refusalOf({ ...data, ...more }, regression({ samplingWeights: "w", ...model })).message).toContain(words);
  });
});

describe("exposure", () => {
  const data = generate({ family: "poisson" });
  const years = range(60).map((row) => 0.5 + (row % 5));

  test("is an offset of its logarithm, in the fit and in each prediction", async () => {
    const spec = (model) => regression({ family: "poisson", ...model }, quick);
    const model = await fitModel({ columns: { ...data, years } }, spec({ exposure: "years" }));
    const plain = await fitModel({ columns: { ...data, years: years.map(Math.log) } }, spec({ offset: "years" }));
    expect(meansOf(model.result)).toEqual(meansOf(plain.result));
    const rows = [1, 3, 0, null].map((amount) => ({ x1: 0, x2: 0, x3: 0, years: amount }));
    const [once, thrice, ...others] = await model.predict({ rows });
    expect(thrice.mean / once.mean).toBeCloseTo(3, 10);
    expect(others.map(({ error }) => error)).toEqual([
      expect.stringMatching("above zero"),
      expect.stringMatching("no value"),
    ]);
  });

  test.each([
    [years.with(4, 0), "poisson", '"0" in row 5'],
    [years.with(4, -2), "poisson", "above zero"],
    [years, "gaussian", "takes no exposure"],
  ])("is refused where it has no logarithm or no use: %#", (amounts, family, words) => {
    expect(refusalOf({ ...data, years: amounts }, regression({ family, exposure: "years" })).message).toContain(words);
  });
});

test("filling gaps is never suggested, and is warned of as biased", () => {
  const data = generate({});
  const gappy = {
    ...data,
    x2: data.x2.map((x, row) => (row % 4 ? x : null)),
    x3: data.x3.map((x, row) => (row % 9 ? null : x)),
  };
  const warningsOf = (model) => new Job(gappy, regression(model)).problem.outline.warnings;
  expect(codesOf({ warnings: warningsOf({}) })).toEqual(["mostly_missing", "rows_dropped"]);
  expect(JSON.stringify([warningsOf({}), refusalOf(gappy, regression({ missing: "error" }))])).not.toContain("impute");
  expect(warningsOf({ missing: "impute" }).find(({ code }) => code === "values_imputed").message).toContain("biases");
});

test("a result carries its filled-in spec, without the webhook", () => {
  const webhook = { url: "https://hooks.example/private" };
  const job = new Job(generate({}), regression({}, { ...quick, webhook }));
  const { spec } = job.finish();
  expect([spec.model.family, "webhook" in spec, { ...spec, webhook }]).toEqual(["gaussian", false, job.problem.spec]);
});
