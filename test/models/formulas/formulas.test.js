// A formula is only another way to write the keys, and its computed columns follow the model wherever it goes.
import fc from "fast-check";
import { fitModel, loadModel } from "tempera";
import { describe, expect, test } from "vitest";
import { withComputed } from "#src/data/computed.js";
import { specIn } from "#src/http/thread/form.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { TemperaError } from "#src/spec/errors.js";
import { withFix } from "#src/spec/fix.js";
import { keysOf } from "#src/spec/formula/keys.js";
import { overFormula } from "#src/spec/formula/lower.js";
import { formulaOf } from "#src/spec/formula/print.js";
import { parseWith } from "#src/spec/parse.js";
import { specSchema } from "#src/spec/spec.js";
import { example, tempera } from "../../cli/run.js";
import { after, Job } from "../../engine/drive.js";
import { pageText } from "../../support/markdown.js";
import { tableOf } from "../../support/tables.js";

const random = new Random("formulas");
const column = (cell) => range(48).map(cell);
const [a, b] = range(2).map(() => column(() => 0.5 + random.uniform()));
const columns = {
  y: column((i) => Math.exp(a[i] + Math.log(b[i]) + 0.3 * random.normal())),
  a,
  "b c": b,
  f: column((i) => i % 3),
  g: column((i) => `g${i >> 3}`),
  event: column((i) => Number(i % 4 > 0)),
  hits: column(() => random.below(5)),
  misses: column(() => 1 + random.below(5)),
};
const run = { seed: 1, chains: 1, warmup: 16, iterations: 16 };
const specOf = (model, rest) => ({ model: { type: "regression", ...model }, run, ...rest });
const parsed = (model) => parseWith(specSchema, specOf(model)).model;
const prepared = (model, data = columns, rest = {}) => new Job(data, specOf(model, rest)).problem;

/** Each part of a formula, with its keys written out apart. */
const LEFT = [
  ["y", { response: "y" }],
  ["log(y)", { response: "y", family: "lognormal" }],
  ["sqrt(y)", { response: "root", computed: { root: "sqrt(y)" } }],
  ["Surv(y, event)", { response: "y", event: "event" }],
  ["cbind(hits, misses)", { response: "hits", trials: "n", computed: { n: "hits + misses" } }],
];
const TERMS = [
  ["`b c`", { predictors: ["b c"] }],
  ["s(a)", { predictors: ["a"], curves: ["a"] }],
  ["keep(s(`b c`))", { alwaysInclude: ["curve(b c)"] }],
  ["factor(f) * a", { predictors: ["a", "f"], categorical: ["f"], interactions: [["a", "f"]] }],
  ["keep(`b c`:a)", { alwaysInclude: ["a:b c"] }],
  ["log(`b c`)", { predictors: ["log(`b c`)"], computed: { "log(`b c`)": "log('b c')" } }],
  ["I(a / 2^-a)", { predictors: ["I(a / 2^-a)"], computed: { "I(a / 2^-a)": "a / pow(2, -a)" } }],
  ["offset(log(a))", { offset: "o", computed: { o: "log(a)" } }],
];
const GROUPS = [
  ["1", {}],
  ["(1 | g)", { randomIntercept: "g" }],
  ["(a || g)", { randomSlopes: { g: ["a"] }, correlatedSlopes: false }],
];

function joinedKeys(all, more) {
  const both = (key, value) =>
    Array.isArray(value) ? [...(all[key] ?? []), ...value] : key === "computed" ? { ...all[key], ...value } : value;
  return { ...all, ...Object.fromEntries(Object.entries(more).map(([key, value]) => [key, both(key, value)])) };
}

test("a formula, its keys, the filled-in spec and the printed formula give the same bits", async () => {
  const drawsOf = async (model) => {
    const fitted = await fitModel({ columns }, specOf(model));
    return { fitted, draws: fitted.draws() };
  };
  const parts = [fc.constantFrom(...LEFT), fc.shuffledSubarray(TERMS, { minLength: 1 }), fc.constantFrom(...GROUPS)];
  const property = fc.asyncProperty(...parts, async (left, terms, groups) => {
    const formula = `${left[0]} ~ ${[...terms, groups].map(([text]) => text).join(" + ")}`;
    const keys = [left, ...terms, groups].map(([, own]) => own).reduce(joinedKeys, { predictors: [] });
    const { fitted, draws } = await drawsOf({ formula });
    expect((await drawsOf(keys)).draws).toBe(draws);
    const { outline } = prepared({ formula });
    const printed = formulaOf(fitted.spec.model, outline.variables);
    expect({ ...prepared(fitted.spec.model).outline, warnings: [] }).toEqual({ ...outline, warnings: [] });
    const again = prepared({ formula: printed }).outline;
    expect(again.parameters.toSorted()).toEqual(outline.parameters.toSorted());
    expect(again.priorInclusion.toSorted()).toEqual(outline.priorInclusion.toSorted());
  });
  await fc.assert(property, { seed: 28, numRuns: 8 * Number(process.env.EFFORT ?? 1) });
});

