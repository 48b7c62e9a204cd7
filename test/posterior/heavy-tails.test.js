import { expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { tailShapeOf } from "#src/posterior/heavy-tails.js";
import { Job } from "../engine/drive.js";

const shareFlagged = (draw) =>
  mean(
    range(100).map((seed) => {
      const random = new Random("tails", seed);
      return Number(tailShapeOf(new Float64Array(2000).map(() => draw(random))) > 0.7);
    }),
  );

test.each([
  ["a Cauchy", (random) => random.cauchy()],
  ["a lower tail with no mean", (random) => -1 / random.uniform()],
  ["a lognormal with an sd of 4", (random) => Math.exp(4 * random.normal())],
])("%s is nearly always flagged", (_, draw) => expect(shareFlagged(draw)).toBeGreaterThan(0.85));

test.each([
  ["a normal", (random) => random.normal()],
  ["a t with 4 degrees of freedom", (random) => random.normal() * Math.sqrt(2 / random.gamma(2))],
  ["a lognormal with an sd of 1", (random) => Math.exp(random.normal())],
  [
    "a normal that is 20 times as wide in 3% of draws",
    (random) => random.normal() * (random.uniform() < 0.03 ? 20 : 1),
  ],
  ["a far mode of 1%", (random) => random.normal() + (random.uniform() < 0.01 ? 100 : 0)],
  ["a rare event", (random) => Number(random.uniform() < 0.003)],
])("%s is hardly ever flagged", (_, draw) => expect(shareFlagged(draw)).toBeLessThan(0.04));

test("a result names a ratio whose denominator can be near zero, and nothing else", () => {
  const model = { type: "custom", parameters: { a: {} }, logDensity: "-a * a / 2", derived: { ratio: "1 / a" } };
  const messages = range(10).flatMap((seed) => {
    const { warnings } = new Job(undefined, { model, run: { seed, iterations: 1000 } }).finish();
    return warnings.filter(({ code }) => code === "heavy_tail").map(({ message }) => message);
  });
  // A Cauchy tail shows in about nineteen runs of twenty.
  expect(messages.length).toBeGreaterThanOrEqual(8);
  for (const message of messages) expect(message).toMatch(/^The draws of "ratio" have/);
});
