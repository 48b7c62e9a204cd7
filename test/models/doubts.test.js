import { expect, test } from "vitest";
import { fit } from "#src/index.js";
import { fitVerdictOf } from "#src/report/verdict.js";
import { withFix } from "#src/spec/fix.js";
import { successes, tableMaker } from "../support/seeded-rows.js";

const run = { seed: 1, chains: 1, warmup: 60, iterations: 120 };
const doubtsIn = ({ warnings }) => warnings.filter(({ code }) => code.startsWith("possible_"));
const specOf = (model) => ({ model: { type: "regression", response: "y", ...model }, run });

const columnsOf = tableMaker("doubts");
const tableOf = (rows, make) => ({ columns: columnsOf(rows, make) });
const classOf = (score) => ["oak", "elm", "yew", "ash"][[-1, 0, 1].filter((cut) => score > cut).length];

/** Each makes a row that calls for the doubt if `is`, and otherwise one that is much like it and sound. */
const DOUBTS = {
  possible_censoring: {
    model: { response: "weeks", family: "lognormal" },
    mended: { family: "cox", event: "z" },
    row: (r, i, is) => {
      const x = r.normal();
      return { x, weeks: Math.exp(x / 2 + r.normal()), z: is ? Number(r.uniform() < 0.7) : i % 2 };
    },
  },
  possible_failures: {
    rows: 24,
    model: { family: "negative-binomial" },
    mended: { family: "logistic", trials: "y + z" },
    row: (r, i, is) => {
      const trials = 3 + Math.floor(40 * r.uniform());
      const y = successes(r, trials, i % 2 ? 0.3 : 0.6);
      return { a: "pq"[i % 2], b: "rst"[i % 3], c: "uvwx"[Math.floor(i / 6)], y, z: is ? trials - y : r.normal() };
    },
  },
  possible_exposure: {
    model: { family: "poisson" },
    mended: { exposure: "z" },
    row: (r, _, is) => {
      const [x, z] = [r.normal(), 1 + 9 * r.uniform()];
      return { x, z, y: successes(r, 400, 0.002 * Math.exp(x / 3) * (is ? z : 5)) };
    },
  },
  possible_variances: {
    mended: { knownVariance: "z" },
    row: (r, _, is) => {
      const [x, z] = [r.normal(), 0.1 * Math.exp(1.2 * r.normal())];
      return { x, y: x + Math.sqrt(is ? z : 0.2) * r.normal(), z };
    },
  },
  possible_limit: {
    mended: { censoring: { upper: 11.5 } },
    row: (r, _, is) => {
      const x = r.normal();
      return { x, y: Math.min(10 + x + r.normal(), is ? 11.5 : 99) };
    },
  },
  possible_order: {
    model: { family: "multinomial" },
    mended: {
      family: "ordinal",
      levels: expect.toSatisfy((all) => /^(oakelmyewash|ashyewelmoak)$/.test(all.join(""))),
    },
    row: (r, _, is) => {
      const [x, z] = [r.normal(), r.normal()];
      return { x, z, y: classOf(x + (is ? z : 0) + r.normal()) };
    },
  },
};

test.each(Object.entries(DOUBTS))("%s is raised where it is due, and its fix ends it", async (code, doubt) => {
  const { rows = 200, model, mended, row } = doubt;
  const [table, sound] = [true, false].map((is) => tableOf(rows, (r, i) => row(r, i, is)));
  const result = await fit(table, specOf(model));
  expect(doubtsIn(result).map((each) => each.code)).toEqual([code]);
  const converged = { ...result, diagnostics: { ...result.diagnostics, converged: true } };
  expect(fitVerdictOf(result.spec, converged).passed).toBe(false);
  const after = await fit(table, withFix(specOf(model), doubtsIn(result)[0].fix));
  expect(after.spec.model).toMatchObject(mended);
  expect(doubtsIn(after)).toEqual([]);
  expect(doubtsIn(await fit(sound, specOf(model)))).toEqual([]);
});

test("a doubt is never followed, and none is raised about a column in alwaysInclude", async () => {
  const { model, row } = DOUBTS.possible_censoring;
  const table = tableOf(200, (r, i) => row(r, i, true));
  const followed = await fit(table, { ...specOf(model), advice: "follow" });
  expect([followed.spec.model.family, doubtsIn(followed).length]).toEqual(["lognormal", 1]);
  expect(doubtsIn(await fit(table, specOf({ ...model, alwaysInclude: ["z"] })))).toEqual([]);
});

test("a column that is cut from the response is a leak, and a large effect is not", async () => {
  const leaks = async (make) =>
    (await fit(tableOf(200, make), specOf())).warnings.filter(({ code }) => code === "leak").map(({ fix }) => fix);
  const cut = (r) => {
    const [x, noise] = [r.normal(), r.normal()];
    return { x, low: Number(x + noise < -1), y: x + noise };
  };
  expect(await leaks(cut)).toEqual([{ model: { exclude: ["low"] } }]);
  expect(await leaks((r, i) => ({ x: r.normal(), arm: i % 2, y: 12 * (i % 2) + r.normal() }))).toEqual([]);
});

test("numbers along which the response bends are no labels", async () => {
  const table = tableOf(400, (r, i) => ({ k: 1 + (i % 20), y: 3 * Math.sin((i % 20) / 2) + r.normal() }));
  const { model } = (await fit(table, { ...specOf(), advice: "follow" })).spec;
  expect([model.randomIntercept, model.curves]).toEqual([undefined, ["k"]]);
});
