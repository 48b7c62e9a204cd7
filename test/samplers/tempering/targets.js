// Models whose posterior moments and evidence are known exactly.
import { Random } from "#src/math/random.js";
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

/**
 * y ~ normal(θ, se) with θ ~ normal(μ, τ), μ ~ normal(0, 5) and τ half-Cauchy(5). Given τ all else is normal, so one
 * quadrature gives the answer.
 */
export function hierarchy(y, se) {
  const totals = { mass: 0, mu: 0, tau: 0, first: 0 };
  for (const tau of range(1500).map((i) => Math.exp(i / 50 - 18))) {
    const precisions = se.map((each) => 1 / (each ** 2 + tau ** 2));
    const precision = sum(precisions) + 1 / 25;
    const mu = sum(y.map((each, j) => each * precisions[j])) / precision;
    const atMu =
      sum(y.map((each, j) => normalLogDensity(each, mu, precisions[j] ** -0.5))) + normalLogDensity(mu, 0, 5);
    const mass =
      (Math.exp(atMu - normalLogDensity(0, 0, precision ** -0.5)) * tau * 2) / (50 * Math.PI * 5 * (1 + tau ** 2 / 25));
    totals.mass += mass;
    totals.mu += mass * mu;
    totals.tau += mass * tau;
    totals.first += mass * (mu + (y[0] - mu) * tau ** 2 * precisions[0]);
  }
  const parameters = {
    mu: { prior: "normal(0, 5)" },
    tau: { prior: "cauchy(0, 5)", lower: 0 },
    theta: { by: "group", prior: "normal(mu, tau)" },
  };
  return {
    data: { y, se, group: y.map((_, j) => j + 1) },
    model: custom(parameters, { likelihood: "y ~ normal(theta[group], se)" }),
    means: { mu: totals.mu / totals.mass, tau: totals.tau / totals.mass, "theta[1]": totals.first / totals.mass },
    logEvidence: Math.log(totals.mass),
  };
}

/** The eight schools of Rubin (1981). */
export const SCHOOLS = hierarchy([28, 8, -3, 7, -1, 1, 18, 12], [15, 10, 16, 11, 9, 11, 10, 18]);

/** The eight schools with flat priors on μ and τ, under which the non-centred density has no top. */
function flatSchools() {
  const { y, se } = SCHOOLS.data;
  const totals = { mass: 0, mu: 0, logTau: 0 };
  for (const logTau of range(1500).map((i) => i / 50 - 18)) {
    const precisions = se.map((each) => 1 / (each ** 2 + Math.exp(2 * logTau)));
    const mu = sum(y.map((each, j) => each * precisions[j])) / sum(precisions);
    const atMu = sum(y.map((each, j) => normalLogDensity(each, mu, precisions[j] ** -0.5)));
    const mass = Math.exp(atMu + logTau) / Math.sqrt(sum(precisions));
    totals.mass += mass;
    totals.mu += mass * mu;
    totals.logTau += mass * logTau;
  }
  const parameters = { ...SCHOOLS.model.parameters, mu: { prior: "flat" }, tau: { prior: "flat", lower: 0 } };
  return {
    data: SCHOOLS.data,
    model: { ...SCHOOLS.model, parameters, derived: { logTau: "log(tau)" } },
    means: { mu: totals.mu / totals.mass, logTau: totals.logTau / totals.mass },
  };
}

/**
 * Each of 18 groups has its own line through x = 0 to 9, with correlated intercepts and slopes and a noise of 25. The
 * groups' least-squares lines are normal with covariance Σ + 25² (XᵀX)⁻¹, so a grid over Σ gives the answer.
 */
