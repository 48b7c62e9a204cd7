import fc from "fast-check";
import { expect, test } from "vitest";
import { withArena } from "#src/math/kernels/arena.js";
import { ColumnMatrix } from "#src/math/kernels/column-matrix.js";
import { ROUGH_SPARE, RoughColumns, RoughVector } from "#src/math/kernels/rough-columns.js";
import { SingleColumns, toSingles } from "#src/math/kernels/single-columns.js";
import { Random } from "#src/math/random.js";
import { innerProduct, range, sum, sumOfSquares } from "#src/math/statistics.js";

/** Checks a property on matrices of many shapes, whose columns have very different scales. */
function onManyMatrices(tallest, holds) {
  const shapes = [fc.integer({ min: 1, max: tallest / 8 }), fc.integer({ min: 5, max: 11 }), fc.nat()];
  const property = fc.property(...shapes, (eights, width, seed) =>
    withArena((arena) => {
      const random = new Random(seed);
      const matrix = new ColumnMatrix(arena, 8 * eights, width);
      const fill = (values, scale = 1) => {
        values.set(values.map(() => scale * random.normal()));
        return values;
      };
      for (const column of range(width)) fill(matrix.column(column), 10 ** (random.below(9) - 4));
      holds({ matrix, arena, random, vector: () => fill(arena.doubles(matrix.height)) });
    }),
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
}

function roughProducts(matrix, vector, arena, from = 0) {
  const [rough, out] = [new RoughColumns(arena, matrix), arena.doubles(matrix.width + ROUGH_SPARE)];
  const list = arena.integers(matrix.width);
  list.set(range(matrix.width));
  rough.project(out, list, from, matrix.width - from, new RoughVector(arena, matrix.height).load(vector));
  return [...out.subarray(0, matrix.width - from)];
}

test("a rough product is within 5% of a product's usual size, and the same in any batch", () => {
  onManyMatrices(400, ({ matrix, arena, vector }) => {
    const v = vector();
    const products = roughProducts(matrix, v, arena);
    products.forEach((product, column) => {
      const usual = Math.sqrt((sumOfSquares(matrix.column(column)) * sumOfSquares(v)) / v.length);
      expect(Math.abs(product - innerProduct(matrix.column(column), v))).toBeLessThan(0.05 * usual);
    });
    expect(roughProducts(matrix, v, arena, 3)).toEqual(products.slice(3));
  });
});

test("rough products do not overflow on a constant column, and are zero with zeros", () => {
  onManyMatrices(40_000, ({ matrix, arena }) => {
    matrix.column(0).fill(3);
    matrix.column(1).fill(0);
    const [ofConstant, ofZeros] = roughProducts(matrix, arena.doubles(matrix.height).fill(-2), arena);
    expect(Math.abs(ofConstant / (-6 * matrix.height) - 1)).toBeLessThan(0.01);
    expect(Math.abs(ofZeros)).toBe(0);
    expect(roughProducts(matrix, arena.doubles(matrix.height), arena).map(Math.abs)).toEqual(
      range(matrix.width).map(() => 0),
    );
  });
});

test("the shape along a line of up to five columns equals a plain loop's, to single precision", () => {
  onManyMatrices(200, ({ matrix, arena, random, vector }) => {
    const [count, list, steps, out] = [1 + random.below(5), arena.integers(5), arena.doubles(5), arena.doubles(2)];
    list.set(random.shuffle(range(5)));
    steps.set([1, ...range(4).map(() => random.normal())]);
    const [r, w] = [vector(), vector()];
    w.set(w.map(Math.abs));
    const [residuals, weights] = [arena.singles(r.length), arena.singles(r.length)];
    toSingles(residuals, r);
    toSingles(weights, w);
    const singles = new SingleColumns(arena, matrix);
    singles.choose(list, count);
    singles.shapeAlong(out, steps, residuals, weights);
    const d = r.map((_, row) => sum(range(count).map((i) => steps[i] * matrix.column(list[i])[row])));
    expect(Math.abs(out[0] - innerProduct(d, r))).toBeLessThan(1e-5 * Math.sqrt(sumOfSquares(d) * sumOfSquares(r)));
    expect(out[1] / sum(d.map((x, row) => x * x * w[row]))).toBeCloseTo(1, 4);
  });
});
