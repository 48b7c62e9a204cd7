import { describe, expect, test } from "vitest";
import { fit as fitInline } from "#src/index.js";
import { checkSection } from "#src/report/sections/check-section.js";
import { fitVerdictOf } from "#src/report/verdict.js";
import { withFix } from "#src/spec/fix.js";
import { misfitTable } from "../support/misfits.js";
import { successes, tableMaker } from "../support/seeded-rows.js";

const fit = (columns, spec) => fitInline({ columns }, spec);
const run = { seed: 1, chains: 1, warmup: 40, iterations: 80 };
const failed = ({ checks, warnings }) => warnings.filter(({ code }) => checks.includes(code));
const followed = async (data, model = {}) =>
  (await fit(data, { model: { type: "regression", response: "y", ...model }, advice: "follow", run })).spec;

const tableOf = tableMaker("advice");

test.each([
  ["curvature", "logistic"],
  ["missed_interaction", "gaussian"],
  ["unmodelled_groups", "gaussian"],
  ["varying_slopes", "gaussian"],
  ["excess_zeros", "poisson"],
  ["overdispersion", "trials"],
  ["uneven_spread", "gaussian"],
  ["heavy_tails", "gaussian"],
  ["leak", "gaussian"],
])("%s is found in %s, and its fix ends it", async (fault, kind) => {
  const { data, model } = misfitTable(kind, fault, 101);
  const result = await fit(data, { model, run });
  const warning = failed(result).find(({ code }) => code === fault);
  expect(fitVerdictOf(result.spec, result)).toMatchObject({ passed: false, headline: "The model does not fit." });
  if (fault !== "leak") expect(checkSection(result).source).toContain("<svg");
  if (fault === "missed_interaction")
    expect(warning.picture.points.map(({ series }) => series.split(" ")[0]).join()).toMatch(/^(low,){5}(high,?){5}$/);
  if (fault === "heavy_tails") expect(warning.message).toMatch(/^Rows (\d*8, ){2}\d*8 /);
  const mended = await fit(data, withFix({ model, run }, warning.fix));
  expect(failed(mended).map(({ code }) => code)).not.toContain(fault);
});

test("serial correlation is found, to the same bits each time", async () => {
  const { data, model } = misfitTable("gaussian", "serial_correlation", 101);
  const [first, second] = [await fit(data, { model, run }), await fit(data, { model, run })];
  expect(failed(first).map(({ code }) => code)).toContain("serial_correlation");
  expect(second.warnings).toEqual(first.warnings);
});

test("a fit with gaps is checked on its complete rows", async () => {
  const { data, model } = misfitTable("gaussian", "curvature", 101);
  const gappy = { ...data, b: data.b.map((value, row) => (row % 5 === 0 ? null : value)) };
  const result = await fit(gappy, { model: { ...model, missing: "model" }, run });
  expect(result.data.rowsUsed).toBe(300);
  expect(failed(result).map(({ code }) => code)).toContain("curvature");
});

test("a chosen column is checked wherever it stands in a wide table, on its own scale", async () => {
  const data = tableOf(100, (r) => {
    const [noise, x] = [Array.from({ length: 160 }, (_, j) => [`n${j}`, r.normal()]), r.normal()];
    return { ...Object.fromEntries(noise), x: 50 * Math.exp(x), y: x + 0.2 * r.normal() };
  });
  const [{ code, fix, picture }] = failed(await fit(data, { model: { type: "regression", response: "y" }, run }));
  expect([code, fix]).toEqual(["curvature", { format: { logarithms: ["x"] } }]);
  const lowest = data.x.toSorted((a, b) => a - b).slice(0, 10);
  expect(picture.points[0].x).toBeCloseTo(lowest.reduce((a, b) => a + b) / 10, 8);
});

