/**
 * Finds quantities whose mean, sd and Monte Carlo error rest on a few draws. A generalised Pareto tail of shape k has no
 * variance from k = 0.5 and no mean from k = 1, and averages are of no use above 0.7 (Vehtari and others 2024).
 */
import { RELIABLE_SHAPE, smoothTail } from "../math/pareto-smoothing.js";
import { FIRST_PARAMETER } from "../models/observation.js";
import type { Outline } from "../models/outline.js";
import { quote, quoteSome } from "../spec/errors.js";
import type { Warning } from "../spec/result.js";
import type { Draws } from "./draws.js";

const FEWEST_DRAWS = 400;
/** With k above 0.7, one draw nearly always holds more than this share of the sum of squares. It spares most fits. */
const LEAST_SHARE = 0.05;
/**
 * A tail that is heavy to its end gives `leastShape` on the 30 largest of its last 150 draws. Its largest draw is also
 * about 8ᵏ times its eighth largest, and is under `leastRatio` times that with a chance of 0.3% at k = 0.7.
 */
const OUTER = { draws: 150, leastShape: 0.4, leastRatio: 1.5 };

/**
 * Of the distances from the median, 0 if the tail is plainly light, and ∞ if their squares overflow. A wider normal in a few draws, as when a rival
 * variable is now and then in, looks heavy at first and then ends, so the outermost draws must be heavy too.
 */
export function tailShapeOf(values: Float64Array): number {
  let [total, squares, largest] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) total += values[i];
  for (let i = 0, mean = total / values.length; i < values.length; i++) {
    squares += (values[i] - mean) ** 2;
    largest = Math.max(largest, (values[i] - mean) ** 2);
  }
  if (!Number.isFinite(squares)) return values.includes(Number.NaN) ? 0 : Infinity;
  if (values.length < FEWEST_DRAWS || !(largest >= LEAST_SHARE * squares) || squares === 0) return 0;
  const median = values.toSorted()[values.length >> 1];
  const distances = values.map((value) => Math.abs(value - median)).sort();
  if (distances[values.length - 1] < OUTER.leastRatio * distances[values.length - 8]) return 0;
  // No tail can be fitted to ties, as in a quantity that is 0 or 1.
  const shapes = [distances.slice(-OUTER.draws), distances].map(smoothTail);
  return shapes.every(Number.isFinite) && shapes[0] > OUTER.leastShape ? shapes[1] : 0;
}

/** A selected variable's coefficient is judged on its draws that are not zero. A sampler with a spike has normal priors. */
export function heavyTailWarnings({ parameters, variableOf }: Outline, draws: Draws, hasSpike?: boolean): Warning[] {
  const valuesOf = draws.valuesBelow(FIRST_PARAMETER + parameters.length);
  const heavy = parameters
    .map((name, i) => ({ name, k: hasSpike && variableOf[i] >= 0 ? 0 : tailShapeOf(valuesOf(FIRST_PARAMETER + i)) }))
    .filter(({ k }) => k > RELIABLE_SHAPE)
    .sort((a, b) => b.k - a.k);
  if (heavy.length === 0) return [];
  const [{ name, k }] = heavy;
  const message =
    `The draws of ${quoteSome(heavy.map((each) => each.name))} have a very heavy tail: the Pareto k of ${quote(name)} is ` +
    `${k < 100 ? k.toFixed(2) : "over 100"}, and should be under ${RELIABLE_SHAPE}. The mean, sd and mcse rest on a few draws, and may not exist. Read the interval.`;
  return [{ code: "heavy_tail", message }];
}
