// A variable's own prior is in the data's units. The joint-distribution test is in wider-models.test.js.
import { fit } from "tempera";
import { expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { Job } from "../../engine/drive.js";

const random = new Random("term priors");
const column = (cell) => range(30).map(cell);
const dose = column(() => 500 + 40 * random.normal());
const columns = {
  y: column((i) => 0.12 * dose[i] + 10 * random.normal()),
  dose,
  arm: column((i) => "pqqrrr"[i % 6]),
  a: column(() => random.normal()),
  b: column(() => random.normal()),
};
const specOf = (formula, prior, more, rest) => ({
  model: { type: "regression", formula, prior, ...more },
  run: { seed: 1 },
  ...rest,
});
const outlineOf = (...given) => new Job(columns, specOf(...given)).problem.outline;

test.each(["auto", "tempered"])(
  "%s gives the exact posterior of a slope with its own mean, sd and chance",
  async (type) => {
    const own = { mean: 0.1, sd: 0.03, inclusion: 0.3 };
    // This noise prior holds σ² at the response's variance.
    const prior = { terms: { dose: own }, noise: { shape: 1e7, rate: 1e7 } };
    const { variables, parameters } = await fit(
      { columns },
      specOf("y ~ dose", prior, {}, { sampler: { type }, run: { seed: 1, chains: 2, iterations: 4000 } }),
    );
    const x = dose.map((value) => value - mean(dose));
    const precision = sum(x.map((value) => value * value)) / variance(columns.y) + own.sd ** -2;
    const centre =
      (sum(x.map((value, i) => value * columns.y[i])) / variance(columns.y) + own.mean / own.sd ** 2) / precision;
    const factor = Math.exp((centre ** 2 * precision - (own.mean / own.sd) ** 2) / 2) / (own.sd * Math.sqrt(precision));
    const odds = (factor * own.inclusion) / (1 - own.inclusion);
    const [{ inclusion }, slope] = [variables[0], parameters.find(({ name }) => name === "dose")];
    expect(inclusion.prior).toBe(own.inclusion);
    expect(Math.abs(inclusion.probability - odds / (1 + odds))).toBeLessThan(4 * inclusion.mcse + 1e-3);
    expect(Math.abs(slope.mean - (centre * odds) / (1 + odds))).toBeLessThan(4 * slope.mcse);
    expect(Math.abs(slope.ifIncluded.sd * Math.sqrt(precision) - 1)).toBeLessThan(0.1);
  },
);

test("a narrow prior is that of each difference from the reference, and of a pair's coefficient", async () => {
  const terms = { arm: { mean: 3, sd: 0.01 }, "a:dose": { mean: -0.2, sd: 1e-4 } };
  const { parameters } = await fit(
    { columns },
    specOf("y ~ keep(arm + dose:a)", { terms }, { reference: { arm: "q" } }),
  );
  for (const [name, own] of Object.entries({ "arm[p]": terms.arm, "arm[r]": terms.arm, "dose:a": terms["a:dose"] })) {
    const found = parameters.find((each) => each.name === name);
    expect(Math.abs(found.mean - own.mean) / own.sd, name).toBeLessThan(0.15);
    expect(Math.abs(found.sd / own.sd - 1), name).toBeLessThan(0.1);
  }
});

test("a pair's prior probability follows its parents' own chances, and leaves forced pairs out", () => {
  const { variables, priorInclusion } = outlineOf("y ~ keep(dose:arm) + dose:a + a:b", {
    terms: { a: { inclusion: 0.2 } },
  });
  const expected = { dose: 1, arm: 1, a: 0.2, b: 0.5, "dose:arm": 1, "dose:a": 0.1 / 2 + 0.1 / 3, "a:b": 0.1 / 3 };
  for (const [i, name] of variables.entries()) expect(priorInclusion[i], name).toBeCloseTo(expected[name], 12);
});

test.each([
  ["y ~ dose", { terms: { dos: { sd: 1 } } }, /no variable.*Did you mean "dose"/],
  ["y ~ dose", { terms: { "(Intercept)": { sd: 1 } } }, /prior.intercept/],
  ["y ~ dose", { terms: { dose: { mean: 1 } } }, /give an sd/],
  ["y ~ dose", { terms: { dose: { inclusion: 1 } } }, /alwaysInclude/],
  ["y ~ dose", { terms: { dose: { sd: 1e-30 } } }, /out of all proportion/],
  ["y ~ keep(dose)", { terms: { dose: { inclusion: 0.5 } } }, /in every model/],
  ["y ~ a * b", { terms: { "a:b": { inclusion: 0.5 } } }, /depends on its parents/],
  ["y ~ s(a)", { terms: { "curve(a)": { sd: 1 } } }, /takes no sd/],
  ["arm ~ dose", { terms: { dose: { sd: 1 } } }, /each class/],
  ["y ~ dose", { terms: { dose: { sd: 1 } }, coefficient: { type: "g" } }, /g-prior/],
])("%s with %j is refused", (formula, prior, says) => {
  expect(() => outlineOf(formula, prior)).toThrow(says);
});

test.each(["adaptive-ims", "adaptive-gvs", "gvs", "kuo-mallick", "rjmcmc", "ssvs"])("%s refuses them", (type) => {
  expect(() => outlineOf("y ~ dose", { terms: { dose: { sd: 1 } } }, {}, { sampler: { type } })).toThrow(
    /no prior.terms/,
  );
});
