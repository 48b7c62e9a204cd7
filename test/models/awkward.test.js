import { describe, expect, test } from "vitest";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { codesOf, fitted, named, refusalOf, regression } from "../engine/drive.js";
import { enumerate } from "../support/enumerate.js";
import { exactGPrior } from "../support/g-prior.js";
import { PlainRegression } from "../support/plain-regression.js";
import { generate } from "../support/tables.js";

const expectNear = (found, mcse, exact, name) => expect(Math.abs(found - exact), name).toBeLessThan(4 * mcse + 1e-9);

function expectExact(result, { inclusion, mean: means }, warnings) {
  // With few rows the coefficients do have heavy tails, and whether a run sees that is a matter of chance.
  expect(codesOf(result).filter((code) => code !== "heavy_tail" || result.data.rows > 10)).toEqual(warnings);
  for (const [name, exact] of Object.entries(inclusion)) {
    const found = named(result.variables, name).inclusion;
    expectNear(found.probability, found.mcse, exact, name);
  }
  // The mean of a variable that is hardly ever in is too far from normal to be judged by its error.
  for (const found of result.parameters.filter(({ name }) => name in means && !(inclusion[name] < 0.02))) {
    expectNear(found.mean, found.mcse, means[found.name], found.name);
  }
}

describe("under the g-prior, the closed form holds", () => {
  const data = generate({ rows: 40, slopes: [0.8, 0, 0.3], correlation: 0.4, level: 5 });
  const { x1, x2, y } = data;
  const twins = { ...data, twin: x1.map((x) => 7 - 2 * x) };

  test.each([
    ["for a plain design", data, []],
    ["for one predictor", { x2, y }, []],
    ["for twin columns", twins, ["twin_columns"]],
    ["for a column that is the sum of two", { ...data, total: x1.map((x, i) => x + x2[i]) }, []],
    ["for an exact fit", { ...data, y: x1.map((x) => 3 * x + 1) }, ["near_perfect_fit", "leak"]],
    ["for more columns than rows", generate({ rows: 6, slopes: [2, 0, 0, 0, 0, 0, 0] }), ["more_columns_than_rows"]],
  ])("%s", (_, own, warnings) => {
    const exact = exactGPrior(own);
    const result = fitted(own, { prior: exact.prior });
    expectExact(result, exact, warnings);
    for (const { variables, probability } of result.models.slice(0, 3)) {
      const same = exact.models.find((model) => `${model.variables}` === `${variables}`);
      expect(Math.abs(probability - same.probability)).toBeLessThan(0.05);
    }
  });

  test("and twins, which it never holds together, are a group", () => {
    const { groups } = fitted(twins, { prior: exactGPrior(twins).prior });
    expect(groups.map(({ variables }) => variables.toSorted())).toEqual([["twin", "x1"]]);
    expect(groups[0].probability).toBeGreaterThan(0.99);
  });
});

describe("under the normal prior, enumeration holds", () => {
  const prior = {
    coefficient: { type: "normal", sd: 1 },
    inclusion: { type: "beta-binomial", a: 1, b: 2 },
    intercept: { sd: 2 },
    noise: { shape: 1, rate: 0.5 },
  };
  const small = (family) => generate({ family, rows: 24, slopes: [0.7, 0.2], level: 0.3, seed: 2 });
  const { x1, x2 } = small("logistic");
  const separated = { x1, x2, y: x1.map((x) => Number(x > 0)) };
  const twins = (family) => ({ ...small(family), x2: x1 });

  test.each([
    ...["gaussian", "logistic", "poisson"].flatMap((family) => [
      [`${family}, one predictor`, small(family), { family, predictors: ["x2"] }, []],
      [`${family}, every variable forced`, small(family), { family, alwaysInclude: ["x1", "x2"] }, []],
      [`${family}, no intercept`, small(family), { family, intercept: false, alwaysInclude: ["x1"] }, []],
      [`${family}, twin columns`, twins(family), { family }, ["twin_columns"]],
    ]),
    ["separated classes", separated, { family: "logistic" }, ["separation"]],
    ["more columns than rows", generate({ rows: 4, slopes: [1, 0, 0, 0, 0] }), {}, ["more_columns_than_rows"]],
  ])("%s", (_, data, model, warnings) => {
    const predictors = Object.keys(data).filter((name) => name !== "y");
    const spec = {
      response: "y",
      family: "gaussian",
      predictors,
      intercept: true,
      standardize: false,
      prior,
      ...model,
    };
    const exact = Object.fromEntries(
      enumerate(new PlainRegression(spec, data), 9).map((each) => [each.name, each.mean]),
    );
    const inclusion = Object.fromEntries(spec.predictors.map((name) => [name, exact[`inclusion of ${name}`] ?? 1]));
    expectExact(fitted(data, spec), { inclusion, mean: exact }, warnings);
  });
});

