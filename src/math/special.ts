/** Special functions, and the distribution functions built on them. */

export const LOG_TWO_PI: number = Math.log(2 * Math.PI);

/** log Γ(x) for x > 0: the recurrence carries x past 10, where Stirling's series is exact to rounding. */
export function logGamma(x: number): number {
  if (!(x > 0)) return x === 0 ? Number.POSITIVE_INFINITY : Number.NaN;
  let z = x;
  let product = 1;
  for (; z < 10; z++) product *= z;
  const w = 1 / (z * z);
  const series = (1 / 12 - w * (1 / 360 - w * (1 / 1260 - w * (1 / 1680 - w * (1 / 1188 - (w * 691) / 360360))))) / z;
  return (z - 0.5) * Math.log(z) - z + 0.5 * LOG_TWO_PI + series - Math.log(product);
}

export function logBeta(a: number, b: number): number {
  return logGamma(a) + logGamma(b) - logGamma(a + b);
}

export function inverseLogit(x: number): number {
  return 1 / (1 + Math.exp(-x));
}

export function logit(p: number): number {
  return Math.log(p / (1 - p));
}

/** log(1 + exp(x)) */
export function softplus(x: number): number {
  return Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
}

export function logAddExp(a: number, b: number): number {
  return a === b ? a + Math.LN2 : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

export function normalLogDensity(x: number, mean: number, sd: number): number {
  const z = (x - mean) / sd;
  return -0.5 * (z * z + LOG_TWO_PI) - Math.log(sd);
}

/** Φ(z) to an absolute error of 1e-12, as ½ + φ(z)(z + z³/3 + z⁵/15 + ...). */
export function normalCumulative(z: number): number {
  if (Math.abs(z) > 8) return Number(z > 0);
  let total = z;
  for (let term = z, odd = 3; Math.abs(term) > 1e-13 * Math.abs(total); odd += 2) {
    term *= (z * z) / odd;
    total += term;
  }
  return 0.5 + total * Math.exp(-0.5 * (z * z + LOG_TWO_PI));
}

/** Summed for small counts, and otherwise within 1e-4 by the cube root of Wilson and Hilferty (1931). */
export function poissonCumulative(count: number, mean: number): number {
  if (count > 60) {
    const spread = 1 / (9 * (count + 1));
    return normalCumulative((1 - spread - Math.cbrt(mean / (count + 1))) / Math.sqrt(spread));
  }
  let total = 0;
  for (let k = 0, mass = Math.exp(-mean); k <= count; mass *= mean / ++k) total += mass;
  return total;
}

export function clamp(value: number, lower: number, upper: number): number {
  return Math.min(upper, Math.max(lower, value));
}
