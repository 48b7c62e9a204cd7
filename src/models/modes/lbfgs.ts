/** Maximises a log density by L-BFGS (Nocedal and Wright 2006, Algorithm 7.4), in the coordinates z of a fitted normal. */
import { innerProduct } from "../../math/statistics.js";
import { copyPoint, newPoint, type Point, type SmoothDensity, temperedLogDensity } from "../density.js";
import type { FittedNormal } from "./fitted-normal.js";

const MEMORY = 8;
/** It has converged when its next step promises less log density than this. */
const LEAST_GAIN = 1e-4;
/** The constants of Wolfe's conditions: sufficient increase, and curvature. */
const [ARMIJO, FLATTENING] = [1e-4, 0.9];
const MOST_TRIALS = 40;
const ROUNDING = 1e-14;

function addScaled(to: Float64Array, scale: number, x: Float64Array): void {
  for (let i = 0; i < to.length; i++) to[i] += scale * x[i];
}

/** A step s, the fall y of the gradient over it, and s·y. */
interface Secant {
  s: Float64Array;
  y: Float64Array;
  product: number;
  weight: number;
}

export class Lbfgs {
  /** Roughly what all the work so far has taken. */
  nanoseconds: number = 0;
  private readonly trial: Point;
  private readonly secants: Secant[];
  private readonly vectors: Record<"z" | "slope" | "direction" | "trialZ" | "trialSlope" | "byX", Float64Array>;

  constructor(readonly density: SmoothDensity) {
    const vector = (): Float64Array => new Float64Array(density.dimension);
    this.trial = newPoint(density.dimension);
    this.secants = Array.from({ length: MEMORY }, () => ({ s: vector(), y: vector(), product: 0, weight: 0 }));
    const [z, slope, direction, trialZ, trialSlope, byX] = Array.from({ length: 6 }, vector);
    this.vectors = { z, slope, direction, trialZ, trialSlope, byX };
  }

  /** The log density, with its gradient left in `gradient`. */
  differentiate(point: Point, gradient: Float64Array): number {
    this.density.differentiate(point, 1, gradient);
    this.nanoseconds += this.density.nanoseconds + 50;
    return temperedLogDensity(point, 1);
  }

  /** Moves the point for at most `steps`, and until the work reaches `deadline`. True if it converged. */
  maximise(point: Point, normal: FittedNormal, steps: number, deadline: number): boolean {
    const { z, slope, direction, trialZ, trialSlope, byX } = this.vectors;
    normal.whiten(point.coordinates, z);
    let logDensity = this.differentiate(point, byX);
    normal.pullBack(byX, slope);
    for (let step = 0, pairs = 0; step < steps && this.nanoseconds < deadline; step++) {
      const derivative = this.chooseDirection(pairs);
      // Before a first step nothing is known of the curvature, and a faint slope may be a long one.
      if (step > 0 && derivative < LEAST_GAIN && innerProduct(slope, slope) < 1) return true;
      const reached = derivative > 0 ? this.searchLine(normal, logDensity, derivative, deadline) : logDensity;
      if (!(reached > logDensity)) {
        // What was learnt of the curvature may be what misleads, so the plain gradient has one more try.
        if (pairs === 0) return true;
        pairs = 0;
        continue;
      }
      const secant = this.secants[pairs % MEMORY];
      for (let i = 0; i < z.length; i++) direction[i] = slope[i] - trialSlope[i];
      const product = innerProduct(direction, trialZ) - innerProduct(direction, z);
      if (product > 0) {
        for (let i = 0; i < z.length; i++) secant.s[i] = trialZ[i] - z[i];
        secant.y.set(direction);
        secant.product = product;
        pairs++;
      }
      z.set(trialZ);
      slope.set(trialSlope);
      copyPoint(point, this.trial);
      logDensity = reached;
    }
    return false;
  }

  /** The two-loop recursion. Returns the slope along the direction. With nothing learnt, a step is at most one sd. */
  private chooseDirection(pairs: number): number {
    const { slope, direction } = this.vectors;
    const oldest = Math.max(0, pairs - MEMORY);
    direction.set(slope);
    for (let k = pairs - 1; k >= oldest; k--) {
      const secant = this.secants[k % MEMORY];
      secant.weight = innerProduct(secant.s, direction) / secant.product;
      addScaled(direction, -secant.weight, secant.y);
    }
    const newest = this.secants[(pairs + MEMORY - 1) % MEMORY];
    const scale =
      pairs > 0 ? newest.product / innerProduct(newest.y, newest.y) : Math.min(1, innerProduct(slope, slope) ** -0.5);
    for (let i = 0; i < direction.length; i++) direction[i] *= scale;
    for (let k = oldest; k < pairs; k++) {
      const { s, y, product, weight } = this.secants[k % MEMORY];
      addScaled(direction, weight - innerProduct(y, direction) / product, s);
    }
    this.nanoseconds += 6 * MEMORY * (direction.length + 10);
    return innerProduct(slope, direction);
  }

  /** Brackets a step that meets the weak Wolfe conditions, which kinks allow too (Lewis and Overton 2013). */
  private searchLine(normal: FittedNormal, logDensity: number, derivative: number, deadline: number): number {
    const { z, direction, trialZ, trialSlope, byX } = this.vectors;
    const logDensityAt = (length: number): number => {
      for (let i = 0; i < z.length; i++) trialZ[i] = z[i] + length * direction[i];
      normal.place(trialZ, this.trial.coordinates);
      const found = this.differentiate(this.trial, byX);
      normal.pullBack(byX, trialSlope);
      this.nanoseconds += normal.nanoseconds;
      return found;
    };
    let [short, long] = [0, Infinity];
    for (let trials = 0, length = 1; trials < MOST_TRIALS; trials++) {
      const found = logDensityAt(length);
      if (!(found >= logDensity + ARMIJO * length * derivative)) long = length;
      else if (innerProduct(trialSlope, direction) > FLATTENING * derivative && long > 1.1 * length) short = length;
      else return found;
      if (short === 0 && length * derivative < ROUNDING * Math.abs(logDensity)) break;
      if (short > 0 && this.nanoseconds > deadline) break;
      length = long === Infinity ? 4 * short : short === 0 ? long / 4 : (short + long) / 2;
    }
    return short > 0 ? logDensityAt(short) : logDensity;
  }
}
