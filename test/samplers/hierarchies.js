// Normal hierarchies with known noise, in each way that a user might write them, and their exact posteriors.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { Random } from "#src/math/random.js";
import { LOG_TWO_PI, logBeta, logGamma, normalLogDensity } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";

const MEAN_SD = 10;
const GRID = { points: 70, step: 0.25 };
const custom = (parameters, rest) => ({ type: "custom", parameters, ...rest });
const mu = { prior: `normal(0, ${MEAN_SD})` };
const tau = { prior: "halfnormal(2)" };
const halfNormal = (x) => -0.5 * LOG_TWO_PI - x ** 2 / 8;

/**
 * y ~ normal(mu + Σ effects, se), with one halfnormal(2) sd for each grouping. The effects and mu are integrated out, which
 * leaves y a multivariate normal, and the sds are summed over a grid in their logarithms.
 */
export function exactPosterior(data, groupings) {
  const { y, se } = data;
  const grid = range(GRID.points).map((k) => Math.exp(2.6 - k * GRID.step));
  const places = groupings.reduce((all) => all.flatMap((place) => grid.map((sd) => [...place, sd])), [[]]);
  const terms = places.map((sds) => {
    const shared = (i, j) => sum(groupings.map((name, k) => (data[name][i] === data[name][j]) * sds[k] ** 2));
    const covariance = y.map((_, i) => y.map((_, j) => MEAN_SD ** 2 + shared(i, j) + (i === j) * se[i] ** 2));
    const cholesky = new CholeskyDecomposition(covariance);
    const solved = cholesky.solve(Matrix.columnVector(y)).to1DArray();
    const logLikelihood =
      -0.5 * (y.length * LOG_TWO_PI + sum(solved.map((each, i) => each * y[i]))) -
      sum(cholesky.lowerTriangularMatrix.diag().map(Math.log));
    const logPrior = sum(sds.map((sd) => halfNormal(sd) + Math.log(sd * GRID.step)));
    return { weight: Math.exp(logLikelihood + logPrior), mu: MEAN_SD ** 2 * sum(solved), sds };
  });
  const evidence = sum(terms.map(({ weight }) => weight));
  const meanOf = (value) => sum(terms.map((term) => term.weight * value(term))) / evidence;
  const ofSds = groupings.map((_, k) => [["tau", "omega"][k], meanOf(({ sds }) => sds[k])]);
  return { logEvidence: Math.log(evidence), means: { mu: meanOf((term) => term.mu), ...Object.fromEntries(ofSds) } };
}

const random = new Random("hierarchies");

/** Six groups that hardly differ, some measured well and some poorly. */
export const ONE_WAY = { g: range(6).map((j) => j + 1), se: [0.05, 0.1, 0.1, 0.3, 1, 1] };
ONE_WAY.y = ONE_WAY.se.map((se) => 3 + Math.hypot(se, 0.02) * random.normal());

const likelihood = "y ~ normal(a[g], se)";
const others = `normal_lpdf(mu, 0, ${MEAN_SD}) + halfnormal_lpdf(tau, 2) + sum(normal_lpdf(y, a[g], se))`;
const free = { mu: {}, tau: { lower: 0 }, a: { by: "g" } };
const z = { by: "g", prior: "normal(0, 1)" };

