/**
 * Gives each scale a standard normal marginal, by the map h = F⁻¹(Φ(y)) of its coordinate. The log of a scale with few
 * groups has long exponential tails, which a chain under one metric would cross slowly. The map is stored as log dh/dy,
 * which is linear between knots and constant beyond them.
 */
import { normalCumulative } from "../../math/cumulative.js";
import { clamp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import { clonePoint, type Density, type Point, temperedLogDensity } from "../density.js";
import type { CoordinateMap } from "./mapped-density.js";

/** This is stored with a job, so its keys stay as they are. */
export interface Marginal {
  coordinate: number;
  /** h and log dh/dy at each knot. */
  values: Float64Array;
  logSlopes: Float64Array;
}

/** A place on a line through the mode, and how far the log density is below the mode's there. */
export interface Sounding {
  at: number;
  fall: number;
}

/** The knots are evenly spaced about y = 0. */
const KNOTS = { count: 17, gap: 0.5 };
const FIRST_KNOT = (-KNOTS.gap * (KNOTS.count - 1)) / 2;
/** A profile ends where the density is negligible beside that at the last knot. */
const DEEPEST_FALL = 14;
const STEP = { first: 0.01, longest: 0.5, most: 150 };

/** The density along one coordinate, from far below the mode to far above it. */
export function profileOf(density: Density, mode: Point, coordinate: number): Sounding[] {
  const [point, start] = [clonePoint(mode), { at: mode.coordinates[coordinate], fall: 0 }];
  const [below, above] = [-1, 1].map((sign) => {
    const soundings: Sounding[] = [];
    for (let last = start, step = STEP.first; last.fall < DEEPEST_FALL && soundings.length < STEP.most; ) {
      point.coordinates[coordinate] = last.at + sign * step;
      density.evaluate(point);
      const fall = temperedLogDensity(mode, 1) - temperedLogDensity(point, 1);
      step = Math.min(STEP.longest, step * clamp((0.15 + 0.15 * Math.abs(fall)) / Math.abs(fall - last.fall), 0.5, 2));
      last = { at: point.coordinates[coordinate], fall };
      soundings.push(last);
    }
    return soundings;
  });
  return [...below.reverse(), start, ...above];
}

/** ∫₀ʷ exp(r u) du, and its inverse. */
const rise = (r: number, width: number): number => (r === 0 ? width : Math.expm1(r * width) / r);
const run = (r: number, height: number): number => (r === 0 ? height : Math.log1p(r * height) / r);

/** The profile is taken as the marginal density, and as log-linear between its soundings. */
export function marginalOf(coordinate: number, profile: Sounding[]): Marginal {
  const finite = profile.filter(({ fall }) => Number.isFinite(fall));
  let total = 0;
  const pieces = finite.slice(1).map((to, i) => {
    const { at, fall } = finite[i];
    const piece = { at, before: total, density: Math.exp(-fall), rate: (fall - to.fall) / (to.at - at) };
    total += piece.density * rise(piece.rate, to.at - at);
    return piece;
  });
  const quantileAt = (y: number): number => {
    const mass = total * normalCumulative(y);
    const { at, before, density, rate } = pieces.findLast((piece) => piece.before <= mass) ?? pieces[0];
    return at + run(rate, (mass - before) / density);
  };
  const { count, gap } = KNOTS;
  const logSlopes = Float64Array.from(range(count), (k) => {
    const y = FIRST_KNOT + k * gap;
    return Math.log((quantileAt(y + gap / 4) - quantileAt(y - gap / 4)) / (gap / 2));
  });
  const values = new Float64Array(count);
  for (let k = 1; k < count; k++)
    values[k] = values[k - 1] + Math.exp(logSlopes[k - 1]) * rise((logSlopes[k] - logSlopes[k - 1]) / gap, gap);
  const shift = quantileAt(0) - values[count >> 1];
  return { coordinate, values: values.map((value) => value + shift), logSlopes };
}

/** d log (dh/dy) / dy after knot k, which may be −1. */
function rateAfter(logSlopes: Float64Array, k: number): number {
  return k < 0 || k + 1 === logSlopes.length ? 0 : (logSlopes[k + 1] - logSlopes[k]) / KNOTS.gap;
}

export class MarginalMap implements CoordinateMap {
  readonly nanoseconds: number;
  /** At the last point: each dh/dy, and the derivative of its log. */
  private readonly slopes: Float64Array;
  private readonly rates: Float64Array;

  constructor(private readonly marginals: Marginal[]) {
    this.nanoseconds = 80 * marginals.length;
    this.slopes = new Float64Array(marginals.length);
    this.rates = new Float64Array(marginals.length);
  }

  forward(coordinates: Float64Array): number {
    let logJacobian = 0;
    for (let i = 0; i < this.marginals.length; i++) {
      const { coordinate, values, logSlopes } = this.marginals[i];
      const along = coordinates[coordinate] - FIRST_KNOT;
      const k = along > 0 ? Math.min(KNOTS.count - 1, Math.floor(along / KNOTS.gap)) : 0;
      const rate = along > 0 ? rateAfter(logSlopes, k) : 0;
      const width = along - k * KNOTS.gap;
      coordinates[coordinate] = values[k] + Math.exp(logSlopes[k]) * rise(rate, width);
      logJacobian += logSlopes[k] + rate * width;
      this.slopes[i] = Math.exp(logSlopes[k] + rate * width);
      this.rates[i] = rate;
    }
    return logJacobian;
  }

  inverse(coordinates: Float64Array): void {
    for (const { coordinate, values, logSlopes } of this.marginals) {
      const below = values.findLastIndex((value) => value <= coordinates[coordinate]);
      const k = Math.max(0, below);
      const width = run(rateAfter(logSlopes, below), (coordinates[coordinate] - values[k]) / Math.exp(logSlopes[k]));
      coordinates[coordinate] = FIRST_KNOT + k * KNOTS.gap + width;
    }
  }

  pullBack(gradient: Float64Array): void {
    for (let i = 0; i < this.marginals.length; i++) {
      const { coordinate } = this.marginals[i];
      gradient[coordinate] = gradient[coordinate] * this.slopes[i] + this.rates[i];
    }
  }
}