test("any text is read or refused with a position, however long or deep", () => {
  const pieces =
    "a b y . 1 0 2 + - * : / ^ ( ) ( ) | || , = ~ ` ' ! == %in% keep( s( I( log( factor( Surv( cbind( offset(";
  const text = fc.array(fc.constantFrom(...pieces.split(" ")), { maxLength: 9 }).map((parts) => parts.join(" "));
  const tried = (formula) => {
    try {
      keysOf(formula.replaceAll("( ", "("), {});
    } catch (error) {
      if (!(error instanceof TemperaError && error.message.startsWith("At position"))) throw error;
    }
  };
  fc.assert(
    fc.property(text, (some) => [`y ~ ${some}`, `${some} ~ a`, `y ~ (${some} | g)`, `y ~ I(${some})`].forEach(tried)),
    { seed: 1, numRuns: 1000 },
  );
  for (const unit of ["(", "-", "a^", "a:", "!", "log("]) tried(`y ~ ${unit.repeat(20_000)}a`);
  const wide = range(3000).map((i) => `x${i}`);
  expect(keysOf(`y ~ ${wide.join(" + ")}`, {}).keys.predictors).toEqual(wide);
  expect(() => keysOf(`y ~ (${wide.join(" + ")})^2`, {})).toThrow(/too many products/);
});

test.each([
  ["-a^2", -9],
  ["2^-1 * a", 1.5],
  ["2^a^2", 512],
  ["a - (a - 1) - 1", 0],
  ["a / I(a + 3) * 4", 2],
  ["!a > 4", 1],
  ["a > 4 | a < 4 & TRUE", 1],
  ["log(9, base = a)", 2],
  ["pmin(a, 2, 5) + ceiling(a / 2)", 4],
  ["a ** 2", 9],
])("I(%s) at a = 3 is %d, as in R", (text, value) => {
  const table = withComputed(tableOf({ a: [3, 3], y: [1, 2] }), parsed({ formula: `y ~ I(${text})` }));
  expect(table.columns[2].values[0]).toBeCloseTo(value, 12);
});

describe("keys beside a formula", () => {
  test("add to its lists, and may not contradict it", () => {
    expect(parsed({ formula: "y ~ . - a", exclude: ["g"] }).exclude).toEqual(["g", "a"]);
    expect(() => parsed({ formula: "y ~ a", response: "hits" })).toThrow(/formula makes response "y"/);
    expect(() => parsed({ formula: "y ~ a", predictors: ["f"] })).toThrow(/formula makes predictors/);
    expect(() => parsed({ formula: "y ~ .", predictors: ["f"] })).toThrow(/dot/);
    expect(() => parsed({ formula: "cbind(hits, misses) ~ a", family: "gaussian" })).toThrow(/each by itself/);
    expect(() => parsed({})).toThrow(/model.response: required/);
  });

  test.each([
    [
      { formula: "y ~ a", family: "gamma", dispersion: ["f"], alwaysInclude: ["f@dispersion"] },
      "a f@dispersion",
      "y ~ a",
    ],
    [{ formula: "hits ~ a + offset(log(y))", zeroInflation: ["f"] }, "a f@zero", "hits ~ a + offset(log(y))"],
    [{ formula: "y ~ a", hurdle: ["r"], family: "gamma", computed: { r: "1 / a" } }, "a r@zero", "y ~ a"],
    [{ formula: "Surv(y, event) ~ a", family: "weibull" }, "a", "Surv(y, event) ~ a"],
    [{ formula: "cbind(hits, misses) ~ a", family: "beta-binomial" }, "a", "cbind(hits, misses) ~ a"],
    [{ formula: "log(y) ~ a", family: "student-t" }, "a", "log(y) ~ a"],
    [{ formula: "y ~ 1", knownVariance: "a" }, "", "y ~ 1"],
    [{ formula: "y ~ a * f", censoring: { lower: 2 }, select: false }, "a f a:f", "y ~ keep(a + f + a:f)"],
  ])("give the other models: %j", (model, variables, printed) => {
    const { spec, outline } = prepared(model);
    expect([outline.variables.join(" "), formulaOf(spec.model, outline.variables)]).toEqual([variables, printed]);
  });

  test.each([{ exclude: ["a"] }, { family: "gamma" }, { predictors: ["f"] }, { offset: null, exposure: "a" }])(
    "can be the fix %j",
    (change) => {
      const model = { formula: "log(y) ~ a + f + offset(a)" };
      const { formula: _, ...expected } = withFix(parsed(model), change);
      const fixed = parsed(withFix(model, overFormula(parsed(model), { model: change }).model));
      expect({ ...fixed, formula: undefined }).toEqual(expected);
    },
  );
});

