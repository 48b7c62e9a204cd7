// Vectors, definitions, lags, summaries and prediction, as a user meets them.
import { describe, expect, test } from "vitest";
import { predict } from "#src/engine/engine.js";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { CustomDensities } from "#src/models/custom/custom-densities.js";
import { codesOf, Job, named, refusalOf } from "../../engine/drive.js";
import { tableOf } from "../../support/tables.js";

const DATA = { y: [1, 2.5, -3, 4, 2], x: [1, Number.NaN, 3, 4, 8], g: [..."abcab"], size: [10, 20, 30, 10, 20] };
const specOf = (parameters, rest) => ({ model: { type: "custom", parameters, ...rest }, run: { seed: 1 } });
const A = { a: { prior: "normal(0, 1)" } };
const BY = { a: { by: "g", prior: "normal(0, 1)" } };

/** The outline, and the log densities at the given coordinates. */
function evaluated(parameters, rest, coordinates) {
  const { problem, table } = new Job(DATA, {
    ...specOf(parameters, rest),
    sampler: { type: "pt", inverseTemperatures: [1, 0.5], proposalVariances: [1, 1] },
  });
  const point = { coordinates: Float64Array.from(coordinates) };
  new CustomDensities(problem.outline, table).posterior.evaluate(point);
  return { ...problem.outline, ...point, rows: [...problem.outline.rows] };
}

test.each([
  ["a * y", 6.5 * 2, [0, 1, 2, 3, 4]],
  ["sum(a * y)", 6.5 * 2, [0, 1, 2, 3, 4]],
  ["sum(a * y) + a", 7.5 * 2, [0, 1, 2, 3, 4]],
  ["a * (y - sum(y) / 5)^2", 27.8 * 2, [0, 1, 2, 3, 4]],
  ["a * mean(x)", 4 * 2, [0, 1, 2, 3, 4]],
  ["a * y * lag(y, 2)", (-3 + 10 - 6) * 2, [2, 3, 4]],
  ["a * lag(x, 1)", 8 * 2, [1, 3, 4]],
  [
    "a * lag(part, 1) * (y - mean(y)) / sd(y)",
    (4 * (-4.3 * 1.5 + 2.7 * -5.5 + 0.7 * 7)) / Math.sqrt(27.8 / 4),
    [2, 3, 4],
  ],
])("the logLikelihood %s is %d at a = 2", (logLikelihood, value, rows) => {
  const found = evaluated(A, { define: { part: "a * (y - lag(y, 1))" }, logLikelihood }, [2]);
  expect(found.logLikelihood).toBeCloseTo(value, 10);
  expect(found.rows).toEqual(rows);
});

test("a vector by a column is named by its levels, picked by column or level, and sees its groups' columns", () => {
  const parameters = { a: { by: "g", prior: "normal(size / 10, 1)" }, k: { size: 2, prior: "flat" } };
  const rest = { derived: { gap: "a[b] - a['a']", twice: "2 * a" }, logLikelihood: "a[g] * k[1 + (y > 2)]" };
  const found = evaluated(parameters, rest, [1, 2, 3, 10, 100]);
  expect(found.parameters).toEqual("a[a] a[b] a[c] k[1] k[2] gap twice[a] twice[b] twice[c]".split(" "));
  expect(found.logLikelihood).toBe(10 + 200 + 30 + 100 + 20);
  expect(found.logPrior).toBeCloseTo(-1.5 * Math.log(2 * Math.PI), 12);
});

test("a vector by a column has the levels of the rows that are only read at a lag", () => {
  const found = evaluated(
    { m: { by: "y", prior: "flat" } },
    { logLikelihood: "m[y] - lag(m[y], 1)" },
    [1, 2, 4, 8, 16],
  );
  expect(found.parameters).toEqual(["m[-3]", "m[1]", "m[2]", "m[2.5]", "m[4]"]);
  expect(found.logLikelihood).toBe(4 - 2);
});

test.each([
  [{ prior: "normal(0, s)", lower: 0 }, "halfnormal(s)"],
  [{ prior: "gamma(2, s)", lower: 0 }, "gamma(2, s)"],
  [{ prior: "lognormal(1, s)", lower: 0 }, "lognormal(1, s)"],
  [{ prior: "beta(s, 2)", lower: 0, upper: 1 }, "beta(s, 2)"],
])("the prior %j, as Stan has it, is %s", (bounded, prior) => {
  const [found, wanted] = [bounded, { prior }].map((a) =>
    evaluated({ s: { prior: "exponential(1)" }, a: { ...a, size: 2 } }, { logLikelihood: "a[1] * y" }, [0.3, -1, 2]),
  );
  expect(found.logPrior).toBeCloseTo(wanted.logPrior, 12);
  expect(found.logLikelihood).toBeCloseTo(wanted.logLikelihood, 12);
});

