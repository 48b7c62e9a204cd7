// The further families and the keys that change a family, against R and against the joint distribution.
import { describe, expect, test } from "vitest";
import { regression as kind } from "#src/engine/kinds/regression-kind.js";
import { predict } from "#src/engine/result/products.js";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { fitted, Job, named, regression } from "../../engine/drive.js";
import { discrepancies } from "../../support/averages.js";
import { planChain, RegressionChain } from "../../support/regression-chain.js";
import { tableOf } from "../../support/tables.js";
import { PlainModel } from "../../support/wide-joint.js";
import reference from "./further.json" with { type: "json" };
import { FURTHER, furtherTable } from "./further-tables.js";

test.each(Object.keys(FURTHER))("%s, with every variable forced and a wide prior, agrees with R", (name) => {
  const [keys] = FURTHER[name];
  const alwaysInclude = Object.keys(reference[name]).filter((each) => each.startsWith("x"));
  const prior = { coefficient: { type: "normal", sd: 100 }, intercept: { sd: 100 } };
  const job = new Job(
    furtherTable(name),
    regression({ ...keys, alwaysInclude, prior }, { run: { targetEss: 800, chains: 1 } }),
  );
  const { parameters, warnings, fit } = job.finish();
  expect(warnings).toEqual([]);
  expect(parameters.map((each) => each.name).sort()).toEqual(Object.keys(reference[name]).sort());
  for (const [parameter, [estimate, se]] of Object.entries(reference[name])) {
    expect(Math.abs(named(parameters, parameter).mean - estimate) / se, parameter).toBeLessThan(0.3);
    expect(Math.abs(named(parameters, parameter).sd / se - 1), parameter).toBeLessThan(0.12);
  }
  expect(fit.logScore.estimate).toBeGreaterThan(fit.logScore.baseline);

  // A new row's interval is for its uncensored response.
  const fresh = furtherTable(name, 300);
  const ends = predict(job.problem, job.checkpoints, tableOf(fresh)).map((row) => row.predictiveInterval);
  if (keys.event || keys.censoring) return expect(ends.every(([lower, upper]) => lower < upper)).toBe(true);
  const covered = mean(ends.map(([lower, upper], i) => Number(lower <= fresh.y[i] && fresh.y[i] <= upper)));
  expect(covered).toBeGreaterThan(0.91);
});

test.each(["weibull", "intervals", "beta-binomial", "hurdle costs"])(
  "cross-validation of %s agrees with leave-one-out",
  (name) => {
    const more = { run: { targetEss: 200, chains: 1 }, validation: { folds: 4 } };
    const { fit, validation } = fitted(furtherTable(name, 200), FURTHER[name][0], more);
    expect(Math.abs(validation.methods[0].logLoss.estimate + fit.logScore.estimate)).toBeLessThan(0.05);
  },
);

/** A plain model whose rows are changed as its spec's keys say. */
class ChangedModel extends PlainModel {
  constructor(spec, data) {
    super(spec, data);
    this.plain = this.family;
    this.zeros = spec.hurdle ?? spec.zeroInflation;
    this.further = Object.entries({ zero: this.zeros, dispersion: spec.dispersion }).filter(([, list]) => list?.length);
    const terms = this.further.flatMap(([predictor, list]) => list.map((name) => `${name}@${predictor}`));
    this.variables.push(...terms);
    this.family = {
      ...this.plain,
      names: [...(this.plain.names ?? []), ...terms, ...(this.zeros ? ["(Intercept)@zero"] : [])],
    };
  }

  drawPrior(random) {
    const state = super.drawPrior(random);
    const { inclusion, coefficient } = this.spec.prior;
    if (this.zeros) state.set("(Intercept)@zero", Math.log(1 / random.uniform() - 1));
    if (this.spec.knownVariance) state.set("sigma", Math.abs(random.normal()));
    for (const [predictor, list] of this.further) {
      const chance = 1 / (1 + random.gamma(inclusion.b) / random.gamma(inclusion.a));
      for (const name of list.filter(() => random.uniform() < chance)) {
        state.set(`in ${name}@${predictor}`, 1).set(`${name}@${predictor}`, coefficient.sd * random.normal());
      }
    }
    return state;
  }

  drawResponse(state, random) {
    const { spec, data, plain } = this;
    return this.eta(state).map((eta, row) => {
      const along = (predictor, centre) =>
        ["a", "b"].reduce(
          (total, name) => total + (state.get(`${name}@${predictor}`) ?? 0) * (data[name][row] - centre(data[name])),
          0,
        );
      const zeta = state.get("(Intercept)@zero") + along("zero", () => 0);
      if (this.zeros && random.uniform() < 1 / (1 + Math.exp(-zeta))) return 0;
      const stretch = Math.exp(along("dispersion", mean));
      const sigma = Math.hypot(state.get("sigma") * stretch, spec.knownVariance ? Math.sqrt(data.v[row]) : 0);
      const own = [state.has("sigma") ? sigma : state.get("shape") / stretch ** 2];
      let y = plain.draw(eta, own, random);
      while (spec.hurdle && y === 0) y = plain.draw(eta, own, random);
      return Math.min(spec.censoring?.upper ?? Infinity, Math.max(spec.censoring?.lower ?? -Infinity, y));
    });
  }
}

describe("the joint distribution is kept", () => {
  test.each([
    ["poisson", { zeroInflation: ["a", "b"] }],
    ["negative-binomial", { hurdle: ["a"], dispersion: ["a", "b"] }],
    ["lognormal", { hurdle: true, randomIntercept: ["pair"] }],
    ["gaussian", { dispersion: ["a", "b"], knownVariance: "v", randomIntercept: ["pair"] }],
    ["student-t", { censoring: { lower: -0.5, upper: 1 } }],
    ["weibull", { censoring: { lower: 0.3, upper: 2 }, dispersion: ["b"], interactions: [["a", "b"]] }],
    ["poisson", { zeroInflation: ["b"], randomSlopes: { pair: ["a"] } }],
    ["gamma", { hurdle: ["a"], dispersion: ["b"] }, "adaptive-ims"],
  ])("under %s with %j", (family, keys, type = "auto") => {
    const random = new Random("changed", family);
    const column = (cell) => range(9).map(cell);
    const data = {
      a: column(() => 0.5 + random.normal()),
      b: column(() => random.normal()),
      v: column(() => random.uniform()),
      pair: column((i) => `p${i >> 1}`),
      y: column((i) => 1 + (i % 2)),
    };
    const prior = {
      coefficient: { type: "normal", sd: 0.4 },
      inclusion: { type: "beta-binomial", a: 1, b: 1 },
      intercept: { sd: 0.5 },
      noise: { shape: 5, rate: 6 },
    };
    const spec = {
      type: "regression",
      response: "y",
      family,
      standardize: false,
      predictors: ["a", "b"],
      prior,
      ...keys,
    };
    const chain = new RegressionChain(planChain(kind.samplers[type], { type }, { spec, data }), 1);
    const plain = new ChangedModel(spec, data);
    chain.advance(chain.warmup);
    // The zeros' intercept has a wide prior, which turns are slow to roam.
    const found = plain.byTurns(chain, { draws: family === "negative-binomial" ? 2500 : 1000, steps: 8 }, random);
    expect(discrepancies(found, plain.fromPrior(5000, random))).toEqual([]);
    for (const [name, { se }] of found) expect(se, name).toBeLessThan(0.08);
  });
});
