/**
 * Gives each scale a standard normal marginal, by the map h = F⁻¹(Φ(y)) of its coordinate. The log of a scale with few
 * groups has long exponential tails, which a chain under one metric would cross slowly. The map's slope dh/dy is a
 * quadratic B-spline with positive coefficients, and is constant beyond its knots.
 */
import { normalCumulative } from "../../math/cumulative.js";
import { clamp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import { clonePoint, type Density, type Point, temperedLogDensity } from "../density.js";
import type { CoordinateMap } from "./mapped-density.js";

/** This is stored with a job, so its keys stay as they are. */
export interface Marginal {
  coordinate: number;
  /** h at each knot, and the coefficient of the B-spline that is centred on the piece after it. */
  values: Float64Array;
  slopes: Float64Array;
}

/** A place on a line through the mode, and how far the log density is below the mode's there. */
export interface Sounding {
  at: number;
  fall: number;
}

/** The knots are evenly spaced about y = 0. */
const KNOTS = { count: 18, gap: 0.5 };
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
  const slopes = Float64Array.from(range(count - 1), (k) => {
    const y = FIRST_KNOT + (k + 0.5) * gap;
    return (quantileAt(y + gap / 4) - quantileAt(y - gap / 4)) / (gap / 2);
  });
  const marginal = { coordinate, values: new Float64Array(count), slopes };
  const at = newPlace();
  for (let k = 1; k < count; k++) marginal.values[k] = onPiece(marginal, k - 1, 1, at).value;
  const shift = quantileAt(0) - placeAt(marginal, 0, at).value;
  return { ...marginal, values: marginal.values.map((value) => value + shift) };
}

/** h and its first two derivatives. */
interface Place {
  value: number;
  slope: number;
  bend: number;
}

function newPlace(): Place {
  return { value: Number.NaN, slope: Number.NaN, bend: Number.NaN };
}

/** At the share t of the way from knot k to the next. */
function onPiece({ values, slopes }: Marginal, k: number, t: number, out: Place): Place {
  const own = slopes[k];
  const before = slopes[Math.max(0, k - 1)] - own;
  const after = slopes[Math.min(slopes.length - 1, k + 1)] - own;
  const rest = 1 - t;
  out.value = values[k] + KNOTS.gap * (own * t + (before * (1 - rest * rest * rest) + after * t * t * t) / 6);
  out.slope = own + (before * rest * rest + after * t * t) / 2;
  out.bend = (after * t - before * rest) / KNOTS.gap;
  return out;
}

function placeAt(marginal: Marginal, y: number, out: Place): Place {
  const along = (y - FIRST_KNOT) / KNOTS.gap;
  const inside = along > 0 ? Math.min(along, KNOTS.count - 1) : 0;
  const k = Math.min(Math.floor(inside), KNOTS.count - 2);
  onPiece(marginal, k, inside - k, out);
  out.value += (along - inside) * KNOTS.gap * out.slope;
  return out;
}

export class MarginalMap implements CoordinateMap {
  readonly nanoseconds: number;
  /** Of the last point. */
  private readonly places: Place[];

  constructor(private readonly marginals: Marginal[]) {
    this.nanoseconds = 50 * marginals.length;
    this.places = marginals.map(newPlace);
  }

  forward(coordinates: Float64Array): number {
    const { marginals, places } = this;
    let logJacobian = 0;
    for (let i = 0; i < marginals.length; i++) {
      const { coordinate } = marginals[i];
      coordinates[coordinate] = placeAt(marginals[i], coordinates[coordinate], places[i]).value;
      logJacobian += Math.log(places[i].slope);
    }
    return logJacobian;
  }

  /** By bisection among the knots, and along the straight line beyond them. */
  inverse(coordinates: Float64Array): void {
    const at = newPlace();
    for (const marginal of this.marginals) {
      const h = coordinates[marginal.coordinate];
      let y = 0;
      for (let step = -FIRST_KNOT / 2; step > 1e-8; step /= 2) y += placeAt(marginal, y, at).value < h ? step : -step;
      placeAt(marginal, y, at);
      coordinates[marginal.coordinate] = y + (h - at.value) / at.slope;
    }
  }

  pullBack(gradient: Float64Array): void {
    for (let i = 0; i < this.marginals.length; i++) {
      const { coordinate } = this.marginals[i];
      const { slope, bend } = this.places[i];
      gradient[coordinate] = gradient[coordinate] * slope + bend / slope;
    }
  }
}
