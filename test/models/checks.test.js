import { describe, expect, test } from "vitest";
import { fit as fitInline } from "#src/index.js";
import { Random } from "#src/math/random.js";
import { checkSection } from "#src/report/sections/check-section.js";
import { fitVerdictOf } from "#src/report/verdict.js";
import { withFix } from "#src/spec/fix.js";
import { misfitTable } from "../support/misfits.js";

const fit = (columns, spec) => fitInline({ columns }, spec);
const run = { seed: 1, chains: 1, warmup: 40, iterations: 80 };
const failed = ({ checks, warnings }) => warnings.filter(({ code }) => checks.includes(code));
const followed = async (data, model = {}) =>
  (await fit(data, { model: { type: "regression", response: "y", ...model }, advice: "follow", run })).spec;

function tableOf(rows, make) {
  const random = new Random("advice", rows);
  const records = Array.from({ length: rows }, (_, i) => make(random, i));
  return Object.fromEntries(Object.keys(records[0]).map((name) => [name, records.map((row) => row[name])]));
}
const successes = (random, trials, chance) =>
  Array.from({ length: trials }).filter(() => random.uniform() < chance).length;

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
