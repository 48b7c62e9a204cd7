/**
 * Along a line x = μ + r L z from a mode in d dimensions, the mass for each unit of log r is in proportion to p(x) rᵈ.
 * For a normal that peaks near r = 1. It has a second peak if the mode is a spike on a broad "shoulder" that holds as
 * much mass, and it goes on rising if the mode lies in the neck of a funnel.
 */
import { range, sumOfSquares } from "../../math/statistics.js";
import { newPoint } from "../density.js";
import { LOG_LEAST_SHARE, logDensityOf, type ModeSet } from "./mode-set.js";

type Profile = "normal" | "shoulder" | "funnel";

const LINES = 8;
/** A rise or fall of the log mass that is more than a skew. */
const MARKED = 3;
/** The log of a gamma variate falls less than this if its shape is under 0.2. In many dimensions NUTS must do anyway. */
const LONG_TAIL = { fall: 0.7, mostDimensions: 12 };

/** `logMassAt` is 0 at r = 1 for a normal. */
function profileAlong(logMassAt: (r: number) => number): Profile {
  let [peak, dip] = [-Infinity, Infinity];
  for (let r = 0.7; r < 1e6; r *= 1.4) {
    const logMass = logMassAt(r);
    if (logMass > dip + MARKED && logMass > peak + LOG_LEAST_SHARE) return "shoulder";
    peak = Math.max(peak, logMass);
    if (logMass < peak - MARKED) dip = Math.min(dip, logMass);
  }
  return peak > 2 * MARKED ? "funnel" : "normal";
}

/** Whether the log density, which falls by 2 at two sds from a normal's mode, has hardly fallen on just one side of some axis. */
function hasLongTail(set: ModeSet): boolean {
  const [{ normal, point: mode }] = set.maxima;
  const point = newPoint(normal.dimension);
  const fallAt = (axis: number, sds: number): number => {
    normal.place(new Float64Array(normal.dimension).fill(sds, axis, axis + 1), point.coordinates);
    return logDensityOf(mode) - set.measure(point);
  };
  return range(normal.dimension).some((axis) => {
    const falls = [fallAt(axis, -2), fallAt(axis, 2)];
    return Math.min(...falls) < LONG_TAIL.fall && Math.max(...falls) > 2;
  });
}

/** What most lines from the largest mode show, in random directions z. */
export function radialScan(set: ModeSet): Profile | "long tail" {
  const [{ normal, point: mode }] = set.maxima;
  const { dimension } = normal;
  const point = newPoint(dimension);
  const votes = { normal: 0, shoulder: 0, funnel: 0 };
  for (let line = 0; line < LINES && set.hasTime; line++) {
    const direction = new Float64Array(dimension).map(() => set.random.normal());
    const logMassAt = (r: number): number => {
      const z = direction.map((each) => r * each);
      normal.place(z, point.coordinates);
      return dimension * Math.log(r) + 0.5 * sumOfSquares(direction) - (logDensityOf(mode) - set.measure(point));
    };
    votes[profileAlong(logMassAt)]++;
  }
  if (votes.shoulder >= LINES / 2) return "shoulder";
  const isLopsided = dimension <= LONG_TAIL.mostDimensions && set.hasTime && hasLongTail(set);
  return isLopsided ? "long tail" : votes.normal >= votes.funnel ? "normal" : "funnel";
}
