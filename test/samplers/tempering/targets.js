// Models whose posterior moments and evidence are known exactly.
import { logBeta, logGamma, normalLogDensity } from "#src/math/special.js";
import { mean, range, sum } from "#src/math/statistics.js";

const custom = (parameters, rest) => ({ type: "custom", parameters, ...rest });
const COUNTS = [3, 0, 5, 2, 4];
/** The standard normal's mass above 2, and its mean there. */
const TAIL = { mass: 0.0227501319481792, mean: 2.37321553282284 };

export const FOUR_NORMALS =
  "logsumexp(normal_lpdf(x, 0, 1) + normal_lpdf(y, 44, 7), normal_lpdf(x, 44, 7) + normal_lpdf(y, 0, 1), normal_lpdf(x, 0, 1) + normal_lpdf(y, -44, 7), normal_lpdf(x, -44, 7) + normal_lpdf(y, 0, 1))";

function twoModes() {
  const modes = [
    [0.3, -4, 1],
    [0.7, 3, 0.2],
  ];
  const masses = modes.map(([weight, at, sd]) => weight * Math.exp(2 * normalLogDensity(at, 0, Math.hypot(5, sd))));
  const x = sum(modes.map(([, at, sd], k) => (masses[k] * at * 25) / (25 + sd * sd))) / sum(masses);
  const terms = modes.map(([w, at, sd]) => `log(${w}) + normal_lpdf(x, ${at}, ${sd}) + normal_lpdf(y, ${at}, ${sd})`);
  const prior = { prior: "normal(0, 5)" };
  return {
    model: custom({ x: prior, y: prior }, { logLikelihood: `logsumexp(${terms})` }),
    means: { x, y: x },
    logEvidence: Math.log(sum(masses)),
  };
}

/** Lists every allocation of the rows. Given one, a component's mean is integrated exactly and its variance on a grid. */
function smallMixture(y, components, prior) {
  const { shape, rate } = prior.variance;
  const integrate = (rows) => {
    const n = rows.length;
    const centre = n > 0 ? mean(rows) : 0;
    const squares = sum(rows.map((value) => (value - centre) ** 2));
    const totals = { mass: 0, mean: 0, variance: 0 };
    for (const v of range(400).map((i) => Math.exp(i / 20 - 8))) {
      const ofPrior = shape * Math.log(rate / v) - logGamma(shape) - rate / v;
      const ofCentre = normalLogDensity(centre, prior.mean.mean, Math.sqrt(prior.mean.sd ** 2 + v / n));
      const ofRows = n > 0 ? ofCentre - 0.5 * ((n - 1) * Math.log(2 * Math.PI * v) + Math.log(n) + squares / v) : 0;
      const mass = Math.exp(ofPrior + ofRows) / 20;
      totals.mass += mass;
      totals.mean += mass * (centre + (prior.mean.mean - centre) / (1 + (n * prior.mean.sd ** 2) / v));
      totals.variance += mass * v;
    }
    return {
      ...totals,
      mass: totals.mass * Math.exp(logGamma(prior.concentration + n) - logGamma(prior.concentration)),
      scale: totals.mass,
    };
  };
  const bySubset = range(2 ** y.length).map((subset) => integrate(y.filter((_, row) => (subset >> row) & 1)));
  const totals = { mass: 0, mean: 0, variance: 0 };
  for (const allocation of range(components ** y.length)) {
    const componentOf = (row) => Math.floor(allocation / components ** row) % components;
    const parts = range(components).map((k) => bySubset[sum(y.map((_, row) => (componentOf(row) === k) << row))]);
    const mass = parts.reduce((product, part) => product * part.mass, 1);
    totals.mass += mass;
    for (const name of ["mean", "variance"]) totals[name] += (mass * parts[0][name]) / parts[0].scale;
  }
  const total = components * prior.concentration;
  const ofLabel = (k) => [
    [`mean[${k + 1}]`, totals.mean / totals.mass],
    [`variance[${k + 1}]`, totals.variance / totals.mass],
    [`weight[${k + 1}]`, 1 / components],
  ];
  return {
    data: { y },
    model: { type: "normal-mixture", response: "y", components, prior },
    means: Object.fromEntries(range(components).flatMap(ofLabel)),
    logEvidence: Math.log(totals.mass) + logGamma(total) - logGamma(total + y.length),
  };
}

const MIXTURE_ROWS = [1.1, 1.6, 0.7, 5.2, 5.2, 6.4, 11];
const MIXTURE_PRIOR = { mean: { mean: 3, sd: 4 }, variance: { shape: 5, rate: 4 }, concentration: 0.7 };

export const TARGETS = {
  "a rate of counts": {
    data: { y: COUNTS },
    model: custom({ rate: { prior: "gamma(2, 0.5)" } }, { likelihood: "y ~ poisson(rate)" }),
    means: { rate: 16 / 5.5 },
    sds: { rate: 4 / 5.5 },
    logEvidence: 2 * Math.log(0.5) + logGamma(16) - 16 * Math.log(5.5) - sum(COUNTS.map((y) => logGamma(y + 1))),
  },
  "a share of a text column": {
    data: { sick: ["no", "yes", "no", "no", "no"] },
    model: custom({ p: { prior: "beta(0.5, 0.5)" } }, { likelihood: "sick ~ bernoulli(p)" }),
    means: { p: 0.25 },
    logEvidence: logBeta(1.5, 4.5) - logBeta(0.5, 0.5),
  },
  "a bound that is a parameter": {
    model: custom({ b: { prior: "uniform(0, a)" }, a: { prior: "gamma(3, 1)" } }, { logLikelihood: "log(b)" }),
    means: { a: 4, b: 8 / 3 },
    logEvidence: Math.log(1.5),
  },
  "a prior that is cut off": {
    model: custom({ x: { prior: "normal(0, 1)", upper: 0 } }, { logLikelihood: "-1.5 * x^2" }),
    means: { x: -0.5 * Math.sqrt(2 / Math.PI) },
    logEvidence: Math.log(0.5),
  },
  "a likelihood that is NaN on 98% of the prior": {
    model: custom({ x: { prior: "normal(0, 1)" } }, { logLikelihood: "0 * sqrt(x - 2)" }),
    means: { x: TAIL.mean },
    logEvidence: Math.log(TAIL.mass),
  },
  "a likelihood that is zero on most of the prior": {
    data: { y: [0.3, 0.9] },
    model: custom({ top: { prior: "uniform(0, 1)" } }, { likelihood: "y ~ uniform(0, top)" }),
    means: { top: -9 * Math.log(0.9) },
    logEvidence: Math.log(1 / 9),
  },
  "a bounded density without priors": {
    model: custom(
      { p: { lower: 0, upper: 1 }, s: { lower: 1 } },
      { logDensity: "beta_lpdf(p, 2, 5) + gamma_lpdf(s - 1, 3, 2)" },
    ),
    means: { p: 2 / 7, s: 2.5 },
    sds: { s: Math.sqrt(3) / 2 },
  },
  "two unequal modes": twoModes(),
  "one component": smallMixture(MIXTURE_ROWS, 1, MIXTURE_PRIOR),
  "three components": smallMixture(MIXTURE_ROWS, 3, MIXTURE_PRIOR),
};
