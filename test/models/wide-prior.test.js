import { expect, test } from "vitest";
import { memberFinder, membersOf, parseBatch } from "#src/engine/batch/members.js";
import { fit } from "#src/index.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { withFix } from "#src/spec/fix.js";
import { withFormerInclusion } from "#src/spec/former-defaults.js";
import { limitsFrom } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";

const MODEL = { type: "regression", response: "y" };
const RUN = { seed: 1, iterations: 40, chains: 2 };

function tableOf(rows, width, effects) {
  const random = new Random("wide prior");
  const x = range(width).map(() => range(rows).map(() => random.normal()));
  const y = range(rows).map((row) => range(effects).reduce((total, j) => total + x[j][row], 0.2 * random.normal()));
  return { columns: { ...Object.fromEntries(x.map((column, j) => [`x${j}`, column])), y } };
}

test.each([
  ["as many variables as rows", 30, {}, { a: 1, b: 2 }],
  ["more variables than rows", 40, {}, { a: 5, b: 15 }],
  ["too many forced for the free to outnumber the rows", 31, { alwaysInclude: ["x0"] }, { a: 1, b: 2 }],
  ["a stated prior", 40, { prior: { inclusion: { type: "beta-binomial" } } }, { a: 1, b: 3 }],
])("the prior on the models, with %s", async (_, width, keys, expected) => {
  const { spec, warnings } = await fit(tableOf(30, width, 2), { model: { ...MODEL, ...keys }, run: RUN });
  expect(spec.model.prior.inclusion).toEqual({ type: "beta-binomial", ...expected });
  expect(warnings.map(({ code }) => code)).not.toContain("prior_limits_size");
});

test("a posterior in the prior's tail gets a warning, which its fix lifts", async () => {
  const data = tableOf(140, 150, 26);
  const warningIn = ({ warnings }) => warnings.find(({ code }) => code === "prior_limits_size");
  const result = await fit(data, { model: MODEL, run: RUN });
  // The 95% point of the beta-binomial distribution with n = 150, a = 5 and b = 70.
  expect(warningIn(result).message).toContain("more than 20 ");
  const mended = await fit(data, withFix(result.spec, warningIn(result).fix));
  expect(mended.spec.model.prior.inclusion).toEqual({ type: "beta-binomial", a: 1, b: 14 });
  expect(warningIn(mended)).toBeUndefined();
});

test("the former default gives the text that stored fingerprints have", () => {
  const textOf = (spec) => JSON.stringify(spec.model.prior);
  const prior = { factor: "dummies", coefficient: { type: "cauchy" }, terms: { x: { sd: 1 } } };
  const stated = specSchema.parse({ model: { ...MODEL, prior: { ...prior, inclusion: { type: "beta-binomial" } } } });
  expect(textOf(withFormerInclusion(specSchema.parse({ model: { ...MODEL, prior } })))).toBe(textOf(stated));
});

test("a batch that was stored under the former default keeps it", () => {
  const limits = limitsFrom({});
  const members = membersOf(parseBatch({ model: MODEL, variants: [{}] }, limits), undefined, limits);
  const { spec, responses } = members;
  const priorOf = (stored) => memberFinder(stored, undefined)(0).spec.model.prior.inclusion;
  expect([priorOf(members), priorOf({ spec, responses })]).toEqual([undefined, { type: "beta-binomial", a: 1 }]);
});
