import fc from "fast-check";
import { expect, test } from "vitest";
import { range, sum } from "#src/math/statistics.js";
import { BatchSums } from "#src/posterior/batch-sums.js";
import { copy, restore } from "#src/storage/state.js";

const WIDTH = 3;

test("batch sums are those of consecutive iterations, in order and without zeros, however they double or pause", () => {
  const holds = (iterations, halfCapacity, pauseEvery) => {
    let batches = new BatchSums(WIDTH, 2 * halfCapacity);
    iterations.forEach((additions, i) => {
      batches.advance();
      for (const [quantity, value] of additions) batches.add(quantity, value);
      if (i % pauseEvery > 0) return;
      batches.trim();
      const saved = copy(batches);
      batches = new BatchSums(WIDTH, 2 * halfCapacity);
      restore(batches, saved);
    });
    batches.trim();
    const { size, places, values } = batches.state;
    expect(Math.ceil(iterations.length / size)).toBeLessThanOrEqual(2 * halfCapacity);
    const expected = range(WIDTH).flatMap((quantity) =>
      range(2 * halfCapacity).map((batch) => {
        const additions = iterations.slice(batch * size, (batch + 1) * size).flat();
        return [batch * WIDTH + quantity, sum(additions.map(([to, value]) => (to === quantity ? value : 0)))];
      }),
    );
    expect(Array.from(places, (place, entry) => [place, values[entry]])).toEqual(expected.filter(([, total]) => total));
  };
  const additions = fc.array(fc.tuple(fc.nat(WIDTH - 1), fc.integer({ min: -2, max: 2 })), { maxLength: 3 });
  const small = fc.integer({ min: 1, max: 8 });
  fc.assert(fc.property(fc.array(additions, { size: "large" }), small, small, holds), { seed: 1 });
});
