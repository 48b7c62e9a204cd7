import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { Lasso } from "#src/regression/baselines/lasso.js";
import { Stepwise } from "#src/regression/baselines/stepwise.js";
import { outlineRegression } from "#src/regression/outline-regression.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { regressionSchema } from "#src/spec/model.js";
import { generate, tableOf } from "../../support/tables.js";
import { CASES, WIDE } from "./cases.js";

const FROM_R = JSON.parse(readFileSync(new URL("reference.json", import.meta.url)));

function withModel({ model, data }, work) {
  const table = tableOf(data);
  const spec = regressionSchema.parse({ type: "regression", response: "y", prior: { factor: "dummies" }, ...model });
  const outline = outlineRegression(spec, table, STANDARD_LIMITS);
  return withArena((arena) => work(new RegressionModel(outline, table, arena), arena));
}

function lassoOn(problem) {
  return withModel(problem, (model, arena) => {
    const lasso = new Lasso(model, arena, new Random(1));
    lasso.foldOf.set(lasso.foldOf.map((_, row) => row % 10));
    while (!lasso.isDone) lasso.step();
    return { ...lasso.answer(), penalty: lasso.penaltyAt(lasso.state.best.place) };
  });
}

function stepwiseOn(problem) {
  return withModel(problem, (model) => {
    const stepwise = new Stepwise(model);
    const changes = [];
    while (!stepwise.isDone) {
      const before = stepwise.state.current.terms;
      stepwise.step();
      const { terms } = stepwise.state.current;
      const changed = model.free.find((term) => terms.includes(term) !== before.includes(term));
      const name = model.outline.variables[changed - model.firstVariable];
      if (name) changes.push(`${terms.includes(changed) ? "+" : "-"} ${name}`);
    }
    return { ...stepwise.answer(), changes };
  });
}

const largestGap = (found, expected) => Math.max(...expected.map((value, i) => Math.abs(found[i] - value)));

describe("the lasso agrees with cv.glmnet", () => {
  test.each([...CASES, WIDE])("$name", (problem) => {
    const [found, expected] = [lassoOn(problem), FROM_R[problem.name].lasso];
    expect(found.penalty / expected.penalty).toBeCloseTo(1, 3);
    expect([...found.coefficients].slice(1).map(Boolean)).toEqual(expected.coefficients.slice(1).map(Boolean));
    expect(largestGap(found.coefficients, expected.coefficients)).toBeLessThan(0.002);
    expect(found.sigma).toBeCloseTo(expected.sigma, 3);
  });
});

describe("stepwise selection agrees with step", () => {
  test.each(CASES)("$name", (problem) => {
    const [found, expected] = [stepwiseOn(problem), FROM_R[problem.name].stepwise];
    expect(found.changes).toEqual(expected.changes);
    expect(largestGap(found.coefficients, expected.coefficients)).toBeLessThan(1e-5);
    expect(found.sigma).toBeCloseTo(expected.sigma, 5);
  });

  test("and the cases include one where a variable leaves again", () => {
    expect(CASES.flatMap(({ name }) => FROM_R[name].stepwise.changes)).toContain("- x3");
  });
});

describe("awkward designs", () => {
  const data = generate({ rows: 40, slopes: [2, 0, 0] });

  test("stepwise selection stops at one column for two rows", () => {
    expect(stepwiseOn(WIDE).coefficients.filter(Boolean).length).toBe(20);
  });

  test("stepwise selection takes one of two twins", () => {
    const { changes } = stepwiseOn({ model: {}, data: { ...data, twin: data.x1.map((x) => -3 * x) } });
    expect(changes).toEqual(stepwiseOn({ model: {}, data }).changes);
  });

  test("an exact fit needs no further variable, and leaves some noise", () => {
    const exact = { model: {}, data: { ...data, y: data.x1.map((x) => 3 * x + 1) } };
    expect(stepwiseOn(exact).changes).toEqual(["+ x1"]);
    for (const { coefficients, sigma } of [stepwiseOn(exact), lassoOn(exact)]) {
      expect(largestGap(coefficients, [0, 1, 0, 0])).toBeLessThan(0.001);
      expect(sigma).toBeGreaterThan(0);
    }
  });

  test("separated classes get finite coefficients", () => {
    const separated = { model: {}, data: { ...data, y: data.x1.map((x) => Number(x > 0)) } };
    expect(stepwiseOn(separated).changes).toEqual(["+ x1"]);
    for (const { coefficients } of [stepwiseOn(separated), lassoOn(separated)]) {
      expect(coefficients.every(Number.isFinite)).toBe(true);
      expect(coefficients[1]).toBeGreaterThan(3);
    }
  });

  test("with every variable forced, both are least squares", () => {
    const forced = { model: { alwaysInclude: ["x1", "x2", "x3"] }, data };
    expect(largestGap(lassoOn(forced).coefficients, stepwiseOn(forced).coefficients)).toBeLessThan(1e-4);
  });
});