test.each([
  ["sum(a * y)", 5 * 6.5],
  ["a * y + sum(a * y)", 6 * 6.5],
])(
  "a job of format 1 with the logLikelihood %s keeps the density of its draws, and says so",
  (logLikelihood, value) => {
    const job = new Job(DATA, {
      ...specOf(A, { logLikelihood: "a * y" }),
      run: { seed: 1, chains: 1, warmup: 300, iterations: 500 },
    });
    const { facts, terrain, ...stored } = job.problem.outline;
    job.problem.outline = { ...stored, spec: { ...stored.spec, logLikelihood } };
    const result = job.finish();
    expect(Math.abs(result.parameters[0].mean - value)).toBeLessThan(0.2);
    expect(codesOf(result)).toContain("sum_repeated");
  },
);

test.each([
  [
    BY,
    { likelihood: "y ~ normal(a, 1)" },
    /"y" has a value for each row, and "a" has a value for each "g"|"a" has a value for each "g"/,
  ],
  [{ a: { by: "G ", prior: "flat" } }, { logLikelihood: "0" }, /no column "G "/],
  [{ a: { by: "g", prior: "normal(y, 1)" } }, { logLikelihood: "a[g]" }, /one value of "y" for each "g"/],
  [{ ...BY, b: { prior: "normal(a, 1)" } }, { logLikelihood: "b" }, /must have a single value/],
  [{ a: { by: "g", size: [2, 2], prior: "flat" } }, { logLikelihood: "0" }, /by and two sizes/],
  [{ a: { ordered: true, prior: "flat" } }, { logLikelihood: "0" }, /needs a size/],
  [{ a: { size: 3, prior: "flat", initial: [1, 2] } }, { logLikelihood: "0" }, /3 initial values/],
  [{ a: { size: 2, ordered: true, prior: "flat", initial: [2, 1] } }, { logLikelihood: "0" }, /2 rising initial/],
  [{ a: { size: 5000, prior: "flat" }, b: { prior: "flat" } }, { logLikelihood: "0" }, /at most 5000 parameters/],
  [BY, { logLikelihood: "a[1]" }, /no element 1. Its subscripts are "a", "b", "c"/],
  [A, { define: { a: "1" }, logLikelihood: "a" }, /"a" is given twice/],
  [A, { define: { p: "q", q: "p + a" }, logLikelihood: "p" }, /circle: p, q, p/],
  [A, { derived: { d: "a * y" }, logLikelihood: "a" }, /a value for each row/],
  [A, { logLikelihood: "a * lag(y, 5)" }, /5 rows before/],
  [A, { logLikelihood: "a * y - 0.5 * sum((a * y)^2)" }, /counted again for every row/],
  [A, { define: { m: "log(y) * a" }, likelihood: "y ~ normal(m, 1)" }, /"log\(y\)" .* is NaN in row 3/],
])("refuses %j with %j", (parameters, rest, message) => {
  expect(refusalOf(DATA, specOf(parameters, rest))).toMatchObject({
    status: 422,
    message: expect.stringMatching(message),
  });
});

test("refuses definitions that hang on each other more deeply than one expression may", () => {
  const define = Object.fromEntries(range(4000).map((i) => [`d${i}`, i > 0 ? `d${i - 1}` : "a * y"]));
  expect(refusalOf(DATA, specOf(A, { define, logLikelihood: "d3999" })).message).toMatch(/500 operations deep/);
});

test.each([1e-12, 1e9])("units of %d make no difference, even with flat priors and no initial values", (unit) => {
  const y = range(50).map((row) => unit * (1000 + 1e-3 * Math.sin(row)));
  const parameters = { m: { prior: "flat" }, s: { prior: "flat", lower: 0 } };
  const result = new Job({ y }, specOf(parameters, { likelihood: "y ~ normal(m, s)" })).finish();
  expect(result.diagnostics).toMatchObject({ converged: true, tempering: { reference: "normal" } });
  expect(Math.abs(result.parameters[0].mean - mean(y))).toBeLessThan(4 * result.parameters[0].mcse);
});

test("a derived quantity that is sometimes undefined has no figures, and does not keep a run from converging", () => {
  const result = new Job(
    undefined,
    specOf(A, { derived: { root: "sqrt(a)", isUp: "a > 0" }, logLikelihood: "-a^2" }),
  ).finish();
  expect(result.diagnostics).toMatchObject({ converged: true, tempering: { reference: "normal" } });
  expect(named(result.parameters, "root")).toMatchObject({ mean: null, interval: [null, null] });
  expect(named(result.parameters, "isUp").mean).toBeCloseTo(0.5, 1);
  expect(result.warnings).toEqual([{ code: "undefined_quantity", message: expect.stringContaining('"root"') }]);
});

