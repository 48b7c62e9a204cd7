/**
 * One matched set, given that m of its N members are cases. Each choice of m members has a chance in proportion to the
 * product of their odds r, and the total of those products is the elementary symmetric polynomial eₘ(r).
 *
 * For any t, let members be cases independently, with p = t r / (1 + t r), and let X count them. Then
 *
 *   eₘ(r) = P(X = m) Π (1 + t r) / tᵐ.
 *
 * With t such that X has about the mean m, P(X = m) is never small. It is the discrete Fourier transform of
 * φ(θ) = Π (1 - p + p exp iθ) on M points (Fernández and Williams 2010), but for the chances of m ± M, m ± 2M and so on.
 * Both those and the terms that are left off are below rounding, and about 20 terms serve a set of any size.
 */
import { sum } from "../../../math/statistics.js";

/** A term or a chance below exp(-this) is lost in rounding. */
const NEGLIGIBLE = 37;
const LEAST_SQUARED_TERM = Math.exp(-2 * NEGLIGIBLE);
/** Odds are at least exp(-600) of the greatest. */
const MOST_LOG_TILT = 660;

export class MatchedSet {
  /** N and m. */
  readonly size: number;
  readonly cases: number;
  /** By row: the odds r of each of its members, which the caller sets, and each one's chance of being a case. */
  readonly odds: Float64Array;
  readonly chances: Float64Array;
  private readonly p: Float64Array;

  /** A row stands for `counts` like members. */
  constructor(
    readonly counts: Float64Array,
    cases: number,
  ) {
    [this.size, this.cases] = [sum(counts), Math.round(cases)];
    [this.odds, this.chances, this.p] = [counts.slice(), counts.slice(), counts.slice()];
  }

  /** A set of cases alone, or of controls alone, could not have been otherwise. */
  get isInformative(): boolean {
    return this.cases > 0 && this.cases < this.size;
  }

  /** Returns log eₘ(r), and sets the chances if asked. The set is informative. */
  logTotal(findsChances: boolean): number {
    const { odds, counts, chances } = this;
    let total = 0;
    for (let i = 0; i < odds.length; i++) total += counts[i] * odds[i];
    if (this.cases > 1) return this.ofSeveralCases(total, findsChances);
    if (findsChances) for (let i = 0; i < odds.length; i++) chances[i] = odds[i] / total;
    return Math.log(total);
  }

  private ofSeveralCases(total: number, findsChances: boolean): number {
    const { odds, counts, size, cases } = this;
    const { logTilt, variance } = this.tilt(total);
    // By Bernstein's inequality, X is as far as this from its mean with a negligible chance.
    const reach = NEGLIGIBLE / 3 + Math.sqrt(NEGLIGIBLE ** 2 / 9 + 2 * NEGLIGIBLE * variance);
    // An odd number of points avoids θ = π, where a factor of φ may be 0.
    const points = (1 + Math.min(Math.max(cases, size - cases), Math.ceil(reach))) | 1;
    const tilt = Math.exp(logTilt);
    let [logarithm, product] = [-cases * logTilt, this.chanceOfCount(points, findsChances)];
    for (let i = 0; i < odds.length; i++) {
      const factor = 1 + tilt * odds[i];
      if (counts[i] === 1 && factor < 1e100 && product < 1e100) product *= factor;
      else logarithm += counts[i] * Math.log(factor);
    }
    return logarithm + Math.log(product);
  }

  /** Sets p so that the mean of X is within a quarter of m, by Newton's method within a bracket. */
  private tilt(total: number): { logTilt: number; variance: number } {
    const { odds, counts, p, size, cases } = this;
    let [lower, upper] = [Math.log(cases / total), MOST_LOG_TILT];
    let logTilt = lower + Math.log(size / (size - cases));
    for (;;) {
      const tilt = Math.exp(logTilt);
      let [excess, variance] = [-cases, 0];
      for (let i = 0; i < odds.length; i++) {
        p[i] = (tilt * odds[i]) / (1 + tilt * odds[i]);
        excess += counts[i] * p[i];
        variance += counts[i] * p[i] * (1 - p[i]);
      }
      if (!(Math.abs(excess) > 0.25 && upper - lower > 1e-12)) return { logTilt, variance };
      if (excess < 0) lower = logTilt;
      else upper = logTilt;
      const next = logTilt - excess / variance;
      logTilt = next > lower && next < upper ? next : (lower + upper) / 2;
    }
  }

  /** P(X = m). A member's chance is P(it is a case, and X = m) / P(X = m), in which its factor of φ is p exp iθ alone. */
  private chanceOfCount(points: number, findsChances: boolean): number {
    const { counts, p, chances, cases } = this;
    let total = 1;
    if (findsChances) chances.set(p);
    for (let l = 1; 2 * l < points; l++) {
      const [angle, turn] = [(2 * Math.PI * l) / points, (2 * Math.PI * ((l * cases) % points)) / points];
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      // The terms at θ and at -θ are conjugate.
      let [real, imaginary] = [2 * Math.cos(turn), -2 * Math.sin(turn)];
      for (let i = 0; i < p.length; i++) {
        let a = 1 - p[i] + p[i] * cos;
        let b = p[i] * sin;
        if (counts[i] !== 1) {
          const [length, phase] = [(a * a + b * b) ** (counts[i] / 2), counts[i] * Math.atan2(b, a)];
          a = length * Math.cos(phase);
          b = length * Math.sin(phase);
        }
        const next = real * a - imaginary * b;
        imaginary = real * b + imaginary * a;
        real = next;
      }
      if (real * real + imaginary * imaginary < LEAST_SQUARED_TERM) break;
      total += real;
      for (let i = 0; findsChances && i < p.length; i++) {
        const q = 1 - p[i];
        const a = p[i] + q * cos;
        const b = q * sin;
        chances[i] += (p[i] * (real * a - imaginary * b)) / (a * a + b * b);
      }
    }
    for (let i = 0; findsChances && i < p.length; i++) chances[i] = Math.max(0, Math.min(1, chances[i] / total));
    return total / points;
  }
}