export function correlatedLines() {
  const random = new Random("lines");
  const lines = range(18).map(() => [250 + 25 * random.normal(), 10 + 6 * random.normal()]);
  const ys = lines.map(([a, b]) => range(10).map((x) => a + b * x + 25 * random.normal()));
  const slopes = ys.map((y) => sum(y.map((each, x) => each * (x - 4.5))) / 82.5);
  const [u, v] = [ys.map((y, j) => sum(y) / 10 - 4.5 * slopes[j]), slopes].map((all) =>
    all.map((each) => each - sum(all) / 18),
  );
  const [uu, uv, vv] = [
    [u, u],
    [u, v],
    [v, v],
  ].map(([p, q]) => sum(p.map((each, j) => each * q[j])));
  const totals = { mass: 0, rho: 0, sa: 0, sb: 0 };
  const grid = (from, to) => range(50).map((i) => from + ((to - from) * (i + 0.5)) / 50);
  for (const rho of grid(-1, 1)) {
    for (const sa of grid(0, 100)) {
      for (const sb of grid(0, 25)) {
        const [a, c, b] = [sa ** 2 + (625 * 28.5) / 82.5, rho * sa * sb - (625 * 4.5) / 82.5, sb ** 2 + 625 / 82.5];
        const determinant = a * b - c * c;
        const logPrior = -((sa / 50) ** 2 + (sb / 50) ** 2) / 2;
        const mass = determinant ** -8.5 * Math.exp(logPrior - (b * uu - 2 * c * uv + a * vv) / (2 * determinant));
        for (const [name, value] of Object.entries({ mass: 1, rho, sa, sb })) totals[name] += mass * value;
      }
    }
  }
  const parameters = {
    rho: { prior: "uniform(-1, 1)" },
    sa: { prior: "halfnormal(50)" },
    sb: { prior: "halfnormal(50)" },
    ma: { prior: "flat" },
    mb: { prior: "flat" },
    a: { by: "g", prior: "normal(ma, sa)" },
    b: { by: "g", prior: "normal(mb + rho * sb / sa * (a - ma), sb * sqrt(1 - rho^2))" },
  };
  return {
    data: { y: ys.flat(), x: range(180).map((row) => row % 10), g: range(180).map((row) => Math.floor(row / 10)) },
    model: custom(parameters, { likelihood: "y ~ normal(a[g] + b[g] * x, 25)" }),
    means: { rho: totals.rho / totals.mass, sa: totals.sa / totals.mass, sb: totals.sb / totals.mass },
  };
}

/** Equal shares of two round normals, each given as its place on every axis and its sd, under a normal prior. */
export function twoNormals(size, priorSd, normals) {
  const masses = normals.map(([at, sd]) => Math.exp(size * normalLogDensity(at, 0, Math.hypot(priorSd, sd))));
  const x = sum(normals.map(([at, sd], k) => (masses[k] * at) / (1 + (sd / priorSd) ** 2))) / sum(masses);
  const logLikelihood = `logsumexp(${normals.map(([at, sd]) => `sum(normal_lpdf(x, ${at}, ${sd}))`)})`;
  return {
    model: custom({ x: { size, prior: `normal(0, ${priorSd})` } }, { logLikelihood }),
    means: { "x[1]": x },
    logEvidence: Math.log(sum(masses)),
  };
}

/** Those that the language's vectors and the Hamiltonian moves bring. */
export const VECTOR_TARGETS = {
  "the eight schools, centred": SCHOOLS,
  "the eight schools, with flat priors": flatSchools(),
  "groups with weak and strong data": hierarchy(
    range(60).map((j) => 2 + 3 * Math.sin(7 * j)),
    range(60).map((j) => 10 ** ((j % 4) - 2)),
  ),
  "the order statistics of three uniforms": {
    model: custom({ u: { size: 3, ordered: true, prior: "uniform(0, 1)" } }, { logLikelihood: "log(u[1])" }),
    // The gaps are Dirichlet(2, 1, 1, 1).
    means: { "u[1]": 0.4, "u[2]": 0.6, "u[3]": 0.8 },
    logEvidence: Math.log(0.25),
  },
  "a lognormal hierarchy with a derived quantity": {
    model: custom(
      { s: { prior: "uniform(0, 1)" }, v: { size: 2, prior: "lognormal(1, s)" } },
      { derived: { spread: "log(v[1])^2", twice: "2 * s" }, logLikelihood: "log(s)" },
    ),
    means: { s: 2 / 3, twice: 4 / 3, spread: 1.5 },
    logEvidence: Math.log(0.5),
  },
  "a likelihood that is already a sum": {
    data: { y: COUNTS },
    model: custom({ rate: { prior: "gamma(2, 0.5)" } }, { logLikelihood: "sum(poisson_lpmf(y, rate))" }),
    means: TARGETS["a rate of counts"].means,
    sds: TARGETS["a rate of counts"].sds,
    logEvidence: TARGETS["a rate of counts"].logEvidence,
  },
  "a flat prior, and censored rows": {
    data: { time: [2, 5, 1, 7, 3, 4], died: [1, 0, 1, 1, 0, 1] },
    model: custom(
      { rate: { prior: "flat", lower: 0 } },
      { logLikelihood: "ifelse(died, exponential_lpdf(time, rate), exponential_lccdf(time, rate))" },
    ),
    means: { rate: 5 / 22 },
    sds: { rate: Math.sqrt(5) / 22 },
  },
  "a funnel that is written as a log density": {
    model: custom(
      { v: {}, x: { size: 15 } },
      { logDensity: "normal_lpdf(v, 0, 1) + sum(normal_lpdf(x, 0, exp(v / 2)))" },
    ),
    means: { v: 0, "x[1]": 0 },
    sds: { v: 1 },
  },
};

