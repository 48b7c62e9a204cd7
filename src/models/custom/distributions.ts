/**
 * The distributions, with Stan's arguments. Each is written in the expression language itself, so the parts that do not
 * change from row to row, or from draw to draw, are computed only once.
 */
import type { Random } from "../../math/random.js";

export interface Distribution {
  parameters: string[];
  /** Of `x`, within the support. It is NaN where the parameters are not valid. */
  logDensity: string;
  /** The ends of the support. */
  lower?: string;
  upper?: string;
  /** What else the support asks of `x`. */
  where?: string;
  /** What the parameters must satisfy, if the log density does not show it. */
  valid?: string;
  /** Absent for a discrete distribution, which cannot be a prior. */
  draw?(random: Random, ...parameters: number[]): number;
}

function gamma(random: Random, shape: number): number {
  return shape > 0 ? random.gamma(shape) : Number.NaN;
}

const COUNT = { lower: "0", where: "x == floor(x)" };

export const DISTRIBUTIONS: ReadonlyMap<string, Distribution> = new Map(
  Object.entries<Distribution>({
    normal: {
      parameters: ["mu", "sigma"],
      logDensity: "(x - mu)^2 * (-0.5 / sigma^2) - log(sigma * sqrt(2 * pi))",
      draw: (random: Random, mu: number, sigma: number): number => mu + sigma * random.normal(),
    },
    halfnormal: {
      parameters: ["sigma"],
      logDensity: "log(2) + normal_lpdf(x, 0, sigma)",
      lower: "0",
      draw: (random: Random, sigma: number): number => Math.abs(sigma * random.normal()),
    },
    lognormal: {
      parameters: ["mu", "sigma"],
      logDensity: "normal_lpdf(log(x), mu, sigma) - log(x)",
      lower: "0",
      where: "x > 0",
      draw: (random: Random, mu: number, sigma: number): number => Math.exp(mu + sigma * random.normal()),
    },
    student_t: {
      parameters: ["nu", "mu", "sigma"],
      logDensity: "-(nu + 1) / 2 * log1p((x - mu)^2 / (nu * sigma^2)) - (lbeta(nu / 2, 0.5) + log(sigma * sqrt(nu)))",
      draw: (random: Random, nu: number, mu: number, sigma: number): number =>
        mu + sigma * random.normal() * Math.sqrt(nu / (2 * gamma(random, nu / 2))),
    },
    cauchy: {
      parameters: ["mu", "sigma"],
      logDensity: "-log(pi * sigma) - log1p(((x - mu) / sigma)^2)",
      draw: (random: Random, mu: number, sigma: number): number => mu + sigma * random.cauchy(),
    },
    uniform: {
      parameters: ["alpha", "beta"],
      logDensity: "-log(beta - alpha)",
      lower: "alpha",
      upper: "beta",
      valid: "alpha < beta",
      draw: (random: Random, alpha: number, beta: number): number => alpha + (beta - alpha) * random.uniform(),
    },
    exponential: {
      parameters: ["beta"],
      logDensity: "log(beta) - beta * x",
      lower: "0",
      draw: (random: Random, beta: number): number => -Math.log(random.uniform()) / beta,
    },
    gamma: {
      parameters: ["alpha", "beta"],
      logDensity: "alpha * log(beta) - lgamma(alpha) + lmultiply(alpha - 1, x) - beta * x",
      lower: "0",
      draw: (random: Random, alpha: number, beta: number): number => gamma(random, alpha) / beta,
    },
    inv_gamma: {
      parameters: ["alpha", "beta"],
      logDensity: "alpha * log(beta) - lgamma(alpha) - (alpha + 1) * log(x) - beta / x",
      lower: "0",
      where: "x > 0",
      draw: (random: Random, alpha: number, beta: number): number => beta / gamma(random, alpha),
    },
    beta: {
      parameters: ["alpha", "beta"],
      logDensity: "lmultiply(alpha - 1, x) + lmultiply(beta - 1, 1 - x) - lbeta(alpha, beta)",
      lower: "0",
      upper: "1",
      draw: (random: Random, alpha: number, beta: number): number =>
        1 / (1 + gamma(random, beta) / gamma(random, alpha)),
    },
    bernoulli: {
      ...COUNT,
      parameters: ["theta"],
      logDensity: "log(ifelse(x, theta, 1 - theta))",
      valid: "theta >= 0 && theta <= 1",
      upper: "1",
    },
    binomial: {
      ...COUNT,
      parameters: ["N", "theta"],
      logDensity: "lmultiply(x, theta) + lmultiply(N - x, 1 - theta) - (log(N + 1) + lbeta(x + 1, N - x + 1))",
      upper: "N",
    },
    poisson: { ...COUNT, parameters: ["lambda"], logDensity: "lmultiply(x, lambda) - lambda - lgamma(x + 1)" },
  }),
);
