/** A distribution that is cut to lower ≤ x ≤ upper, and renormalised. */
import type { Random } from "../../math/random.js";
import { DISTRIBUTIONS, type Distribution, formulaAt, tailOf } from "./distributions.js";
import { drawByInversion } from "./inversion.js";

const TRIES_BEFORE_INVERSION = 20;

/** An end of an interval, or false where it is open. */
type End = string | false;

/** For the distributions whose x p(x) / E X is known: its tails, with # for lcdf or lccdf. */
const SIZE_BIASED: Record<string, string> = {
  lognormal: "lognormal_#(x, mu + sigma^2, sigma)",
  exponential: "gamma_#(x, 2, beta)",
  gamma: "gamma_#(x, alpha + 1, beta)",
  poisson: "poisson_#(x - 1, lambda)",
  poisson_log: "poisson_log_#(x - 1, alpha)",
};

/** log P(a < X ≤ b), from whichever of the two log tails keeps its digits. */
function logChanceBetween(tails: string[], a: End, b: End): string {
  const [below, above] = tails.map((tail) => (x: string) => formulaAt(tail, x));
  if (!a || !b) return a ? above(a) : b ? below(b) : "0";
  const less = (large: string, small: string): string => `${large} + log1m_exp(gap(${small}, ${large}))`;
  return `ifelse(${below(a)} < -0.7, ${less(below(b), below(a))}, ${less(above(a), above(b))})`;
}

/** NaN unless it has a closed form. `kept` is the log chance of the interval. */
function meanBetween(whole: Distribution, a: End, b: End, kept: string): string {
  const [name = ""] = [...DISTRIBUTIONS].find(([, each]) => each === whole) ?? [];
  const height = (x: End): string => (x ? `exp(normal_lpdf(${x}, mu, sigma) - ${kept})` : "0");
  if (name === "normal") return `mu + sigma^2 * (${height(a)} - ${height(b)})`;
  if (!SIZE_BIASED[name]) return "0 / 0";
  const tails = ["lcdf", "lccdf"].map((tail) => SIZE_BIASED[name].replace("#", tail));
  return `(${whole.mean}) * exp(${logChanceBetween(tails, a, b)} - ${kept})`;
}

/** Its last two parameters are `from` and `to`. An end that is known to be infinite is left out of its formulas. */
export function truncated(whole: Distribution, hasLower: boolean, hasUpper: boolean): Distribution {
  const { isDiscrete, draw } = whole;
  const [first, last] = isDiscrete ? ["ceil(from)", "floor(to)"] : ["from", "to"];
  const [before, end] = [hasLower && (isDiscrete ? `${first} - 1` : first), hasUpper && last];
  const between = (a: End, b: End): string => logChanceBetween([tailOf(whole, false), tailOf(whole, true)], a, b);
  const kept = between(before, end);
  const cut: Distribution = {
    parameters: [...whole.parameters, "from", "to"],
    logDensity: `(${whole.logDensity}) - ${kept}`,
    tails: [`${between(before, "x")} - ${kept}`, `${between("x", end)} - ${kept}`],
    mean: meanBetween(whole, before, end, kept),
    lower: hasLower ? `max(${first}, ${whole.lower ?? "-inf"})` : whole.lower,
    upper: hasUpper ? `min(${last}, ${whole.upper ?? "inf"})` : whole.upper,
    where: whole.where,
    valid: whole.valid,
    isDiscrete,
    draw(random: Random, ...parameters: number[]): number {
      const [from, to] = parameters.slice(-2);
      for (let tries = 0; draw && tries < TRIES_BEFORE_INVERSION; tries++) {
        const x = draw(random, ...parameters.slice(0, -2));
        if (x >= from && x <= to) return x;
      }
      return drawByInversion(cut, random, parameters);
    },
  };
  return cut;
}
