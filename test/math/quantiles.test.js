import { expect, test } from "vitest";
import { normalCumulative } from "#src/math/cumulative.js";
import { normalMixtureQuantile } from "#src/math/normal-mixture-quantile.js";
import { Random } from "#src/math/random.js";
import { centralInterval, mean, quantileOfSorted, TAILS } from "#src/math/statistics.js";

test("a central interval has the bits that sorting gives, whatever the order and the ties", () => {
  const random = new Random("quantiles");
  const shapes = [
    () => random.normal(),
    () => Math.exp(4 * random.normal()),
    () => Math.round(random.normal()),
    () => 7,
    (i) => i,
    (i) => -(i % 8),
    () => (random.uniform() < 0.03 ? Infinity : random.normal()),
    (i) => (i === 17 ? Number.NaN : random.normal()),
  ];
  for (let trial = 0; trial < 160; trial++) {
    const length = trial < 8 ? 1024 : 1 + Math.floor(2000 * random.uniform());
    const values = new Float64Array(length).map((_, i) => shapes[trial % shapes.length](i) + 0);
    const [before, sorted] = [values.slice(), values.toSorted()];
    expect(centralInterval(values).map((end) => end + 0)).toEqual(
      TAILS.map((tail) => quantileOfSorted(sorted, tail) + 0),
    );
    expect(Buffer.from(values.buffer).equals(Buffer.from(before.buffer))).toBe(true);
  }
});

test("a normal mixture's quantile has its probability, or is NaN", () => {
  const random = new Random("mixture");
  let settled = 0;
  for (let trial = 0; trial < 100; trial++) {
    const [spread, scale] = [10 ** (3 * random.uniform() - 2), 10 ** (8 * random.uniform() - 4)];
    const centres = new Float64Array(200).map(() => scale * spread * random.normal());
    const sds = centres.map(() => scale * Math.exp(0.3 * random.normal()));
    const x = normalMixtureQuantile(centres, sds, 1, 0.975, 2 * scale * Math.hypot(1, spread));
    if (Number.isNaN(x)) continue;
    settled++;
    expect(mean(centres.map((centre, i) => normalCumulative((x - centre) / sds[i])))).toBeCloseTo(0.975, 5);
  }
  expect(settled).toBeGreaterThan(95);
});
