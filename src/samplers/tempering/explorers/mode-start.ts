/** Starts a chain about a mode that the search found. */
import {
  copyPoint,
  type Density,
  isPossible,
  newPoint,
  type Point,
  temperedLogDensity,
} from "../../../models/density.js";
import { FittedNormal, type Pattern } from "../../../models/modes/fitted-normal.js";
import type { Mode } from "../../../models/modes/mode-set.js";
import type { Context } from "../../sampler.js";

/** A start far out needs about this many iterations to come in. */
const SHORTEST_WARMUP = 100;
/** A density that takes more nanoseconds than this is tried at fewer radii. */
const QUICK = 1e6;
const RADII = Array.from({ length: 20 }, (_, k) => 2 ** (k - 9));

/**
 * In a random direction, as far out as the log density stays within d + 5 of the mode's, or five times that.
 * Every other chain goes far beyond the
 * posterior's own spread, so that the chains' agreement is worth something.
 */
export function startNear(point: Point, mode: Mode, pattern: Pattern, density: Density, context: Context): void {
  const { random, chain, warmup } = context;
  const [normal, trial] = [new FittedNormal(pattern, mode), newPoint(density.dimension)];
  const direction = new Float64Array(density.dimension).map(() => random.normal());
  const isFar = chain % 2 === 1 && warmup >= SHORTEST_WARMUP;
  const isQuick = density.nanoseconds < QUICK;
  point.coordinates.set(mode.mean);
  density.evaluate(point);
  const floor = temperedLogDensity(point, 1) - (isFar ? 5 : 1) * (density.dimension + 5);
  for (const radius of RADII.filter((each, k) => (isFar || each <= 1) && (isQuick || k % 3 === 0))) {
    normal.place(
      direction.map((each) => radius * each),
      trial.coordinates,
    );
    density.evaluate(trial);
    if (!isPossible(trial) || temperedLogDensity(trial, 1) < floor) return;
    copyPoint(point, trial);
  }
}
