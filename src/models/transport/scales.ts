/**
 * Finds the scales of a density by probing it, so that it makes no difference how a model is written. A parameter s is a
 * scale if the gradient by the latent coordinates is g₀ + s^c g₁. The power c is −2 for an sd, −1 for a variance and 1
 * for a precision. An unbounded coordinate is tried as log s.
 */
import type { Random } from "../../math/random.js";
import { inverseLogit, logAddExp } from "../../math/special.js";
import { innerProduct, range } from "../../math/statistics.js";
import { clonePoint, type Point, type SmoothDensity } from "../density.js";

/** A coordinate that is log s, or else the logit of s as a share of its upper bound. */
export interface Candidate {
  coordinate: number;
  isLogit: boolean;
}

export interface Scale extends Candidate {
  power: number;
}

export interface FoundScale extends Scale {
  /** Whether the likelihood stays the same as it changes, and the coordinates whose gradient does not. */
  isOfPrior: boolean;
  moved: Set<number>;
}

/** Powers of a scale are kept within e^±this, which a map may do and still be a bijection. */
const CLAMP = 80;
const TOLERANCE = 1e-6;

/** log s, up to a constant. */
export function logScaleAt({ isLogit }: Candidate, z: number): number {
  return isLogit ? -logAddExp(0, -z) : z;
}

/** log (s / s₀)^c, for log s₀ = `origin`. */
export function logWeightAt(scale: Scale, z: number, origin: number): number {
  const logWeight = scale.power * (logScaleAt(scale, z) - origin);
  return Math.max(-CLAMP, Math.min(CLAMP, logWeight));
}

/** The derivative of that by z. */
export function logWeightSlope({ isLogit, power }: Scale, z: number, logWeight: number): number {
  return Math.abs(logWeight) < CLAMP ? power * (isLogit ? inverseLogit(-z) : 1) : 0;
}

/** The point with s multiplied by exp(`change`), and not evaluated. The coordinate is not finite past an upper bound. */
export function withScaleMoved(point: Point, candidate: Candidate, change: number): Point {
  const moved = clonePoint(point);
  const logScale = logScaleAt(candidate, point.coordinates[candidate.coordinate]) + change;
  moved.coordinates[candidate.coordinate] = candidate.isLogit ? logScale - Math.log(-Math.expm1(logScale)) : logScale;
  return moved;
}

export function hasSameLikelihood(a: Point, b: Point): boolean {
  return Math.abs(a.logLikelihood - b.logLikelihood) < 1e-10 * (1 + Math.abs(a.logLikelihood));
}

/** A point near the given one at which nothing cancels by chance. */
export function jittered(point: Point, density: SmoothDensity, random: Random): Point {
  const moved = { ...point, coordinates: point.coordinates.map((x) => x + 0.1 * random.normal()) };
  density.evaluate(moved);
  return moved;
}

/** Two successive differences of the gradient are in the ratio e^c if the candidate is a scale. */
export function scaleOf(
  candidate: Candidate,
  density: SmoothDensity,
  point: Point,
  latents: number[],
): FoundScale | undefined {
  const points = range(3).map((k) => withScaleMoved(point, candidate, -k));
  const gradients = points.map((each) => {
    const gradient = new Float64Array(density.dimension);
    density.differentiate(each, 1, gradient);
    return gradient;
  });
  const others = latents.filter((j) => j !== candidate.coordinate);
  const [upper, lower] = range(2).map((k) => Float64Array.from(others, (j) => gradients[k][j] - gradients[k + 1][j]));
  const power = Math.round(2 * Math.log(innerProduct(upper, lower) / innerProduct(lower, lower))) / 2;
  const misfit = upper.map((each, i) => each - Math.exp(power) * lower[i]);
  const isPower = innerProduct(misfit, misfit) < TOLERANCE ** 2 * innerProduct(upper, upper);
  if (!isPower || power === 0) return undefined;
  const moved = new Set(others.filter((_, i) => upper[i] !== 0));
  return { ...candidate, power, isOfPrior: hasSameLikelihood(points[0], points[1]), moved };
}
