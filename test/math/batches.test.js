import fc from "fast-check";
import { expect, test } from "vitest";
import { BatchSums, batchMeans, totalOf } from "#src/math/batches.js";
import { mean, range, sum } from "#src/math/statistics.js";

test("batches hold the means of consecutive stretches, in bounded room, however often they double", () => {
  const holds = (values, halfCapacity) => {
    const batches = new BatchSums(2, 2 * halfCapacity);
    for (const value of values) {
      batches.advance();
      batches.add(1, value);
    }
    const { state } = batches;
    expect(state.sums.length).toBeLessThanOrEqual(4 * halfCapacity);
    expect([totalOf(state, 0), totalOf(state, 1)]).toEqual([0, sum(values)]);
    for (const stretch of [state.size, 2 * state.size]) {
      const means = new Float64Array(Math.max(0, Math.floor(values.length / stretch) - 1));
      batchMeans(state, 1, stretch, 1, means);
      expect([...means]).toEqual(
        range(means.length).map((i) => mean(values.slice((i + 1) * stretch, (i + 2) * stretch))),
      );
    }
  };
  const small = fc.integer({ min: 1, max: 8 });
  fc.assert(fc.property(fc.array(fc.nat(99), { size: "large" }), small, holds), { seed: 1 });
});
