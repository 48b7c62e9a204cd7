/** Distribution functions. Each keeps its relative accuracy in the lower tail. */
import { clamp, LOG_TWO_PI, logGamma, logRising } from "./special.js";

const SERIES_BELOW = 2;
const MOST_SUMMED = 60;
const MOST_TRIALS_SUMMED = 500;
/** Beyond this shape the continued fraction loses more to rounding than a Poisson distribution is off. */
const POISSON_SHAPE = 1e11;
const MOST_FRACTION_TERMS = 10_000;

function normalDensity(z: number): number {
  return Math.exp(-0.5 * (z * z + LOG_TWO_PI));
}

/**
 * Mills's ratio Φ(-x) / φ(x), for x ≥ 0. Near zero it is 1 / 2φ(x) - (x + x³/3 + x⁵/15 + ...), and further out
 * Laplace's continued fraction 1 / (x + 1 / (x + 2 / (x + ...))).
 */
export function millsRatio(x: number): number {
  let total = x;
  if (x >= SERIES_BELOW) {
    for (let depth = Math.ceil(12 + (19 / x) ** 2); depth > 0; depth--) total = x + depth / total;
    return 1 / total;
  }
  for (let term = x, odd = 3; term > 1e-17 * total; odd += 2) {
    term *= (x * x) / odd;
    total += term;
  }
  return 0.5 / normalDensity(x) - total;
}

/** Φ(z) */
export function normalCumulative(z: number): number {
  const tail = normalDensity(z) * millsRatio(Math.abs(z));
  return z < 0 ? tail : 1 - tail;
}

/** log Φ(z), which is finite long after Φ underflows. */
export function normalLogCumulative(z: number): number {
  return z < 0 ? Math.log(millsRatio(-z)) - 0.5 * (z * z + LOG_TWO_PI) : Math.log1p(-normalCumulative(-z));
}

/** Hastings's approximation (Abramowitz and Stegun 26.2.23), which is within 0.00045. */
export function normalQuantile(probability: number): number {
  const t = Math.sqrt(-2 * Math.log(Math.min(probability, 1 - probability)));
  const z = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  return probability < 0.5 ? -z : z;
}

/** The least x with F(x) ≥ `probability`: bracketed by doubling steps from `from`, and then bisected to `resolution`. */
export function invert(
  cumulative: (x: number) => number,
  probability: number,
  { from, step, resolution }: { from: number; step: number; resolution: number },
): number {
  let [lower, upper] = [from - step, from + step];
  for (let gap = step; cumulative(lower) >= probability && gap < 1e300; gap *= 2) [lower, upper] = [lower - gap, lower];
  for (let gap = step; cumulative(upper) < probability && gap < 1e300; gap *= 2) [lower, upper] = [upper, upper + gap];
  for (let halvings = 0; upper - lower > 1.5 * resolution && halvings < 60; halvings++) {
    const middle = lower + resolution * Math.round((upper - lower) / resolution / 2);
    if (cumulative(middle) < probability) lower = middle;
    else upper = middle;
  }
  return upper;
}

/** Where a search for a quantile starts, and how steeply Φ⁻¹(F(x)) is thought to rise there. A search updates both. */
export interface Guess {
  at: number;
  slope: number;
}

const MOST_SECANTS = 8;

/**
 * The least x with F(x) ≥ `probability` among `from` plus whole multiples of `resolution`, by the secant method on Φ⁻¹(F),
 * which is nearly straight. The guess bears only on the time that it takes. It is NaN if the search does not settle.
 */
export function invertNear(
  cumulative: (x: number) => number,
  probability: number,
  { from, resolution }: { from: number; resolution: number },
  guess: Guess,
): number {
  const wanted = normalQuantile(probability);
  let lower = -Infinity;
  let upper = Infinity;
  let lastX = Number.NaN;
  let lastZ = Number.NaN;
  for (let tries = 0; tries < MOST_SECANTS && Number.isFinite(guess.at); tries++) {
    const point = clamp(Math.ceil((guess.at - from) / resolution), lower + 1, upper - 1);
    const x = from + point * resolution;
    const below = cumulative(x);
    if (Number.isNaN(below)) break;
    if (below < probability) lower = point;
    else upper = point;
    const z = normalQuantile(clamp(below, 1e-6, 1 - 1e-6));
    const slope = (z - lastZ) / (x - lastX);
    if (slope > 0) guess.slope = slope;
    guess.at = x + (wanted - z) / guess.slope;
    if (upper - lower === 1) return from + upper * resolution;
    lastX = x;
    lastZ = z;
  }
  return Number.NaN;
}