test("a forced pair that is collinear is refused under a g-prior", () => {
  const model = { formula: "y ~ keep(a * f + I(a * f))", prior: { coefficient: { type: "g" } } };
  expect(() => prepared(model)).toThrow('"a:f" is collinear');
});

test("the command and a form take a formula", async () => {
  const formula = "failed ~ keep(log(age)) + maker";
  const spec = JSON.stringify({ run });
  const { stdout } = await tempera(["fit", example("pumps.csv"), formula, "--spec", spec, "--threads", "1"]);
  expect(stdout).toContain(`\n${formula}\n`);
  expect(parseWith(specSchema, specIn(new Map([["formula", [formula]]]))).model).toEqual(parsed({ formula }));
});

describe("a computed column", () => {
  const formula = "log(y) ~ keep(log(`b c`)) + a";
  const withZero = { ...columns, "b c": b.with(6, 0) };

  test("names the file's row in which it is undefined, unless that row has no response", () => {
    const fault = 'In row 7, "log(`b c`)" has no finite value where "b c" is 0.';
    expect(() => prepared({ formula }, withZero)).toThrow(fault);
    expect(() => prepared({ formula }, withZero, { format: { skipRows: [2] } })).toThrow(fault);
    expect(prepared({ formula }, { ...withZero, y: columns.y.with(6, null) }).outline.rows.length).toBe(47);
    expect(prepared({ formula }, { ...columns, "b c": b.with(6, null) }).outline.rows.length).toBe(47);
    expect(() => prepared({ formula }, { ...columns, y: columns.y.with(4, 0) })).toThrow(/row 5/);
  });

  test("is refused if it reads what it cannot", () => {
    expect(() => prepared({ formula: "y ~ . + log(evnt)" })).toThrow(/position 13.*Did you mean "event"/);
    expect(() => prepared({ formula: "y ~ log(g)" })).toThrow(/"g", which is not numbers/);
    expect(() => prepared({ response: "y", computed: { a: "2 * f" } })).toThrow(/already has a column "a"/);
    expect(() => prepared({ response: "y", computed: { z: "a - mean(a)" } })).toThrow(/only its own row/);
  });

  test("is computed again for rows to predict, from a saved model too, and is in the report", async () => {
    const fitted = await fitModel({ columns }, specOf({ formula: "sqrt(y) ~ keep(log(`b c`)) + a" }));
    const own = { root: columns.y.map(Math.sqrt), a, logged: b.map(Math.log) };
    const byHand = await fitModel({ columns: own }, specOf({ response: "root", alwaysInclude: ["logged"] }));
    const [expected] = await byHand.predict({ columns: { a: [1], logged: [Math.log(2)] } });
    const rows = { columns: { "b c": [2, 0, "many", null], a: [1, 1, 1, 1] } };
    const errors = [/no finite value where "b c" is 0/, /"many", which is not a number/, /has no value/];
    expect(await loadModel(fitted.save()).predict(rows)).toEqual([
      expected,
      ...errors.map((error, i) => ({ row: i + 2, error: expect.stringMatching(error) })),
    ]);
    await expect(fitted.predict({ columns: { a: [1, 2] } })).rejects.toThrow('no column "b c"');
    expect(await fitted.report()).toContain("<code>sqrt(y) ~ keep(log(`b c`)) + a</code>");
  });

  test("is cross-validated, with baselines, and resumes to the same bits", () => {
    const model = {
      formula: "y ~ keep(log(`b c`):a) + f",
      prior: { terms: { f: { mean: 0.1, sd: 1, inclusion: 0.3 } } },
    };
    const spec = specOf(model, { validation: { folds: 2, baselines: ["lasso", "stepwise"] } });
    const [straight, paused] = [undefined, () => after(11)].map((pauses) => new Job(columns, spec).finish(pauses));
    expect(Object.keys(straight.validation).length).toBeGreaterThan(0);
    expect(paused).toEqual(straight);
  });

  test("leaves the columns that it reads to the advice", () => {
    const coded = { ...columns, a: a.map((value, i) => (i % 12 === 0 ? -999 : value)) };
    const { warnings } = prepared({ formula: "sqrt(y) ~ I(a^2)" }, coded).outline;
    expect(warnings.map(({ fix }) => fix)).toContainEqual({ format: { missing: { a: [-999] } } });
  });
});

test("each call in the manual's table from R is a valid model", () => {
  const rows = pageText("docs/formulas.md").match(/^\| `(lm|glm|lmer|glmer|coxph|survreg|brm)\(.*/gm);
  expect(rows.length).toBeGreaterThan(20);
  for (const row of rows) {
    const [, , formula, keys] = row.split(/(?<!\\)\|/).map((cell) => cell.replace(/[`\\]/g, ""));
    expect(() => parsed({ formula, ...JSON.parse(`{${keys}}`) }), row).not.toThrow();
  }
});
