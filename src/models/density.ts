/** A posterior over a fixed number of real coordinates, with bounded parameters already transformed. */
import type { Random } from "../math/random.js";
import type { Observation } from "./observation.js";

/** Tempering raises only the likelihood to a power. Jacobians count with the prior. */
export interface Point {
  coordinates: Float64Array;
  logPrior: number;
  logLikelihood: number;
}

export interface Density {
  readonly dimension: number;
  /** Roughly what a value and a gradient take. Work is budgeted by it, as the clock must have no bearing on the draws. */
  readonly nanoseconds: number;
  /** The coordinates that stand for a choice of two by their signs, and whose size is independent of all else. */
  readonly switches?: number[];
  /** Sets both of the point's log densities. Where either is not finite, both become -∞. */
  evaluate(point: Point): void;
  /** Moves the point to where a chain should start, which has a finite density. */
  start(point: Point, random: Random, chain: number): void;
  /** Moves the point to a draw from the prior and evaluates it. A model without one has a broad stand-in. */
  drawPrior(point: Point, random: Random): void;
  observe(point: Point, out: Observation): void;
}

/** A vector of coordinates. One that is by group has an element for each group of rows. */
export interface Block {
  length: number;
  isByGroup?: boolean;
  /** Set if its coordinates are already about independent. */
  isStandardised?: boolean;
}

export interface SmoothDensity extends Density {
  /** The vectors that make up the coordinates, in their order. */
  readonly blocks: Block[];
  /** As `evaluate`, and fills in the gradient of logPrior + t × logLikelihood. */
  differentiate(point: Point, inverseTemperature: number, gradient: Float64Array): void;
}

export function newPoint(dimension: number): Point {
  return { coordinates: new Float64Array(dimension), logPrior: 0, logLikelihood: 0 };
}

export function setDensities(point: Point, logPrior: number, logLikelihood: number): void {
  const finite = Number.isFinite(logPrior + logLikelihood);
  point.logPrior = finite ? logPrior : Number.NEGATIVE_INFINITY;
  point.logLikelihood = finite ? logLikelihood : Number.NEGATIVE_INFINITY;
}

export function isPossible(point: Point): boolean {
  return point.logPrior > Number.NEGATIVE_INFINITY;
}

export function temperedLogDensity(point: Point, inverseTemperature: number): number {
  return isPossible(point) ? point.logPrior + inverseTemperature * point.logLikelihood : Number.NEGATIVE_INFINITY;
}

export function copyPoint(to: Point, from: Point): void {
  const { coordinates } = from;
  for (let j = 0; j < coordinates.length; j++) to.coordinates[j] = coordinates[j];
  to.logPrior = from.logPrior;
  to.logLikelihood = from.logLikelihood;
}

export function clonePoint(point: Point): Point {
  return { ...point, coordinates: point.coordinates.slice() };
}
