/**
 * Looks for a mode whose basin is too small for any start to fall in. A probe x costs one gradient, and is scored by
 *
 *     ∇ log p(x) · (μ − x) / max(1, log p(μ) − log p(x)),
 *
 * for μ the known mode. That is 2 on a normal, and negative where the gradient points away from μ. Of each batch of
 * probes, only the one with the most negative score is worth a maximisation.
 */
import { clamp } from "../../math/special.js";
import { quantileOfSorted } from "../../math/statistics.js";
import { clonePoint, copyPoint, type Point } from "../density.js";
import { logDensityOf, type ModeSet } from "./mode-set.js";

/** A probe takes each coordinate from its own one of so many starts, which is far quicker than to draw a new start. */
const MOST_STARTS = 2000;
/** A batch of probes, by its work and by its size. */
const BATCH = { nanoseconds: 2e5, size: [20, 2000] } as const;
/** The share of the way from μ to a start is about 1 for half of the probes, and otherwise at least this. */
const NEAREST = 0.01;

function mostSuspect(
  { maxima: [{ point }], optimiser, random, density }: ModeSet,
  starts: Float64Array[],
): Point | undefined {
  const probes = clamp(Math.round(BATCH.nanoseconds / density.nanoseconds), ...BATCH.size);
  const [probe, suspect, gradient] = [clonePoint(point), clonePoint(point), new Float64Array(density.dimension)];
  const [x, mu, highest] = [probe.coordinates, point.coordinates, logDensityOf(point)];
  let least = 0;
  for (let count = 0; count < probes; count++) {
    const share = count % 2 === 0 ? 0.9 + 0.2 * random.uniform() : NEAREST ** (random.uniform() ** 2);
    for (let j = 0; j < mu.length; j++) x[j] = mu[j] + share * (starts[random.below(starts.length)][j] - mu[j]);
    const drop = highest - optimiser.differentiate(probe, gradient);
    let inward = 0;
    for (let j = 0; j < mu.length; j++) inward += gradient[j] * (mu[j] - x[j]);
    const score = drop < -1 ? -Infinity : inward / Math.max(1, drop);
    if (!(score < least)) continue;
    least = score;
    copyPoint(suspect, probe);
  }
  optimiser.nanoseconds += 10 * probes * mu.length;
  return least < 0 ? suspect : undefined;
}

/** Works for about `nanoseconds`, or until it finds a rival. Mirror images come first, as signs are often arbitrary. */
export function searchNarrowModes(set: ModeSet, nanoseconds: number): void {
  const { optimiser } = set;
  const deadline = Math.min(set.budget, optimiser.nanoseconds + nanoseconds);
  const starts: Float64Array[] = [];
  while (starts.length < MOST_STARTS && optimiser.nanoseconds < deadline - 0.8 * nanoseconds) {
    starts.push(set.dispersedStart().coordinates);
  }
  if (starts.length === 0) return;
  const median = starts[0].map((_, j) => quantileOfSorted(Float64Array.from(starts, (x) => x[j]).sort(), 0.5));
  for (const centre of [median, median.map(() => 0)]) {
    const { point } = set.maxima[0];
    set.searchFrom({ ...point, coordinates: point.coordinates.map((x, j) => 2 * centre[j] - x) }, false);
  }
  while (optimiser.nanoseconds < deadline && set.rivals.length === 1) {
    const suspect = mostSuspect(set, starts);
    if (suspect) set.searchFrom(suspect, false);
  }
}