describe("with the default priors", () => {
  const run = { run: { targetEss: 400 } };

  test.each(["gaussian", "logistic", "poisson"])("scales that differ by 1e12 change only the units: %s", (family) => {
    const data = generate({ family, slopes: [0.5, 0.3, 0] });
    const units = { x1: 1e-6, x2: 1e6, x3: 1 };
    const scaled = { ...data, x1: data.x1.map((x) => x * units.x1), x2: data.x2.map((x) => (x + 1000) * units.x2) };
    const [plain, result] = [data, scaled].map((own) => fitted(own, { family }, run));
    expect(codesOf(result)).toEqual([]);
    for (const [name, unit] of Object.entries(units)) {
      const [a, b] = [plain, result].map(({ parameters }) => named(parameters, name));
      expectNear(b.mean * unit, Math.hypot(a.mcse, b.mcse * unit), a.mean, name);
    }
  });

  test.each(["gaussian", "logistic", "poisson"])(
    "unstandardised, such scales get the right answer and a warning: %s",
    (family) => {
      const data = generate({ family, rows: 100, slopes: [1, 1], level: 0.2 });
      const scaled = { ...data, x1: data.x1.map((x) => x * 1e-6), x2: data.x2.map((x) => x * 1e6) };
      const model = { family, standardize: false, alwaysInclude: ["x2"] };
      const result = fitted(scaled, model, run);
      // The prior leaves so small a column no effect, and so large a one is as good as unpenalised.
      const alone = fitted(
        data,
        { ...model, exclude: ["x1"], prior: { coefficient: { type: "normal", sd: 1e6 } } },
        run,
      );
      expect(codesOf(result).filter((code) => code !== "overdispersion")).toEqual(["unequal_scales"]);
      const [{ inclusion }, a, b] = [
        result.variables[0],
        named(alone.parameters, "x2"),
        named(result.parameters, "x2"),
      ];
      expectNear(inclusion.probability, inclusion.mcse, 0.5, "x1");
      expectNear(b.mean * 1e6, Math.hypot(a.mcse, b.mcse * 1e6), a.mean, "x2");
    },
  );

  test.each([0, 1e-3])("a fit with noise of %f has the right slope, and a warning", (noise) => {
    const { y, ...x } = generate({ slopes: [0, 0, 0] });
    const result = fitted({ ...x, y: x.x1.map((value, i) => 2 * value + 5 + noise * y[i]) }, {}, run);
    expect([codesOf(result), result.medianModel]).toEqual([["near_perfect_fit", "leak"], ["x1"]]);
    expect(result.parameters.slice(0, 2).map((each) => each.mean)).toEqual([5, 2].map((b) => expect.closeTo(b, 3)));
  });

  test("three signals are found among 300 columns of 50 rows", () => {
    const data = generate({ rows: 50, slopes: range(300).map((j) => (j < 3 ? 2 : 0)) });
    const result = fitted(data, {}, { run: { targetEss: 200, chains: 2 } });
    expect([codesOf(result), result.medianModel]).toEqual([["more_columns_than_rows"], ["x1", "x2", "x3"]]);
  });

  test("separation is not imagined from one of the many models that fit wide noise", () => {
    const data = generate({ family: "logistic", rows: 12, slopes: new Array(200).fill(0) });
    const prior = { inclusion: { type: "bernoulli", probability: 0.04 } };
    expect(codesOf(fitted(data, { prior }, { run: { targetEss: 100, chains: 1 } }))).toEqual([
      "more_columns_than_rows",
    ]);
  });

  test("overdispersion is noticed, but not imagined when copies keep a strong predictor out of the median model", () => {
    const { x1, x2, y } = generate({ family: "poisson", rows: 150, slopes: [0.8, 0], level: 1 });
    const sparse = { family: "poisson", prior: { inclusion: { type: "bernoulli", probability: 0.01 } } };
    const result = fitted({ x1, a: x1, b: x1, y }, sparse, run);
    expect([codesOf(result), result.medianModel]).toEqual([["twin_columns"], []]);
    expect(codesOf(fitted({ x2, y }, sparse, run))).toEqual(["overdispersion"]);
  });

  test.each([
    ["prior.intercept.sd", (y) => y + 500],
    ["prior.coefficient.sd", (y) => y * 100],
    ["prior.noise.rate", (y) => y / 1e4],
  ])("an unstandardised response that overwhelms %s is remarked on", (setting, change) => {
    const data = generate({});
    const y = data.y.map((value) => change(value - mean(data.y)));
    const [raw, standardised] = [false, true].map((standardize) => fitted({ ...data, y }, { standardize }, run));
    expect(raw.warnings).toEqual([{ code: "prior_scale", message: expect.stringContaining(setting) }]);
    expect(standardised.warnings).toEqual([]);
  });

  test("no intercept and no signal leave the empty model, and all the variance as noise", () => {
    const data = generate({ rows: 200, slopes: [0, 0] });
    const result = fitted(data, { intercept: false }, run);
    expect([codesOf(result), result.models[0].variables]).toEqual([[], []]);
    expect(named(result.parameters, "sigma").mean / Math.sqrt(variance(data.y))).toBeCloseTo(1, 1);
    expect(sum(result.models.map(({ probability }) => probability))).toBeCloseTo(1, 9);
  });
});

