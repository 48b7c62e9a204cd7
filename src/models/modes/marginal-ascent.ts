/**
 * Maximises a hierarchy's density in short steps, and refits its coordinates after each. Just after a refit the density
 * is Laplace's marginal density of the top level, whatever the coordinates were. A long run in fixed coordinates may end
 * in a funnel that is high only in those, as where a correlation between group effects nears ±1.
 */
import type { Random } from "../../math/random.js";
import { clonePoint, type Point, temperedLogDensity } from "../density.js";
import type { Pattern } from "./fitted-normal.js";
import { firstCurvatures, type Laplace, laplaceAt } from "./laplace.js";
import type { Lbfgs } from "./lbfgs.js";

/** Coordinates that can be fitted to a place in the posterior. */
export interface Parametrisation {
  /** What defines them. They are non-centred where it is all zeros. */
  pseudoData: Float64Array;
  /** Fits them to a point at which they have these precisions, and moves the point along. True if that mattered. */
  recentre(point: Point, precisions: Float64Array): boolean;
}

export interface Ascent {
  /** The highest on the way, in the coordinates of `pseudoData`. */
  point: Point;
  pseudoData: Float64Array;
  /** Whether the optimiser and the coordinates both converged there. */
  hasConverged: boolean;
}

const ROUNDS = 20;
const STEPS = 2;
const LEAST_GAIN = 0.05;
/** A fall of the marginal density by this much shows that the optimiser is being led astray. */
export const MARKED_FALL = 5;

/** `start` is in non-centred coordinates. The work stops at `deadline`. */
export function ascendMarginal(
  start: Point,
  parametrisation: Parametrisation,
  { pattern, optimiser, random }: { pattern: Pattern; optimiser: Lbfgs; random: Random },
  deadline: number,
): Ascent | undefined {
  const point = clonePoint(start);
  let expected = firstCurvatures(point);
  const measure = (): Laplace => {
    const laplace = laplaceAt(point, pattern, expected, optimiser, random);
    expected = laplace.curvatures.map((h) => (Math.abs(h) > 0 && Math.abs(h) < Infinity ? Math.abs(h) : 1));
    return laplace;
  };
  parametrisation.pseudoData = parametrisation.pseudoData.fill(0);
  let best: Ascent | undefined;
  for (let round = 0; round < ROUNDS && optimiser.nanoseconds < deadline; round++) {
    const hasChanged = parametrisation.recentre(point, measure().conditionalPrecisions());
    const [logDensity, highest] = [temperedLogDensity(point, 1), best ? temperedLogDensity(best.point, 1) : -Infinity];
    if (!(logDensity > highest - MARKED_FALL)) break;
    const here = { point: clonePoint(point), pseudoData: parametrisation.pseudoData, hasConverged: false };
    if (logDensity > highest) best = here;
    const { normal, isPeak } = measure();
    optimiser.maximise(point, normal, STEPS, deadline);
    if (isPeak && !hasChanged && temperedLogDensity(point, 1) < logDensity + LEAST_GAIN)
      return { ...here, hasConverged: true };
  }
  return best;
}
