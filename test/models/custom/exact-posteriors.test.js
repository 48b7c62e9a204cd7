// Joint priors, bounds and whole numbers, sampled and held to exact answers.
import { expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { logBeta, logGamma, logSumExp, normalLogDensity } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";
import { Job, named, regression } from "../../engine/drive.js";

const fitted = (data, model, sampler = "auto") =>
  new Job(data, { model: { type: "custom", ...model }, sampler: { type: sampler }, run: { seed: 1 } }).finish();

function expectExact(result, means, logEvidence) {
  expect(result.diagnostics.converged).toBe(true);
  for (const [name, wanted] of Object.entries(means)) {
    const { mean, mcse } = named(result.parameters, name);
    expect(Math.abs(mean - wanted), name).toBeLessThanOrEqual(4 * mcse);
  }
  if (logEvidence === null) expect(result.logEvidence).toBeNull();
  else expect(Math.abs(result.logEvidence.estimate - logEvidence)).toBeLessThan(4 * result.logEvidence.se + 0.01);
}

/** Means of functions of the cases, and the evidence, from each case's log weight. */
function enumerated(cases, logWeight, functions) {
  const logs = cases.map(logWeight);
  const all = logSumExp(logs);
  const meanOf = (f) => sum(cases.map((each, i) => f(each) * Math.exp(logs[i] - all)));
  return [Object.fromEntries(Object.entries(functions).map(([name, f]) => [name, meanOf(f)])), all];
}

test.each(["auto", "tempered"])("%s gives a Dirichlet's conjugate posterior in each group", (sampler) => {
  const data = { g: [..."aaaaabbb"], k: [1, 1, 1, 2, 3, 3, 3, 2] };
  const model = {
    parameters: { p: { by: "g", size: 3, prior: "dirichlet([0.5, 1, 2])" } },
    likelihood: "k ~ categorical(p[g])",
  };
  const logB = (alphas) => sum(alphas.map(logGamma)) - logGamma(sum(alphas));
  const evidence = logB([3.5, 2, 3]) + logB([0.5, 2, 4]) - 2 * logB([0.5, 1, 2]);
  expectExact(fitted(data, model, sampler), { "p[a,1]": 3.5 / 8.5, "p[a,3]": 3 / 8.5, "p[b,2]": 2 / 6.5 }, evidence);
});

test("every correlation under lkj(η) has the variance 1 / (2η + K − 1), and correlated elements have the matrix", () => {
  const parameters = { R: { size: 4, prior: "lkj(1.5)" }, v: { size: 2, prior: "multi_normal([1, 2], [2, 3], -0.6)" } };
  const derived = { first: "R[2, 1]^2", last: "R[3, 4]^2", product: "v[1] * v[2]", square: "v[2]^2" };
  const result = fitted(undefined, { parameters, derived, logLikelihood: "0" });
  expectExact(result, { first: 1 / 6, last: 1 / 6, "R[4,2]": 0, product: 2 - 3.6, square: 13 }, 0);
  expect(named(result.parameters, "R[3,3]")).toMatchObject({ mean: 1, sd: 0 });
});

test.each(["auto", "tempered"])("%s gives a flat prior density 1 within bounds that move", (sampler) => {
  const parameters = {
    a: { prior: "flat", lower: 0, upper: 1 },
    b: { prior: "flat", lower: 0, upper: "1 - a" },
    c: { prior: "flat", lower: "a" },
  };
  expectExact(
    fitted(undefined, { parameters, logLikelihood: "a - c" }, sampler),
    { a: 1 / 3, b: 1 / 3, c: 4 / 3 },
    null,
  );
});

test("a truncated prior is renormalised, and so leaves its bound's own prior alone", () => {
  const parameters = { a: { prior: "uniform(0, 6)" }, b: { prior: "truncated(exponential(2), a, inf)" } };
  expectExact(fitted(undefined, { parameters, logLikelihood: "0" }, "tempered"), { a: 3, b: 3.5 }, 0);
});

test.each(["auto", "tempered"])("%s takes unequal ordered priors as their product on the rising region", (sampler) => {
  // Without the order the gap is normal(0, √3), and m is a third of it on average.
  const parameters = { m: { prior: "normal(0, 1)" }, v: { size: 2, ordered: true, prior: "normal([0, m], 1)" } };
  const result = fitted(undefined, { parameters, derived: { gap: "v[2] - v[1]" }, logLikelihood: "0" }, sampler);
  expectExact(result, { gap: Math.sqrt(6 / Math.PI), m: Math.sqrt(2 / (3 * Math.PI)) }, null);
});

test("an unknown number of trials", () => {
  const y = [4, 6, 3];
  const parameters = { n: { prior: "poisson(9)" }, p: { prior: "beta(2, 2)" } };
  const logChoose = (n, k) => logGamma(n + 1) - logGamma(k + 1) - logGamma(n - k + 1);
  const logWeight = (n) =>
    n * Math.log(9) -
    9 -
    logGamma(n + 1) +
    sum(y.map((k) => logChoose(n, k))) +
    logBeta(15, 3 * n - 11) -
    logBeta(2, 2);
  const exact = enumerated(
    range(60).map((i) => i + 6),
    logWeight,
    { n: (n) => n, p: (n) => 15 / (3 * n + 4) },
  );
  expectExact(fitted({ y }, { parameters, likelihood: "y ~ binomial(n, p)" }), ...exact);
});

test("a change point, and a class that picks from a list", () => {
  const y = [0.1, -0.6, 1.2, 0.4, 2.2, 1.4, 2.9];
  const parameters = {
    at: { prior: "discrete_uniform(0, 20)", lower: 1, upper: 6 },
    k: { prior: "categorical([0.6, 0.3, 0.1])" },
  };
  const cases = range(18).map((i) => ({ at: 1 + (i % 6), k: Math.floor(i / 6) }));
  const logWeight = ({ at, k }) =>
    Math.log([0.6, 0.3, 0.1][k] / 6) + sum(y.map((each, t) => normalLogDensity(each, t >= at ? [1, 2, 3][k] : 0, 1)));
  const result = fitted({ y, t: range(7) }, { parameters, likelihood: "y ~ normal((t >= at) * [1, 2, 3][k], 1)" });
  expectExact(result, ...enumerated(cases, logWeight, { at: ({ at }) => at, k: ({ k }) => k + 1 }));
  expect(named(result.parameters, "at").interval.every(Number.isInteger)).toBe(true);
});

test("indicators beside a continuous parameter", () => {
  const y = [0.3, 2.5, -1.2, 3.1, 0.8];
  const parameters = { z: { by: "row", prior: "bernoulli(0.3)" }, m: { prior: "normal(0, 2)" } };
  const cases = range(32).map((bits) => y.map((_, i) => (bits >> i) & 1));
  const meanGiven = (z) => sum(y.filter((_, i) => z[i])) / (sum(z) + 0.25);
  const logWeight = (z) =>
    sum(y.map((each, i) => Math.log(z[i] ? 0.3 : 0.7) + normalLogDensity(each, 0, 1))) +
    0.5 * (meanGiven(z) ** 2 * (sum(z) + 0.25) - Math.log(4 * sum(z) + 1));
  const result = fitted({ y, row: range(5) }, { parameters, likelihood: "y ~ normal(z[row] * m, 1)" });
  expectExact(result, ...enumerated(cases, logWeight, { m: meanGiven, "z[0]": (z) => z[0], "z[1]": (z) => z[1] }));
});

test("a Gaussian process has one posterior, whether it is a prior or is integrated out", () => {
  const x = range(12).map((i) => i / 2);
  const data = { x, point: range(12), y: x.map((each, i) => Math.sin(each) + 0.3 * Math.cos(7 * i)) };
  const [parameters, kernel] = [
    { l: { prior: "gamma(6, 4)" }, a: { prior: "lognormal(0, 0.5)" } },
    "a^2 * exp(-((x - other(x)) / l)^2 / 2)",
  ];
  const marginal = fitted(data, { parameters, likelihood: `y ~ gp(0, ${kernel}, 0.09)` });
  const f = { by: "point", prior: `gp(0, ${kernel}, 1e-8)` };
  const latent = fitted(data, { parameters: { ...parameters, f }, likelihood: "y ~ normal(f[point], 0.3)" });
  marginal.parameters.forEach(({ mean, mcse }, i) => {
    expect(Math.abs(latent.parameters[i].mean - mean)).toBeLessThan(4 * Math.hypot(mcse, latent.parameters[i].mcse));
  });
  expect(Math.abs(latent.logEvidence.estimate - marginal.logEvidence.estimate)).toBeLessThan(0.2);
  expect(Math.abs(latent.fit.logScore.estimate - marginal.fit.logScore.estimate)).toBeLessThan(0.1);
});

test("slopes that are written with multi_normal agree with randomSlopes", () => {
  const random = new Random("slopes");
  const effects = range(12)
    .map(() => random.normal())
    .map((level) => [level, 0.3 * level + 0.3 * random.normal()]);
  const rows = range(72).map((row) => ({ unit: row % 12, x: (Math.floor(row / 12) - 2.5) / 1.7 }));
  const data = {
    unit: rows.map(({ unit }) => `u${unit}`),
    x: rows.map(({ x }) => x),
    y: rows.map(({ unit, x }) => effects[unit][0] + (0.5 + effects[unit][1]) * x + 0.5 * random.normal()),
  };
  const prior = { coefficient: { type: "normal", sd: 1 }, intercept: { sd: 10 }, noise: { shape: 2, rate: 1 } };
  const keys = { select: false, standardize: false, randomSlopes: { unit: ["x"] }, family: "gaussian", prior };
  const built = new Job(data, regression(keys)).finish();
  const written = fitted(data, {
    parameters: {
      m: { size: 2, prior: "normal(0, [10, 1])" },
      variance: { prior: "inv_gamma(2, 1)" },
      sds: { size: 2, prior: "halfnormal(1)" },
      R: { size: [2, 2], prior: "lkj(2)" },
      b: { by: "unit", size: 2, prior: "multi_normal(m, sds, R)" },
    },
    derived: { sigma: "sqrt(variance)" },
    likelihood: "y ~ normal(dot(b[unit], [1, x]), sigma)",
  });
  const twins = { x: "m[2]", sigma: "sigma", "sd(unit)": "sds[1]", "sd(x|unit)": "sds[2]", "cor(x|unit)": "R[1,2]" };
  for (const [name, twin] of Object.entries(twins)) {
    const [one, other] = [named(built.parameters, name), named(written.parameters, twin)];
    expect(Math.abs(one.mean - other.mean), name).toBeLessThan(4 * Math.hypot(one.mcse, other.mcse));
  }
});
