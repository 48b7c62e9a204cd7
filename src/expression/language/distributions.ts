/**
 * The distributions, with Stan's arguments. Each is written in the expression language itself, so it is differentiated
 * like any other expression, and the parts that do not change from row to row, or from draw to draw, are done once.
 */
import { drawLogGamma, type Random } from "../../math/random.js";

export interface Distribution {
  parameters: string[];
  /** Of `x`, within the support. It is NaN where the parameters are not valid. */
  logDensity: string;
  /** log P(X ≤ x) and log P(X > x), for x from the lower end of the support to just below the upper. */
  tails: [string, string];
  /** NaN where there is none. */
  mean: string;
  /** The ends of the support. */
  lower?: string;
  upper?: string;
  /** What else the support asks of `x`. */
  where?: string;
  /** What the parameters must satisfy, if the log density does not show it. */
  valid?: string;
  isDiscrete?: true;
  /** Set if x is one of the classes from 1 to this. */
  classes?: number;
  /** Without it, draws come from inverting the tails. */
  draw?(random: Random, ...parameters: number[]): number;
  /** A draw of log x, or of logit x if `upper` is 1, for one whose x may be nearer to an end than a double holds. */
  drawUnbounded?(random: Random, ...parameters: number[]): number;
  /** Set if the last two parameters are a location and a scale: of x itself, or of log x, which is then normal. */
  locationScale?: "x" | "log";
  /** The same distribution on a link's scale, which is taken if the last argument is written as `inverse(...)`. */
  linked?: { inverse: string; name: string };
}

/** One of a distribution's formulas, at another place than x. */
export const formulaAt = (formula: string, place: string): string => `(${formula.replace(/\bx\b/g, `(${place})`)})`;

export function ifValid(formula: string, { valid }: Distribution): string {
  return valid ? `ifelse(${valid}, ${formula}, 0 / 0)` : formula;
}

/** One of the `tails`, for any x. */
export function tailOf({ tails, lower, upper }: Distribution, isUpper: boolean): string {
  const [below, above] = isUpper ? ["0", "-inf"] : ["-inf", "0"];
  const capped = upper ? `ifelse(x >= ${upper}, ${above}, ${tails[Number(isUpper)]})` : tails[Number(isUpper)];
  return lower ? `ifelse(x < ${lower}, ${below}, ${capped})` : capped;
}

function gamma(random: Random, shape: number): number {
  return shape > 0 ? random.gamma(shape) : Number.NaN;
}

const logOfGamma = (random: Random, shape: number): number => (shape > 0 ? drawLogGamma(random, shape) : Number.NaN);
const exponential = (random: Random): number => -Math.log(random.uniform());
export const COUNT = { lower: "0", where: "x == floor(x)", isDiscrete: true } as const;
/** A product, as a division for each row is slow. */
const Z = "((x - mu) * (1 / sigma))";

/** The two tails of a distribution that is symmetric about mu, from the lower tail at z. */
const symmetric = (below: (z: string) => string): [string, string] => [
  `${below(Z)} + 0 * log(sigma)`,
  `${below(`(-${Z})`)} + 0 * log(sigma)`,
];
const fromSurvival = (above: string): [string, string] => [`log1m_exp(${above})`, above];
const gammaTails = (inputs: string): [string, string] => [`log_gamma_p(${inputs})`, `log_gamma_q(${inputs})`];
const reversed = ([below, above]: [string, string]): [string, string] => [above, below];
const betaTails = (a: string, b: string, at: string, rest: string): [string, string] => [
  `log_beta_i(${a}, ${b}, ${at})`,
  `log_beta_i(${b}, ${a}, ${rest})`,
];

/** From 2 P(T < −|z|) = I(ν / 2, ½) at ν / (ν + z²), or near the centre from its complement, which keeps more digits.
 * The 1e-20 leaves a slope at z = 0. */
const studentTail = (z: string): string =>
  `ifelse(${z} < -1, log_beta_i(nu / 2, 0.5, nu / (nu + ${z}^2)) - log(2), ` +
  `log1p(${z} * exp(log_beta_i(0.5, nu / 2, (${z}^2 + 1e-20) / (nu + ${z}^2))) / sqrt(${z}^2 + 1e-20)) - log(2))`;

const LOG_CHOOSE = "(log(N + 1) + lbeta(x + 1, N - x + 1))";
/** Beyond 1e8 the distribution is Poisson's to rounding, and the differences of log gammas below would be noise. */
const PHI = "min(phi, 1e8)";

