/**
 * Undoes a non-centred form that a user wrote, as in mu + tau * z[group], so that every hierarchy looks alike to the
 * transport map. The new coordinates are the effects e = s^c z themselves.
 */
import { isPossible, type Point, type SmoothDensity } from "../density.js";
import type { CoordinateMap } from "./mapped-density.js";
import {
  type Candidate,
  hasSameLikelihood,
  logWeightAt,
  logWeightSlope,
  type Scale,
  withScaleMoved,
} from "./scales.js";

export interface Span {
  offset: number;
  length: number;
}

/** A vector z that the likelihood reads only as s^c z. */
export interface NonCentred extends Span {
  scale: Scale;
}

/** Those of an sd, a variance and a precision. */
const POWERS = [1, 0.5, -0.5];

/** Each vector is tried against each candidate: the likelihood must move with the scale, and the vector must undo that. */
export function findNonCentred(
  density: SmoothDensity,
  point: Point,
  vectors: Span[],
  candidates: Candidate[],
): NonCentred[] {
  const isUnchanged = ({ offset, length }: Span, candidate: Candidate, power: number): boolean => {
    const moved = withScaleMoved(point, candidate, -1);
    for (let j = offset; j < offset + length; j++) moved.coordinates[j] *= Math.exp(power);
    density.evaluate(moved);
    return isPossible(moved) && hasSameLikelihood(point, moved);
  };
  const inLikelihood = candidates.filter((candidate) => !isUnchanged({ offset: 0, length: 0 }, candidate, 0));
  return vectors.flatMap(({ offset, length }) => {
    for (const candidate of inLikelihood) {
      const power = POWERS.find((each) => isUnchanged({ offset, length }, candidate, each));
      if (power) return [{ offset, length, scale: { ...candidate, power } }];
    }
    return [];
  });
}

export class Centring implements CoordinateMap {
  readonly nanoseconds: number;
  private readonly last: Float64Array;

  constructor(
    private readonly vectors: NonCentred[],
    dimension: number,
  ) {
    this.nanoseconds = vectors.reduce((total, { length }) => total + 50 + 5 * length, 0);
    this.last = new Float64Array(dimension);
  }

  forward(coordinates: Float64Array): number {
    const logJacobian = this.multiply(coordinates, -1);
    this.last.set(coordinates);
    return logJacobian;
  }

  inverse(coordinates: Float64Array): void {
    this.multiply(coordinates, 1);
  }

  pullBack(gradient: Float64Array): void {
    const { last } = this;
    for (const { offset, length, scale } of this.vectors) {
      const logWeight = logWeightAt(scale, last[scale.coordinate], 0);
      const factor = Math.exp(-logWeight);
      let byLogWeight = -length;
      for (let j = offset; j < offset + length; j++) {
        byLogWeight -= gradient[j] * last[j];
        gradient[j] *= factor;
      }
      gradient[scale.coordinate] += byLogWeight * logWeightSlope(scale, last[scale.coordinate], logWeight);
    }
  }

  /** By s^c or by its reciprocal, as `sign` says. Returns the log Jacobian. */
  private multiply(coordinates: Float64Array, sign: number): number {
    let logJacobian = 0;
    for (const { offset, length, scale } of this.vectors) {
      const logFactor = sign * logWeightAt(scale, coordinates[scale.coordinate], 0);
      const factor = Math.exp(logFactor);
      for (let j = offset; j < offset + length; j++) coordinates[j] *= factor;
      logJacobian += length * logFactor;
    }
    return logJacobian;
  }
}
