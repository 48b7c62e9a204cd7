// What the page makes of specs and messages, without a browser.
import { fitModel } from "tempera";
import { expect, test } from "vitest";
import { comparisonOf } from "#src/report/comparison.js";
import { askedSpec } from "../../dist/web/asked-spec.js";
import { inPageWords } from "../../dist/web/page-words.js";
import { generate } from "../support/tables.js";

test.each([
  [
    "If the first row is a header, set format.header to true.",
    "If the first row is a header, set ‘Header row’ to Yes.",
  ],
  ['Fill it in, or set missing to "drop".', "Fill it in, or set ‘Rows with gaps’ to ‘Leave them out’."],
  ["Or list the column in model.exclude.", "Or give the column the role ‘Leave out’."],
  ["Name that column in randomIntercept.", "Give that column the role ‘Unit (random intercept)’."],
  ["Try another prior.inclusion.", "Try another prior.inclusion (under ‘Other settings’)."],
  ['Column "model.exclude" has no event.', 'Column "model.exclude" has no event.'],
])("%s", (message, shown) => expect(inPageWords(message)).toBe(shown));

const columns = generate({ rows: 30 });
const run = { seed: 1, chains: 1, iterations: 50, warmup: 50 };
const fitted = (keys) => fitModel({ columns }, { model: { type: "regression", ...keys }, run });

test("a job's spec comes back as it was asked, without what its formula or its table filled in", async () => {
  const formula = "y ~ keep(x1) + I(x2^2) + x3";
  const { spec, result } = await fitted({ formula, family: "student-t" });
  expect(askedSpec(spec, result)).toEqual({ model: { type: "regression", formula, family: "student-t" }, run });
  const stated = await fitted({ response: "y", prior: { inclusion: { type: "beta-binomial", b: 7 } } });
  expect(askedSpec(stated.spec, stated.result).model.prior).toEqual({
    inclusion: { type: "beta-binomial", a: 1, b: 7 },
  });
});

test("fits are compared only on the same response", async () => {
  const [good, poor, other] = await Promise.all(["y ~ x1", "y ~ x2", "x1 ~ x2"].map((formula) => fitted({ formula })));
  expect(comparisonOf(good, poor).verdict).toMatch(/^The earlier fit predicts left-out rows better/);
  expect(comparisonOf(good, other).verdict).toContain("different responses");
});