export const DISTRIBUTIONS: ReadonlyMap<string, Distribution> = new Map(
  Object.entries<Distribution>({
    normal: {
      parameters: ["mu", "sigma"],
      logDensity: `-0.5 * ${Z}^2 - log(sigma * sqrt(2 * pi))`,
      tails: symmetric((z) => `log_Phi(${z})`),
      mean: "mu",
      locationScale: "x",
      draw: (random: Random, mu: number, sigma: number): number => mu + sigma * random.normal(),
    },
    halfnormal: {
      parameters: ["sigma"],
      logDensity: "log(2) + normal_lpdf(x, 0, sigma)",
      tails: fromSurvival("min(0, log(2) + normal_lccdf(x, 0, sigma))"),
      mean: "sigma * sqrt(2 / pi)",
      lower: "0",
      draw: (random: Random, sigma: number): number => Math.abs(sigma * random.normal()),
    },
    lognormal: {
      parameters: ["mu", "sigma"],
      logDensity: "normal_lpdf(log(x), mu, sigma) - log(x)",
      tails: ["normal_lcdf(log(x), mu, sigma)", "normal_lccdf(log(x), mu, sigma)"],
      mean: "exp(mu + sigma^2 / 2)",
      lower: "0",
      where: "x > 0",
      locationScale: "log",
      draw: (random: Random, mu: number, sigma: number): number => Math.exp(mu + sigma * random.normal()),
      drawUnbounded: (random: Random, mu: number, sigma: number): number => mu + sigma * random.normal(),
    },
    student_t: {
      parameters: ["nu", "mu", "sigma"],
      logDensity: `-(nu + 1) / 2 * log1p(${Z}^2 * (1 / nu)) - (lbeta(nu / 2, 0.5) + log(sigma * sqrt(nu)))`,
      tails: symmetric(studentTail),
      mean: "ifelse(nu > 1, mu, 0 / 0)",
      locationScale: "x",
      draw: (random: Random, nu: number, mu: number, sigma: number): number =>
        mu + sigma * random.normal() * Math.sqrt(nu / (2 * gamma(random, nu / 2))),
    },
    cauchy: {
      parameters: ["mu", "sigma"],
      logDensity: `-log(pi * sigma) - log1p(${Z}^2)`,
      tails: symmetric((z) => `log(atan2(1, -${z}) / pi)`),
      mean: "0 / 0",
      locationScale: "x",
      draw: (random: Random, mu: number, sigma: number): number => mu + sigma * random.cauchy(),
    },
    logistic: {
      parameters: ["mu", "sigma"],
      logDensity: `${Z} - 2 * log1p_exp(${Z}) - log(sigma)`,
      tails: symmetric((z) => `-log1p_exp(-${z})`),
      mean: "mu",
      locationScale: "x",
      draw: (random: Random, mu: number, sigma: number): number => mu + sigma * Math.log(1 / random.uniform() - 1),
    },
    double_exponential: {
      parameters: ["mu", "sigma"],
      logDensity: `-abs(${Z}) - log(2 * sigma)`,
      tails: symmetric((z) => `ifelse(${z} < 0, ${z} - log(2), log1p(-exp(-${z}) / 2))`),
      mean: "mu",
      locationScale: "x",
      draw: (random: Random, mu: number, sigma: number): number =>
        mu + sigma * (exponential(random) - exponential(random)),
    },
    uniform: {
      parameters: ["alpha", "beta"],
      logDensity: "-log(beta - alpha)",
      tails: ["log((x - alpha) / (beta - alpha))", "log((beta - x) / (beta - alpha))"],
      mean: "(alpha + beta) / 2",
      lower: "alpha",
      upper: "beta",
      valid: "alpha < beta",
      draw: (random: Random, alpha: number, beta: number): number => alpha + (beta - alpha) * random.uniform(),
    },
    exponential: {
      parameters: ["beta"],
      logDensity: "log(beta) - beta * x",
      tails: fromSurvival("0 * log(beta) - beta * x"),
      mean: "1 / beta",
      lower: "0",
      draw: (random: Random, beta: number): number => exponential(random) / beta,
    },
    weibull: {
      parameters: ["alpha", "sigma"],
      logDensity: "log(alpha) - alpha * log(sigma) + lmultiply(alpha - 1, x) - exp(alpha * (log(x) - log(sigma)))",
      tails: fromSurvival("0 * log(alpha) - exp(alpha * (log(x) - log(sigma)))"),
      mean: "sigma * exp(lgamma(1 + 1 / alpha))",
      lower: "0",
      draw: (random: Random, alpha: number, sigma: number): number => sigma * exponential(random) ** (1 / alpha),
      drawUnbounded: (random: Random, alpha: number, sigma: number): number =>
        Math.log(sigma) + Math.log(exponential(random)) / alpha,
    },
    gamma: {
      parameters: ["alpha", "beta"],
      logDensity: "alpha * log(beta) - lgamma(alpha) + lmultiply(alpha - 1, x) - beta * x",
      tails: gammaTails("alpha, beta * x"),
      mean: "alpha / beta",
      lower: "0",
      draw: (random: Random, alpha: number, beta: number): number => gamma(random, alpha) / beta,
      drawUnbounded: (random: Random, alpha: number, beta: number): number =>
        logOfGamma(random, alpha) - Math.log(beta),
    },
    inv_gamma: {
      parameters: ["alpha", "beta"],
      logDensity: "alpha * log(beta) - lgamma(alpha) - (alpha + 1) * log(x) - beta / x",
      tails: reversed(gammaTails("alpha, beta / x")),
      mean: "ifelse(alpha > 1, beta / (alpha - 1), 0 / 0)",
      lower: "0",
      where: "x > 0",
      draw: (random: Random, alpha: number, beta: number): number => beta / gamma(random, alpha),
      drawUnbounded: (random: Random, alpha: number, beta: number): number =>
        Math.log(beta) - logOfGamma(random, alpha),
    },
    beta: {
      parameters: ["alpha", "beta"],
      logDensity: "lmultiply(alpha - 1, x) + lmultiply(beta - 1, 1 - x) - lbeta(alpha, beta)",
      tails: betaTails("alpha", "beta", "x", "1 - x"),
      mean: "alpha / (alpha + beta)",
      lower: "0",
      upper: "1",
      draw: (random: Random, alpha: number, beta: number): number =>
        1 / (1 + gamma(random, beta) / gamma(random, alpha)),
      drawUnbounded: (random: Random, alpha: number, beta: number): number =>
        logOfGamma(random, alpha) - logOfGamma(random, beta),
    },
    bernoulli: {
      ...COUNT,
      parameters: ["theta"],
      logDensity: "log(ifelse(x, theta, 1 - theta))",
      tails: ["log1p(-theta)", "log(theta)"],
      mean: "theta",
      valid: "theta >= 0 && theta <= 1",
      upper: "1",
      linked: { inverse: "inv_logit", name: "bernoulli_logit" },
      draw: (random: Random, theta: number): number => Number(random.uniform() < theta),
    },
    bernoulli_logit: {
      ...COUNT,
      parameters: ["alpha"],
      logDensity: "-log1p_exp((1 - 2 * x) * alpha)",
      tails: ["-log1p_exp(alpha)", "-log1p_exp(-alpha)"],
      mean: "inv_logit(alpha)",
      upper: "1",
      draw: (random: Random, alpha: number): number => Number(random.uniform() < 1 / (1 + Math.exp(-alpha))),
    },
    binomial: {
      ...COUNT,
      parameters: ["N", "theta"],
      logDensity: `lmultiply(x, theta) + lmultiply(N - x, 1 - theta) - ${LOG_CHOOSE}`,
      tails: betaTails("N - floor(x)", "floor(x) + 1", "1 - theta", "theta"),
      mean: "N * theta",
      upper: "N",
      linked: { inverse: "inv_logit", name: "binomial_logit" },
    },
    binomial_logit: {
      ...COUNT,
      parameters: ["N", "alpha"],
      logDensity: `x * (alpha - log1p_exp(alpha)) - (N - x) * log1p_exp(alpha) - ${LOG_CHOOSE}`,
      tails: betaTails("N - floor(x)", "floor(x) + 1", "inv_logit(-alpha)", "inv_logit(alpha)"),
      mean: "N * inv_logit(alpha)",
      upper: "N",
    },
    poisson: {
      ...COUNT,
      parameters: ["lambda"],
      logDensity: "lmultiply(x, lambda) - lambda - lgamma(x + 1)",
      tails: reversed(gammaTails("floor(x) + 1, lambda")),
      mean: "lambda",
      linked: { inverse: "exp", name: "poisson_log" },
    },
    poisson_log: {
      ...COUNT,
      parameters: ["alpha"],
      logDensity: "ifelse(x, x * alpha, 0) - exp(alpha) - lgamma(x + 1)",
      tails: reversed(gammaTails("floor(x) + 1, exp(alpha)")),
      mean: "exp(alpha)",
    },
    discrete_uniform: {
      ...COUNT,
      parameters: ["alpha", "beta"],
      logDensity: "-log(beta - alpha + 1)",
      tails: ["log((floor(x) - alpha + 1) / (beta - alpha + 1))", "log((beta - floor(x)) / (beta - alpha + 1))"],
      mean: "(alpha + beta) / 2",
      lower: "alpha",
      upper: "beta",
      valid: "alpha <= beta && alpha == floor(alpha) && beta == floor(beta)",
      draw: (random: Random, alpha: number, beta: number): number =>
        alpha + Math.floor((beta - alpha + 1) * random.uniform()),
    },
    neg_binomial_2: {
      ...COUNT,
      parameters: ["mu", "phi"],
      logDensity:
        `lgamma(x + ${PHI}) - lgamma(${PHI}) - lgamma(x + 1) + lmultiply(x, mu) - x * log(${PHI}) - ` +
        `(x + ${PHI}) * log1p(mu * (1 / ${PHI}))`,
      tails: betaTails(PHI, "floor(x) + 1", `${PHI} / (mu + ${PHI})`, `mu / (mu + ${PHI})`),
      mean: "mu",
    },
  }),
);
