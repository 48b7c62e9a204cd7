/**
 * In many dimensions a mode can be a spike that holds next to no mass, as when a scale and what it multiplies trade off.
 * A lower bound on the evidence from a normal elsewhere proves that, and the normal is then the better place to start,
 * as in Pathfinder (Zhang, Carpenter, Gelman and Vehtari 2022).
 */
import type { Random } from "../../math/random.js";
import { sumOfSquares } from "../../math/statistics.js";
import { clonePoint, newPoint, type Point } from "../density.js";
import { FittedNormal, type Pattern } from "./fitted-normal.js";
import { firstCurvatures, laplaceAt } from "./laplace.js";
import type { Lbfgs } from "./lbfgs.js";

const DRAWS = 8;
const STEPS = 8;

/** The evidence lower bound E_q[log p − log q], which is at most log ∫ p. */
export function lowerBoundOf(normal: FittedNormal, optimiser: Lbfgs, random: Random): number {
  const [point, gradient] = [newPoint(normal.dimension), new Float64Array(normal.dimension)];
  let total = 0;
  for (let draw = 0; draw < DRAWS; draw++) {
    const z = gradient.map(() => random.normal());
    normal.place(z, point.coordinates);
    total += optimiser.differentiate(point, gradient) + 0.5 * sumOfSquares(z);
  }
  return total / DRAWS + normal.logVolume;
}

/** The normal about a point a few steps uphill from `start`. */
export function normalOnTheWay(start: Point, pattern: Pattern, optimiser: Lbfgs, random: Random): FittedNormal {
  const point = clonePoint(start);
  optimiser.maximise(point, new FittedNormal(pattern), STEPS, Infinity);
  return normalAbout(point, pattern, optimiser, random);
}

/** One with no correlations, and no wider than the coordinates are large. */
export function normalAbout(point: Point, pattern: Pattern, optimiser: Lbfgs, random: Random): FittedNormal {
  const normal = new FittedNormal(pattern);
  const { mean, diagonal } = normal.state;
  const { curvatures } = laplaceAt(point, pattern, firstCurvatures(point), optimiser, random);
  mean.set(point.coordinates);
  pattern.order.forEach((j, i) => {
    diagonal[i] = Math.min(Math.abs(curvatures[j]) ** -0.5 || 1, Math.max(1, Math.abs(mean[j])));
  });
  return normal;
}