const NONE = { y: [0, 0, 0, 0] };
const [ALL, GROUPS] = [{ y: [1, 1, 1, 1] }, { g: [1, 1, 2, 2] }];
const [VAGUE, LOPSIDED] = [{ prior: "gamma(0.001, 0.001)" }, { prior: "beta(0.1, 0.02)" }];
const ofNone = (rows) => -0.001 * Math.log1p(1000 * rows);
const ofAll = (rows) => logBeta(0.1 + rows, 0.02) - logBeta(0.1, 0.02);
/** E log x for x ~ gamma(0.001, rate). */
const meanLog = (rate) => -1000.5755719 - Math.log(rate);

/** Much of each posterior lies nearer to a bound than a double holds. */
export const EDGE_TARGETS = {
  "a gamma rate of no events": {
    data: NONE,
    model: custom({ r: VAGUE }, { likelihood: "y ~ poisson(r)", derived: { log: "log(r)" } }),
    means: { log: meanLog(4.001) },
    logEvidence: ofNone(4),
  },
  "gamma rates by group, written out": {
    data: { ...NONE, ...GROUPS },
    model: custom(
      { r: { ...VAGUE, by: "g" } },
      { logLikelihood: "y * log(3 * r[g]) - 3 * r[g]", derived: { log: "log(r)" } },
    ),
    means: { "log[2]": meanLog(6.001) },
    logEvidence: 2 * ofNone(6),
  },
  "a gamma that is cut off": {
    data: NONE,
    model: custom({ r: { ...VAGUE, upper: 1e6 } }, { likelihood: "y ~ poisson(r)", derived: { log: "log(r)" } }),
    means: { log: meanLog(4.001) },
    logEvidence: ofNone(4),
  },
  "two ordered gammas": {
    model: custom(
      { r: { ...VAGUE, size: 2, ordered: true } },
      { logLikelihood: "-sum(r)", derived: { log: "sum(log(r))" } },
    ),
    means: { log: 2 * meanLog(1.001) },
    logEvidence: 2 * ofNone(1),
  },
  "a gamma in a log density": {
    model: custom({ s: { lower: 1 } }, { logDensity: "gamma_lpdf(s - 1, 0.001, 2)", derived: { log: "log(s - 1)" } }),
    means: { log: meanLog(2) },
  },
  "a gamma as a hierarchy's variance": {
    model: custom(
      { v: VAGUE, x: { prior: "normal(0, sqrt(v))" } },
      { logLikelihood: "-v", derived: { log: "log(v)" } },
    ),
    means: { log: meanLog(1.001) },
    logEvidence: ofNone(1),
  },
  "an inverse gamma that overflows": {
    model: custom({ v: { prior: "inv_gamma(0.001, 0.001)" } }, { logLikelihood: "-1 / v", derived: { log: "log(v)" } }),
    means: { log: -meanLog(1.001) },
    logEvidence: ofNone(1),
  },
  "a Weibull of a tiny shape": {
    model: custom(
      { x: { prior: "weibull(0.001, 1)" } },
      { logLikelihood: "0.001 * log(x)", derived: { u: "exp(0.001 * log(x))" } },
    ),
    means: { u: 2 },
    logEvidence: 0,
  },
  "a beta share of all": {
    data: ALL,
    model: custom({ p: LOPSIDED }, { likelihood: "y ~ bernoulli(p)" }),
    means: { p: 4.1 / 4.12 },
    logEvidence: ofAll(4),
  },
  "beta shares by group, written out": {
    data: { ...ALL, ...GROUPS },
    model: custom({ p: { ...LOPSIDED, by: "g" } }, { logLikelihood: "y * log(p[g]) + (1 - y) * log1p(-p[g])" }),
    means: { "p[1]": 2.1 / 2.12 },
    logEvidence: 2 * ofAll(2),
  },
  "two ordered betas": {
    model: custom(
      { p: { ...LOPSIDED, size: 2, ordered: true } },
      { logLikelihood: "sum(log(p))", derived: { total: "sum(p)" } },
    ),
    means: { total: 2.2 / 1.12 },
    logEvidence: 2 * ofAll(1),
  },
};