describe("prediction", () => {
  const predicted = (data, parameters, rest) => {
    const job = new Job(data, { ...specOf(parameters, rest), run: { seed: 1, iterations: 1000 } });
    job.finish();
    return (rows) => predict(job.problem, job.checkpoints, tableOf(rows));
  };

  test("of a normal model is the exact one, with the fitted table's means and levels", () => {
    const random = new Random("prediction");
    const data = { g: range(40).map((row) => "uv"[row % 2]), x: range(40).map((row) => 10 + (row >> 1)) };
    data.y = data.x.map((x, row) => x + 5 * (row % 2) + random.normal());
    const parameters = { a: { by: "g", prior: "flat" }, b: { prior: "flat" } };
    const on = predicted(data, parameters, { likelihood: "y ~ normal(a[g] + b * (x - mean(x)), 2)" });
    const [good, unknown, gappy] = on({ g: ["v", "w", "u"], x: [19.5, 1, Number.NaN] });
    const centre = mean(data.y.filter((_, row) => row % 2 === 1));
    expect(good.mean).toBeCloseTo(centre, 1);
    for (const [side, z] of [-1.96, 1.96].entries()) {
      expect(Math.abs(good.interval[side] - centre - (z * 2) / Math.sqrt(20))).toBeLessThan(0.08);
      expect(Math.abs(good.predictiveInterval[side] - centre - z * 2 * Math.sqrt(1.05))).toBeLessThan(0.08);
    }
    expect(unknown.error).toMatch(/"g" is "w", which is not one of "u", "v"/);
    expect(gappy.error).toMatch(/"x" has no value/);
    expect(() => on({ g: ["u"] })).toThrow(/no column "x"/);
  });

  test("of a new group draws its effects from their priors, and leaves the other rows as they were", () => {
    const data = { g: ["p", "q", "p", "q"], h: ["p1", "q1", "p2", "q1"], u: [1, 2, 1, 2], y: [1, 3, 2, 4] };
    const parameters = {
      b: { by: "h", prior: "normal(a[g], 4)" },
      a: { by: "g", prior: "normal(10 * u, 3)" },
      c: { by: "g", prior: "normal(0, 1)", lower: 0 },
    };
    const on = predicted(data, parameters, { likelihood: "y ~ normal(b[h] + c[g] - mean(c), 12)" });
    const rows = { g: ["p", "r", "s"], h: ["p1", "r1", "s1"], u: [Number.NaN, 7, Number.NaN] };
    const [known, fresh, gappy] = on(rows);
    expect(known).toEqual(on({ g: ["p"], h: ["p1"] })[0]);
    expect({ ...fresh, row: 1 }).toEqual(on({ g: ["r"], h: ["r1"], u: [7] })[0]);
    // Four rows with a noise of 12 leave c at about its half-normal prior, whose variance is 1 - 2 / π.
    const variance = 3 ** 2 + 4 ** 2 + 1.5 * (1 - 2 / Math.PI);
    expect(Math.abs(fresh.mean - 70)).toBeLessThan(0.4);
    for (const [side, z] of [-1.96, 1.96].entries()) {
      expect(Math.abs(fresh.interval[side] - 70 - z * Math.sqrt(variance))).toBeLessThan(0.8);
      expect(Math.abs(fresh.predictiveInterval[side] - 70 - z * Math.sqrt(variance + 144))).toBeLessThan(0.8);
    }
    expect(gappy.error).toMatch(/"u" has no value/);
    expect(on({ g: ["p", "r"], h: ["p1", "r1"] })).toEqual([
      known,
      { row: 2, error: expect.stringMatching(/is new.*"u"/) },
    ]);
  });

  test("of counts has whole numbers for its interval, and a lag leaves the first rows out", () => {
    const on = predicted(
      { y: range(400).map(() => 20) },
      { r: { prior: "gamma(1, 1)" } },
      { likelihood: "y ~ poisson(r * lag(y, 1))" },
    );
    const [first, second] = on({ y: [10, 0] });
    expect(first.error).toMatch(/1 rows? earlier/);
    // R: qpois(c(0.025, 0.975), 10)
    expect(second.predictiveInterval).toEqual([4, 17]);
  });

  test("of a Cauchy outcome has no mean, and a model without likelihood has none at all", () => {
    const [{ mean, predictiveInterval }] = predicted(
      { y: [0] },
      { m: { prior: "normal(0, 0.001)" } },
      { likelihood: "y ~ cauchy(m, 1)" },
    )({ z: [1] });
    expect(mean).toBeNull();
    expect(predictiveInterval[1]).toBeCloseTo(12.706, 1);
    expect(() => predicted(DATA, A, { logLikelihood: "a * y" })(DATA)).toThrow(/no likelihood makes no predictions/);
  });
});
