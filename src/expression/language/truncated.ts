/** A distribution that is cut to lower ≤ x ≤ upper, and renormalised. */
import type { Random } from "../../math/random.js";
import { type Distribution, formulaAt, tailOf } from "./distributions.js";
import { drawByInversion } from "./inversion.js";

const TRIES_BEFORE_INVERSION = 20;

/** Its last two parameters are `from` and `to`. An end that is known to be infinite is left out of its formulas. */
export function truncated(whole: Distribution, hasLower: boolean, hasUpper: boolean): Distribution {
  const { isDiscrete, meanBelow, draw } = whole;
  const [first, last] = isDiscrete ? ["ceil(from)", "floor(to)"] : ["from", "to"];
  const [before, end] = [hasLower && (isDiscrete ? `${first} - 1` : first), hasUpper && last];
  const [below, above] = [false, true].map((isUpper) => (x: string) => formulaAt(tailOf(whole, isUpper), x));
  // log P(a < X ≤ b), from whichever tail keeps its digits.
  const between = (a: string | false, b: string | false): string => {
    if (!a || !b) return a ? above(a) : b ? below(b) : "0";
    const less = (large: string, small: string): string => `${large} + log1m_exp(gap(${small}, ${large}))`;
    return `ifelse(${below(a)} < -0.7, ${less(below(b), below(a))}, ${less(above(a), above(b))})`;
  };
  const kept = between(before, end);
  const meanUpTo = (x: string | false, open: string): string => (x && meanBelow ? formulaAt(meanBelow, x) : open);
  const cut: Distribution = {
    parameters: [...whole.parameters, "from", "to"],
    logDensity: `(${whole.logDensity}) - ${kept}`,
    tails: [`${between(before, "x")} - ${kept}`, `${between("x", end)} - ${kept}`],
    mean: meanBelow ? `(${meanUpTo(end, whole.mean)} - ${meanUpTo(before, "0")}) / exp(${kept})` : "0 / 0",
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