test("the fit's verdict is green only for a converged run that was checked", async () => {
  const { data, model } = misfitTable("gaussian", "none", 101);
  const result = await fit(data, { model, run: { seed: 1, targetEss: 200 } });
  const unconverged = { diagnostics: { ...result.diagnostics, converged: false } };
  const passed = (change) => fitVerdictOf(result.spec, { ...result, ...change }).passed;
  expect([{}, { checks: undefined }, { checks: ["leak"] }, unconverged].map(passed)).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

describe("advice that is followed", () => {
  test("takes the logarithm that straightens a column, unless a formula states the terms", async () => {
    const data = tableOf(150, (r) => ((x) => ({ x: Math.exp(x), y: x + 0.3 * r.normal() }))(r.normal()));
    expect((await followed(data)).format).toEqual({ logarithms: ["x"] });
    expect((await followed(data, { formula: "y ~ x" })).format?.logarithms).toBeUndefined();
  });

  test("logs the predictors with the response", async () => {
    const data = tableOf(40, (r) => ((x) => ({ x: Math.exp(x), y: Math.exp(x + 0.3 * r.normal()) }))(1.5 * r.normal()));
    expect(await followed(data)).toMatchObject({ model: { family: "lognormal" }, format: { logarithms: ["x"] } });
  });

  test("leaves years of schooling a slope", async () => {
    const data = tableOf(400, (r) => ({ school: successes(r, 20, 0.55), x: r.normal(), y: r.normal() }));
    expect((await followed(data)).model).toMatchObject({ categorical: [], family: "gaussian" });
    expect((await followed(data)).model.randomIntercept).toBeUndefined();
  });

  test("groups by labels, and only warns of a measurement that groups share", async () => {
    const towns = (label) =>
      tableOf(240, (r) =>
        ((town) => ({ q: label(town), x: r.normal(), y: Math.sin(99 * town) + 0.5 * r.normal() }))(r.below(30)),
      );
    expect((await followed(towns((town) => town + 1))).model.randomIntercept).toBe("q");
    const spec = { model: { type: "regression", response: "y" }, advice: "follow", run };
    const result = await fit(
      towns((town) => 187 + 17 * town),
      spec,
    );
    expect(result.spec.model.randomIntercept).toBeUndefined();
    expect(failed(result)[0].fix.model).toEqual({ randomIntercept: "q", predictors: ["q", "x"] });
  });

  test("takes counts for counts whatever their name, and hides no wrong family behind a spread", async () => {
    const data = tableOf(200, (r) =>
      ((x) => ({ x, rate: successes(r, 400, (0.01 * Math.exp(x) * r.gamma(4)) / 4) }))(r.normal()),
    );
    const { model } = await followed(data, { response: "rate" });
    expect([model.family, model.dispersion]).toEqual(["negative-binomial", undefined]);
  });

  test("reads degrees of any quality, opposite outcomes and later measurements", async () => {
    const levels = ["very unsafe", "not very safe", "fairly safe", "very safe"];
    const answers = tableOf(40, (r, i) => ({ x: r.normal(), y: levels[i % 4] }));
    expect((await followed(answers)).model.levels).toEqual(levels);
    const votes = tableOf(20, (r) => ({ x: r.normal(), approve: r.below(30), disapprove: r.below(30) }));
    expect((await followed(votes, { response: "approve" })).model.trials).toBe("approve + disapprove");
    const visits = tableOf(30, (r) => Object.fromEntries([0, 4, 12].map((week) => [`pain_week${week}`, r.normal()])));
    expect((await followed(visits, { response: "pain_week4" })).model.exclude).toEqual(["pain_week12"]);
  });

  test("tells trials and exposures by their values", async () => {
    const trials = tableOf(60, (r) => ((q) => ({ q, x: r.normal(), y: successes(r, q, 0.4) }))(2 + r.below(30)));
    expect((await followed(trials)).model).toMatchObject({ family: "logistic", trials: "q" });
    const rates = tableOf(200, (r) =>
      ((q) => ({ q, y: successes(r, Math.round(q), 0.01), x: r.normal() }))(300 * Math.exp(r.normal())),
    );
    expect((await followed(rates)).model.exposure).toBe("q");
  });

  test("finds matched sets, entry times and known variances", async () => {
    const sets = tableOf(60, (r, i) => ({ k: Math.floor(i / 3), x: r.normal(), y: Number(i % 3 === 0) }));
    expect((await followed(sets)).model.strata).toBe("k");
    const spells = tableOf(60, (r, i) => ({
      a: i % 2 ? i - 0.5 : 0,
      y: i % 2 ? i + 5 : i + 0.5,
      x: r.normal(),
      e: i % 2,
    }));
    expect((await followed(spells, { event: "e" })).model.entry).toBe("a");
    const studies = tableOf(30, (r) => ((se) => ({ se, x: r.normal(), y: se * r.normal() }))(0.1 + r.uniform()));
    expect((await followed(studies)).model).toMatchObject({ knownVariance: "se^2", exclude: ["se"] });
  });
});

test("a beta-binomial row is scored as one observation, so that idle variables are no poor fit", async () => {
  const share = (r) => 1 / (1 + r.gamma(4) / r.gamma(2));
  const data = tableOf(34, (r) => ({ a: r.normal(), b: r.normal(), n: 50, y: successes(r, 50, share(r)) }));
  const model = { type: "regression", response: "y", family: "beta-binomial", trials: "n", alwaysInclude: ["a", "b"] };
  const result = await fit(data, { model, run: { seed: 1 } });
  const { estimate, baseline, se } = result.fit.logScore;
  expect(baseline - estimate).toBeGreaterThan(0.01);
  // The log of a bell-shaped density has an sd of about 0.7 over its draws.
  expect(se * Math.sqrt(34)).toBeGreaterThan(0.4);
  expect(result.checks).toContain("poor_fit");
  expect(failed(result)).toEqual([]);
});
