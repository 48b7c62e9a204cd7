import { expect, test } from "vitest";
import { expand } from "#src/expression/language/compile.js";
import { totalOverDistinctRows } from "#src/expression/tape/equal-rows.js";
import { gradientOf } from "#src/expression/tape/reverse-mode.js";
import { Formula, stepsBehind, Tape } from "#src/expression/tape/tape.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";

const [rows, groups] = [200, 5].map((length) => ({ description: "each", length }));

test.each([
  ["bernoulli_logit_lpmf(k, a + b * x)", 20],
  ["poisson_log_lpmf(k, a) * x + a * b", 20],
  ["normal_lpdf(y, a + b * x, exp(b))", 10],
  ["(a - y)^2 * b", 5],
  ["normal_lpdf(y, a, exp(b * x))", 200],
])("%s has the same sum and gradient on %i rows as on all", (text, left) => {
  const [random, tape] = [new Random(text), new Tape()];
  const column = (draw) => range(rows.length).map(draw);
  const [effects, b] = [tape.input(groups), tape.input()];
  const a = tape.gather(effects, { axis: rows, indices: Int32Array.from(column(() => random.below(groups.length))) });
  const [k, x, y] = [() => random.below(2), () => random.below(2), () => 1e3 + random.normal()].map((draw) =>
    tape.column(column(draw), rows),
  );
  const term = expand(text, { a, b, k, x, y }, tape);
  const merged = totalOverDistinctRows(term, rows, tape);
  expect(Math.max(...stepsBehind(merged).map(({ axis }) => axis?.length ?? 1))).toBe(left);
  tape.set(
    effects,
    range(groups.length).map(() => random.normal()),
  );
  tape.set(b, [random.normal()]);
  const [found, wanted] = [merged, tape.apply("sum", term)].map((sum) =>
    [sum, ...gradientOf(sum, [effects, b], tape)].flatMap((step) => [...new Formula(step).evaluate()]),
  );
  for (const [i, value] of wanted.entries()) expect(found[i] / value).toBeCloseTo(1, 10);
});