export const ONE_WAY_FORMS = {
  centred: custom({ mu, tau, a: { by: "g", prior: "normal(mu, tau)" } }, { likelihood }),
  "about zero": custom(
    { mu, tau, a: { by: "g", prior: "normal(0, tau)" } },
    { likelihood: "y ~ normal(mu + a[g], se)" },
  ),
  "non-centred": custom({ mu, tau, z }, { define: { a: "mu + tau * z" }, likelihood }),
  "with a variance": custom(
    { mu, v: { prior: "gamma(0.5, 0.125)" }, a: { by: "g", prior: "normal(mu, sqrt(v))" } },
    { likelihood, derived: { tau: "sqrt(v)" } },
  ),
  "with a precision": custom(
    { mu, p: { prior: "inv_gamma(0.5, 0.125)" }, a: { by: "g", prior: "normal(mu, 1 / sqrt(p))" } },
    { likelihood, derived: { tau: "1 / sqrt(p)" } },
  ),
  "with a number for each group": custom(
    { mu, tau, ...Object.fromEntries(ONE_WAY.g.map((j) => [`a${j}`, { prior: "normal(mu, tau)" }])) },
    { likelihood: `y ~ normal(${ONE_WAY.g.map((j) => `(g == ${j}) * a${j}`).join(" + ")}, se)` },
  ),
  "as log densities": custom(free, { logDensity: `${others} + sum(normal_lpdf(a, mu, tau))` }),
  "as differences": custom(free, { logDensity: `${others} + sum(normal_lpdf(a - mu, 0, tau))` }),
  "in arithmetic": custom(free, { logDensity: `${others} - sum((a - mu)^2) / (2 * tau^2) - 6 * log(tau)` }),
  "in arithmetic, with log tau": custom(
    { mu: {}, l: {}, a: { by: "g" } },
    {
      derived: { tau: "exp(l)" },
      logDensity: `${others.replace("tau", "exp(l)")} - sum((a - mu)^2) * exp(-2 * l) / 2 - 5 * l`,
    },
  ),
};

/** Three rows by four columns, measured so well that the data pin only the sums of their effects. */
export const CROSSED = {
  row: range(12).map((i) => 1 + (i % 3)),
  column: range(12).map((i) => 1 + (i % 4)),
  se: range(12).map(() => 0.05),
};
CROSSED.y = CROSSED.row.map((row, i) => 0.7 * row + 0.03 * CROSSED.column[i] + 0.05 * random.normal());

const tops = { mu, tau, omega: tau };
export const CROSSED_FORMS = {
  centred: custom(
    { ...tops, a: { by: "row", prior: "normal(mu, tau)" }, b: { by: "column", prior: "normal(0, omega)" } },
    { likelihood: "y ~ normal(a[row] + b[column], se)" },
  ),
  "non-centred": custom(
    { ...tops, a: { ...z, by: "row" }, b: { ...z, by: "column" } },
    { likelihood: "y ~ normal(mu + tau * a[row] + omega * b[column], se)" },
  ),
};

/** Counts out of 20 that are no more spread than chance makes them, so that the groups' shape may be in the millions. */
export const COUNTS = { g: range(10).map((j) => j + 1), k: [5, 7, 4, 6, 5, 3, 8, 5, 6, 4] };

const shape = { prior: "lognormal(4, 3)" };
const logChoose = (k) => logGamma(21) - logGamma(k + 1) - logGamma(21 - k);

/** Each has a uniform prior on m, and the log-likelihood of a count with its group's effect integrated out. */
export const CONJUGATE = {
  "a beta": {
    prior: "beta(m * shape, (1 - m) * shape)",
    likelihood: "k ~ binomial(20, a[g])",
    logMarginal: (k, m, s) => logChoose(k) + logBeta(m * s + k, (1 - m) * s + 20 - k) - logBeta(m * s, (1 - m) * s),
  },
  "a gamma": {
    prior: "gamma(shape, shape / m)",
    likelihood: "k ~ poisson(20 * a[g])",
    logMarginal: (k, m, s) =>
      logGamma(s + k) - logGamma(s) - logGamma(k + 1) - s * Math.log1p((20 * m) / s) - k * Math.log1p(s / (20 * m)),
  },
};

export function conjugateHierarchy({ prior, likelihood, logMarginal }) {
  const parameters = { m: { prior: "uniform(0, 1)" }, shape, a: { by: "g", prior } };
  const terms = range(100).flatMap((i) =>
    range(100).map((j) => {
      const [m, l] = [(i + 0.5) / 100, -5 + 0.25 * j];
      const logDensity = normalLogDensity(l, 4, 3) + sum(COUNTS.k.map((k) => logMarginal(k, m, Math.exp(l))));
      return { m, l, weight: (0.25 / 100) * Math.exp(logDensity) };
    }),
  );
  const evidence = sum(terms.map(({ weight }) => weight));
  const meanOf = (name) => sum(terms.map((term) => term.weight * term[name])) / evidence;
  return {
    model: custom(parameters, { likelihood, derived: { l: "log(shape)" } }),
    exact: { means: { m: meanOf("m"), l: meanOf("l") }, logEvidence: Math.log(evidence) },
  };
}
