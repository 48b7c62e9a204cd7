import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { range, sum } from "#src/math/statistics.js";
import { outlineRegression } from "#src/regression/outline-regression.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { NormalPosterior } from "#src/regression/sampling/quadratic/normal-posterior.js";
import { Ridge } from "#src/regression/sampling/quadratic/ridge.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";

const ROWS = 21;
const USED = 40;

function modelOf(width, arena) {
  const random = new Random("posterior", width);
  const names = ["y", ...range(width).map((j) => `x${j}`)];
  const draw = () => new Float64Array(ROWS).map(() => random.normal());
  const table = { rows: ROWS, columns: names.map((name) => ({ name, type: "number", values: draw() })) };
  const { model } = specSchema.parse({ model: { type: "regression", response: "y" } });
  return new RegressionModel(outlineRegression(model, table, STANDARD_LIMITS), table, arena);
}

function solveDirectly({ design, likelihood }, precisions, columns) {
  const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
  const entry = (i, j) => dot(design.column(i), design.column(j)) + (i === j ? precisions[i] : 0);
  const covariance = inverse(new Matrix(columns.map((i) => columns.map((j) => entry(i, j)))));
  const slopes = Matrix.columnVector(columns.map((i) => dot(design.column(i), likelihood.y)));
  return { means: covariance.mmul(slopes).getColumn(0), variances: covariance.diag() };
}

test.each([
  ["keeps its cross products", USED],
  ["is too wide to keep them", 1100],
])("columns may come and go in any order, in a design that %s", (_, width) => {
  withArena((arena) => {
    const model = modelOf(width, arena);
    const { precisions } = new Ridge(model);
    const toggles = fc.array(fc.integer({ min: 1, max: USED }), { maxLength: 150, size: "max" });
    const property = fc.property(toggles, (toggled) => {
      const posterior = new NormalPosterior(arena, model.sufficientStatistics, precisions);
      for (const column of [0, ...toggled]) {
        if (posterior.has(column)) posterior.leave(column, undefined);
        else if (posterior.probe(column)) posterior.enter(column);
      }
      const { size, columns, means, variances } = posterior.state;
      const exact = solveDirectly(model, precisions, [...columns.subarray(0, size)]);
      for (let i = 0; i < size; i++) {
        expect(means[i]).toBeCloseTo(exact.means[i], 10);
        expect(variances[i]).toBeCloseTo(exact.variances[i], 10);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});