describe("a model is refused", () => {
  const g = { coefficient: { type: "g" } };
  const data = generate({ rows: 12 });
  const kind = range(12).map((row) => "abc"[row % 3]);

  test.each([
    ["a sum", { ...data, x3: data.x1.map((x, i) => 1e6 * (x + data.x2[i])) }, "x3"],
    ["a shifted copy", { ...data, x2: data.x1.map((x) => x + 1) }, "x2"],
    ["a factor's level", { isB: kind.map((level) => Number(level === "b")), kind, y: data.y }, "kind"],
    ["as many columns as rows", generate({ rows: 4, slopes: [0, 0, 0, 0] }), "x4"],
  ])("under the g-prior if its forced variables hold %s", (_, own, name) => {
    const alwaysInclude = Object.keys(own).filter((each) => each !== "y");
    expect(refusalOf(own, regression({ alwaysInclude, prior: g }))).toEqual({
      status: 422,
      path: "model.alwaysInclude",
      message: expect.stringContaining(`"${name}" is collinear`),
    });
    expect(refusalOf(own, regression({ alwaysInclude }))).toBeUndefined();
    expect(
      refusalOf(own, regression({ alwaysInclude: alwaysInclude.filter((each) => each !== name), prior: g })),
    ).toBeUndefined();
  });

  test("if it would hold more than 2,000 columns", () => {
    const wide = generate({ rows: 4, slopes: new Array(2100).fill(0) });
    const expecting = (probability) => regression({ prior: { inclusion: { type: "bernoulli", probability } } });
    expect(refusalOf(wide, expecting(0.96))).toMatchObject({ status: 422, path: "model.prior.inclusion" });
    expect(refusalOf(wide, expecting(0.95))).toBeUndefined();
    const alwaysInclude = Object.keys(wide).slice(0, 2001);
    expect(refusalOf(wide, regression({ alwaysInclude }))).toMatchObject({ status: 422, path: "model.alwaysInclude" });
  });
});
