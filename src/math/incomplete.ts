/** The regularised incomplete gamma and beta functions, as logarithms that keep their relative accuracy in both tails. */
import { logBeta, logGamma } from "./special.js";

const MOST_TERMS = 10_000;
const TINY = 1e-300;

/** log(1 − exp x), for x ≤ 0 (Mächler 2012). */
export function logOneMinusExp(x: number): number {
  return x > -Math.LN2 ? Math.log(-Math.expm1(x)) : Math.log1p(-Math.exp(x));
}

/** The continued fraction of DLMF 8.9.2, by the modified method of Lentz. */
function gammaFraction(shape: number, x: number): number {
  let value = x + 1 - shape || TINY;
  for (let k = 1, c = value, d = 0; k < MOST_TERMS; k++) {
    const numerator = k * (shape - k);
    const denominator = x + 2 * k + 1 - shape;
    d = 1 / (denominator + numerator * d || TINY);
    c = denominator + numerator / c || TINY;
    value *= c * d;
    if (!(Math.abs(c * d - 1) > 1e-15)) break;
  }
  return 1 / value;
}

/** log P(X ≤ x), or log P(X > x), for X gamma with unit rate: DLMF 8.7.1 below the mode, and 8.9.2 above it. */
export function logGammaTail(shape: number, x: number, isUpper: boolean): number {
  if (!(shape > 0 && x >= 0)) return Number.NaN;
  if (x === Infinity) return isUpper ? -Infinity : 0;
  const front = shape * Math.log(x) - x - logGamma(shape);
  if (x >= shape + 1) {
    const upper = front + Math.log(gammaFraction(shape, x));
    return isUpper ? upper : logOneMinusExp(upper);
  }
  let series = 1 / shape;
  for (let k = 1, term = series; term > 1e-16 * series && k < MOST_TERMS; k++) {
    term *= x / (shape + k);
    series += term;
  }
  const lower = front + Math.log(series);
  return isUpper ? logOneMinusExp(lower) : lower;
}

/** By the continued fraction of DLMF 8.17.22, in the same way. */
function logBetaBelow(a: number, b: number, x: number): number {
  let value = 1;
  for (let k = 1, c = 1, d = 0; k < MOST_TERMS; k++) {
    const m = k >> 1;
    const numerator = (x * (k % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m))) / ((a + k - 1) * (a + k));
    d = 1 / (1 + numerator * d || TINY);
    c = 1 + numerator / c || TINY;
    value *= c * d;
    if (!(Math.abs(c * d - 1) > 1e-15)) break;
  }
  return a * Math.log(x) + b * Math.log1p(-x) - logBeta(a, b) + Math.log(1 / value / a);
}

/** log I_x(a, b) = log P(X ≤ x) for X beta(a, b), from the side where the fraction converges quickly. */
export function logBetaTail(a: number, b: number, x: number): number {
  if (!(a > 0 && b > 0 && x >= 0 && x <= 1)) return Number.NaN;
  return x < (a + 1) / (a + b + 2) ? logBetaBelow(a, b, x) : logOneMinusExp(logBetaBelow(b, a, 1 - x));
}