/** Summed for small counts. Otherwise it is Q(count + 1, mean), by two terms of Temme's (1979) uniform expansion. */
export function poissonCumulative(count: number, mean: number): number {
  if (count <= MOST_SUMMED) {
    let total = 0;
    for (let k = 0, mass = Math.exp(-mean); k <= count; mass *= mean / ++k) total += mass;
    return total;
  }
  const a = count + 1;
  const excess = mean / a - 1;
  const eta = Math.sign(excess) * Math.sqrt(2 * (excess - Math.log1p(excess)));
  const correction =
    Math.abs(eta) < 0.01
      ? -1 / 3 + eta / 12 - (2 * eta ** 2) / 135 - (1 / 540 + eta / 288) / a
      : 1 / excess - 1 / eta + (eta ** -3 - excess ** -3 - excess ** -2 - 1 / (12 * excess)) / a;
  const z = eta * Math.sqrt(a);
  return normalCumulative(-z) + (normalDensity(z) * correction) / Math.sqrt(a);
}

/** Iₓ(a, b), given x and 1 - x, by Lentz's method on the continued fraction 26.5.8 of Abramowitz and Stegun. */
function incompleteBeta(x: number, rest: number, a: number, b: number): number {
  if (!(x > 0)) return 0;
  if (x * (b + 1) > rest * (a + 1)) return 1 - incompleteBeta(rest, x, b, a);
  let [fraction, above, below] = [1, 1, 0];
  for (let i = 1; i < MOST_FRACTION_TERMS; i++) {
    const m = i >> 1;
    const term = (x * (i % 2 ? -(a + m) * (a + b + m) : m * (b - m))) / ((a + i - 1) * (a + i));
    below = 1 / (1 + term * below);
    above = 1 + term / above;
    fraction *= above * below;
    if (Math.abs(above * below - 1) < 1e-13) break;
  }
  const logOf = (share: number, other: number): number => (share > 0.5 ? Math.log1p(-other) : Math.log(share));
  const logBeta = logGamma(Math.min(a, b)) - logRising(Math.max(a, b), Math.min(a, b));
  return Math.exp(a * logOf(x, rest) + b * logOf(rest, x) - logBeta) / (a * fraction);
}

/** Within these bounds the finite sum for an even number of degrees of freedom keeps 11 digits of the tail. */
const SHORT_SUM = { freedom: 30, tail: 1e-4 };

/** By 26.7.4 of Abramowitz and Stegun where that serves, and else by the incomplete beta function. */
export function studentCumulative(t: number, freedom: number): number {
  const total = freedom + t * t;
  if (freedom % 2 === 0 && freedom <= SHORT_SUM.freedom) {
    let series = 1;
    for (let k = freedom - 2; k > 0; k -= 2) series = 1 + (series * (k - 1) * freedom) / (k * total);
    const below = 0.5 + (0.5 * t * series) / Math.sqrt(total);
    if (below > SHORT_SUM.tail && total < Infinity) return below;
  }
  const tail = incompleteBeta(freedom / total, (t * t) / total, freedom / 2, 0.5) / 2;
  return t < 0 ? tail : 1 - tail;
}

/** The variance is mean + mean² / shape. */
export function negativeBinomialCumulative(count: number, mean: number, shape: number): number {
  if (count > MOST_SUMMED && shape > POISSON_SHAPE) return poissonCumulative(count, mean);
  if (count > MOST_SUMMED) return incompleteBeta(shape / (shape + mean), mean / (shape + mean), shape, count + 1);
  let [total, mass] = [0, Math.exp(-shape * Math.log1p(mean / shape))];
  for (let k = 0; k <= count; k++) {
    total += mass;
    mass *= ((shape + k) / (shape + mean)) * (mean / (k + 1));
  }
  return total;
}

/**
 * Summed from the nearer end. Beyond `MOST_TRIALS_SUMMED` from both, it is the beta distribution of the same mean and
 * variance, at the middle of the count's cell.
 */
export function betaBinomialCumulative(count: number, trials: number, a: number, b: number): number {
  if (count < 0 || count >= trials) return Number(count >= 0);
  if (2 * count >= trials) return 1 - betaBinomialCumulative(trials - count - 1, trials, b, a);
  if (count > MOST_TRIALS_SUMMED) {
    const [shrink, share] = [(trials - 1) / (trials + a + b), (count + 0.5) / trials];
    return incompleteBeta(share, 1 - share, a * shrink, b * shrink);
  }
  // The masses are in units of exp(`logUnit`), since the first may underflow.
  let [logUnit, total] = [logRising(b, trials) - logRising(a + b, trials), 0];
  for (let k = 0, mass = 1; k <= count; k++) {
    total += mass;
    mass *= ((trials - k) * (a + k)) / ((k + 1) * (b + trials - k - 1));
    if (mass > 1e200) [logUnit, total, mass] = [logUnit + Math.log(mass), total / mass, 1];
  }
  return Math.min(1, Math.exp(logUnit + Math.log(total)));
}
