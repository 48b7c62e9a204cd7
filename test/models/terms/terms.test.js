import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { predict } from "#src/engine/result/products.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { after, fitted, Job, named, refusalOf, regression } from "../../engine/drive.js";
import { generate, tableOf } from "../../support/tables.js";

const quick = { run: { targetEss: 300, chains: 2 } };
const probabilityOf = ({ variables }, name) => named(variables, name).inclusion.probability;

function mixedTable(seed, rows = 80) {
  const random = new Random("mixed", seed);
  const { x1, x2 } = generate({ rows, seed });
  const g = range(rows).map(() => "aaabbcd"[random.below(7)]);
  const h = range(rows).map(() => "ppqr"[random.below(4)]);
  const y = x1.map(
    (x, i) => 0.4 * x + 0.5 * (g[i] === "b") * (1 + x) + 0.3 * (h[i] === "q") + 0.2 * x2[i] ** 2 + random.normal(),
  );
  return { x1, g, x2, h, y };
}

function predictionsOf(data, model, rows) {
  const job = new Job(data, regression(model, quick));
  const result = job.finish();
  return { result, predictions: predict(job.problem, job.checkpoints, tableOf(rows)) };
}

describe("no probability changes beyond Monte Carlo error", () => {
  const canonical = (name) => name.split(":").sort().join(":");
  test.each(["gaussian", "logistic"])("when levels are renamed and columns reordered, under %s", (family) => {
    const property = fc.property(fc.nat(), (seed) => {
      const random = new Random(seed);
      const table = mixedTable(seed);
      const data = family === "logistic" ? { ...table, y: table.y.map((y) => Number(y > 0.4)) } : table;
      const rename = (cells) => {
        const names = random.shuffle(["w", "x", "y", "z"]);
        return cells.map((cell) => names[[...new Set(cells)].indexOf(cell)]);
      };
      const other = Object.fromEntries(
        random.shuffle(Object.entries({ ...data, g: rename(data.g), h: rename(data.h) })),
      );
      const [first, second] = [data, other].map(
        (each) => fitted(each, { interactions: true, curves: true }, quick).variables,
      );
      for (const { name, inclusion } of first) {
        const twin = second.find((each) => canonical(each.name) === canonical(name)).inclusion;
        expect(Math.abs(inclusion.probability - twin.probability), name).toBeLessThan(
          4.5 * Math.hypot(inclusion.mcse, twin.mcse) + 0.002,
        );
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1 });
  });
});

test("renaming levels leaves the prior covariance of every term's fitted values exactly as it was", () => {
  const covariances = (data) => {
    const { problem, table } = new Job(data, regression({ interactions: true }));
    return withArena((arena) => {
      const model = new RegressionModel(problem.outline, table, arena);
      const between = (term, i, j) =>
        sum(model.columnsOf([term]).map((c) => model.design.column(c)[i] * model.design.column(c)[j]));
      return model.free.flatMap((term) => range(10).map((row) => between(term, row, 2 * row)));
    });
  };
  const data = mixedTable(1);
  const renamed = covariances({
    ...data,
    g: data.g.map((level) => (level === "a" ? "z" : level)),
    h: data.h.map((level) => (level === "r" ? "a" : level)),
  });
  for (const [i, entry] of covariances(data).entries()) expect(renamed[i]).toBeCloseTo(entry, 10);
});

// A Cox model with no events has no likelihood.
describe("sampling the prior alone reproduces inclusion.prior", () => {
  const chain = (count) => range(count - 1).map((i) => [`x${i + 1}`, `x${i + 2}`]);
  test.each([
    ["all pairs and curves", 4, { interactions: true, curves: true }],
    ["a forced parent", 4, { interactions: true, curves: ["x1", "x2"], alwaysInclude: ["x2"] }],
    [
      "some pairs",
      5,
      { interactions: chain(5), alwaysInclude: ["x1"], prior: { inclusion: { type: "bernoulli", probability: 0.7 } } },
    ],
    ["too many pairs to enumerate", 20, { interactions: chain(20) }],
  ])("with %s", (_, count, model) => {
    const data = generate({ rows: 12, slopes: range(count).map(() => 0) });
    const { variables } = fitted(
      { ...data, y: data.y.map(Math.exp), e: data.y.map(() => 0) },
      { ...model, event: "e" },
      { run: { targetEss: 1000, chains: 2 } },
    );
    expect(variables.length).toBeGreaterThan(count);
    for (const { name, inclusion } of variables)
      expect(Math.abs(inclusion.probability - inclusion.prior), name).toBeLessThanOrEqual(4.5 * inclusion.mcse);
  });
});

test("a factor of 40 levels with a clear F test is found, and a spec that states its prior keeps dummies", () => {
  const random = new Random("levels");
  const effects = range(40).map(() => 0.5 * random.normal());
  const data = { g: range(400).map((i) => `l${i % 40}`), y: range(400).map((i) => effects[i % 40] + random.normal()) };
  expect(probabilityOf(fitted(data, {}, quick), "g")).toBeGreaterThan(0.99);
  const factorOf = (prior) => new Job(data, regression({ prior })).problem.spec.model.prior.factor;
  expect([{}, { coefficient: { type: "normal" } }].map(factorOf)).toEqual(["exchangeable", "dummies"]);
});

test("a curve's columns are orthonormal, straight beyond the outer knots, and orthogonal to the line", () => {
  const x = range(101).map((i) => Math.exp(i / 40));
  const { problem, table } = new Job({ x, y: x.map(Math.sin) }, regression({ curves: true, standardize: false }));
  withArena((arena) => {
    const { design } = new RegressionModel(problem.outline, table, arena);
    const columns = range(4).map((column) => [...design.column(column)]);
    for (const j of [2, 3]) {
      expect(variance(columns[j])).toBeCloseTo(1, 10);
      for (const k of range(j)) expect(sum(columns[j].map((value, i) => value * columns[k][i]))).toBeCloseTo(0, 8);
      const slope = (i) => (columns[j][i + 1] - columns[j][i]) / (x[i + 1] - x[i]);
      for (const [a, b] of [
        [0, 4],
        [95, 99],
      ])
        expect(slope(a)).toBeCloseTo(slope(b), 8);
      for (const [a, b] of [
        [4, 5],
        [94, 95],
      ])
        expect(slope(a)).not.toBeCloseTo(slope(b), 8);
    }
  });
});

test.each([true, false])(
  "interactions and curves are found, reported and predicted, with standardize %s",
  (standardize) => {
    const random = new Random("surface");
    const truth = (a, b, g) => 1 + a + 0.8 * (a - 3) * b + Math.sin(b) + (g === "q" ? 0.5 * a : 0);
    const [a, b, g] = [() => 3 + random.normal(), () => 4 * random.uniform(), () => "pqr"[random.below(3)]].map(
      (cell) => range(600).map(cell),
    );
    const y = a.map((_, i) => truth(a[i], b[i], g[i]) + 0.1 * random.normal());
    const rows = { a: [2, 3, 4.5], b: [0.5, 2, 3], g: ["p", "q", "r"] };
    const { result, predictions } = predictionsOf(
      { a, b, g, y },
      { standardize, interactions: true, curves: true },
      rows,
    );
    expect(result.medianModel).toEqual(["a", "b", "g", "curve(b)", "a:b", "a:g"]);
    expect(named(result.parameters, "a:b").mean).toBeCloseTo(0.8, 1.5);
    expect(named(result.parameters, "a:g[q]").mean).toBeCloseTo(0.5, 1.2);
    for (const [i, row] of predictions.entries())
      expect(row.mean).toBeCloseTo(truth(rows.a[i], rows.b[i], rows.g[i]), 1);
  },
);

describe("random intercepts", () => {
  const random = new Random("units");
  const effects = range(60).map(() => 2 * random.normal());
  const unit = range(360).map((i) => i % 60);
  const x = unit.map(() => random.normal());
  const data = {
    unit,
    x,
    between: unit.map((j) => Math.sin(j)),
    y: unit.map((j, i) => 10 + x[i] + effects[j] + 0.5 * random.normal()),
  };

  test("give each unit's effect, which prediction uses for a known unit and averages over for a new one", () => {
    const rows = { unit: [7, 1000, null], x: [0, 0, 0], between: [0, 0, 0] };
    const { result, predictions } = predictionsOf(data, { randomIntercept: "unit", unitEffects: true }, rows);
    expect(result.variables.map(({ name }) => name)).toEqual(["x", "between"]);
    expect(named(result.parameters, "sd(unit)").mean / Math.sqrt(variance(effects))).toBeCloseTo(1, 1);
    expect(named(result.parameters, "sigma").mean).toBeCloseTo(0.5, 1);
    const errors = result.units[0].effects.map((each) => each.mean - effects[each.unit]);
    expect(Math.sqrt(variance(errors))).toBeLessThan(0.3);
    const [known, fresh, unnamed] = predictions;
    const widthOf = ({ predictiveInterval: [lower, upper] }) => (upper - lower) / (2 * 1.96);
    expect(Math.abs(known.mean - 10 - effects[7])).toBeLessThan(0.6);
    expect(widthOf(known)).toBeLessThan(0.7);
    expect(fresh.mean).toBeCloseTo(10 + mean(effects), 0.5);
    const [tau, sigma, level] = ["sd(unit)", "sigma", "(Intercept)"].map((name) => named(result.parameters, name));
    expect(widthOf(fresh) / Math.hypot(tau.mean, sigma.mean, level.sd)).toBeCloseTo(1, 1);
    expect(unnamed).toEqual({ ...fresh, row: 3 });
  });

  test("keep a unit's rows in one fold, and resume to the same bits", () => {
    const spec = regression(
      { randomIntercept: "unit", unitEffects: true },
      { run: { iterations: 50, chains: 1 }, validation: { folds: 3, baselines: ["lasso"] } },
    );
    const job = new Job(data, spec);
    expect(unit.map((j) => job.problem.folds[j])).toEqual([...job.problem.folds]);
    const result = job.finish();
    expect(result.validation.methods[0].squaredError.estimate).toBeGreaterThan(0.8 * variance(effects));
    expect(new Job(data, spec).finish(() => after(97))).toEqual(result);
  });
});

test.each([
  [{ randomIntercept: "nobody" }, "model.randomIntercept", /no column "nobody"/],
  [{ randomIntercept: "g:nobody" }, "model.randomIntercept", /no column "nobody"/],
  [{ randomIntercept: "g:y" }, "model.randomIntercept", /cannot be the response/],
  [{ randomIntercept: "row" }, "model.randomIntercept", /one row for each group/],
  [{ randomIntercept: "g", predictors: ["g", "x1"] }, "model.predictors.0", /also the randomIntercept/],
  [{ randomIntercept: "g", prior: { coefficient: { type: "g" } } }, "model.prior.coefficient", /no randomIntercept/],
  [{ interactions: [["x1", "x9"]] }, "model.interactions.0.1", /no column "x9"/],
  [{ interactions: [["x1", "x2"]], exclude: ["x2"] }, "model.interactions.0.1", /not among the predictors/],
  [{ interactions: [["x1", "x1"]] }, "model.interactions.0", /itself/],
  [{ curves: ["few"] }, "model.curves.0", /too few values/],
  [{ curves: ["g"] }, "model.curves.0", /is a factor/],
])("%j is refused", (model, path, message) => {
  const data = { ...mixedTable(1), row: range(80), few: range(80).map((i) => i % 9) };
  expect(refusalOf(data, regression(model))).toEqual({ status: 422, path, message: expect.stringMatching(message) });
});
