/** Quantiles of an even mixture of normals, which is what a gaussian row's predictive distribution is. */
import { normalCumulative } from "./cumulative.js";

/** Φ and φ are tabled at so many points to an sd, out to so many sds. A Taylor step from the nearest is off by 3 × 10⁻⁸. */
const [PER_SD, REACH] = [64, 7];
const TABLE = new Float64Array(2 * (2 * PER_SD * REACH + 1)).map((_, at) => {
  const z = (at >> 1) / PER_SD - REACH;
  return at % 2 === 0 ? normalCumulative(z) : Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
});
/** The error of Halley's method falls as its cube, so a step from this near in probability leaves next to none. */
const NEAR = 3e-4;
const MOST_STEPS = 8;

/**
 * The x at which the mean of Φ((x − centre) / sd) is `probability`, over every `stride`-th component, by Halley's method
 * from `start`. It is NaN if that does not settle, as when the components lie far apart.
 */
export function normalMixtureQuantile(
  centres: Float64Array,
  sds: Float64Array,
  stride: number,
  probability: number,
  start: number,
): number {
  const count = Math.ceil(centres.length / stride);
  for (let step = 0, x = start; step < MOST_STEPS; step++) {
    let below = 0;
    let density = 0;
    let slope = 0;
    for (let i = 0; i < centres.length; i += stride) {
      const inverse = 1 / sds[i];
      const z = (x - centres[i]) * inverse;
      if (!(Math.abs(z) < REACH)) {
        below += Number(z > 0);
        continue;
      }
      const node = ((z + REACH) * PER_SD + 0.5) | 0;
      const nearest = node / PER_SD - REACH;
      const h = z - nearest;
      const height = TABLE[2 * node + 1];
      below += TABLE[2 * node] + height * h * (1 - 0.5 * nearest * h);
      const own = height * (1 - nearest * h) * inverse;
      density += own;
      slope -= own * z * inverse;
    }
    const excess = below - probability * count;
    const bend = (0.5 * excess * slope) / density ** 2;
    x -= excess / density / (Math.abs(bend) < 0.5 ? 1 - bend : 1);
    if (Math.abs(excess) < NEAR * count && Math.abs(bend) < 0.02) return x;
  }
  return Number.NaN;
}
