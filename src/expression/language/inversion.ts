/** Draws from any distribution as the least x with P(X ≤ x) ≥ u, for a uniform u. */
import type { Random } from "../../math/random.js";
import { Formula, Tape } from "../tape/tape.js";
import { logTailOf } from "./compile.js";
import type { Distribution } from "./distributions.js";

type LogCumulative = (x: number, parameters: number[]) => number;

const FUNCTIONS = new WeakMap<Distribution, LogCumulative>();
const MOST_HALVINGS = 100;

function logCumulativeOf(distribution: Distribution): LogCumulative {
  const tape = new Tape();
  const [place, inputs] = [tape.input(), distribution.parameters.map(() => tape.input())];
  const formula = new Formula(logTailOf({ distribution, inputs }, place, false, tape));
  let last: number[] | undefined;
  return (x: number, parameters: number[]): number => {
    if (parameters !== last) for (const [i, input] of inputs.entries()) tape.set(input, [parameters[i]]);
    last = parameters;
    tape.set(place, [x]);
    return formula.evaluate()[0];
  };
}

/** NaN if the parameters are not valid. */
export function drawByInversion(distribution: Distribution, random: Random, parameters: number[]): number {
  const logCumulative = FUNCTIONS.get(distribution) ?? logCumulativeOf(distribution);
  FUNCTIONS.set(distribution, logCumulative);
  const level = Math.log(random.uniform());
  const reaches = (x: number): boolean => logCumulative(x, parameters) >= level;
  let [low, high] = [-1, 1];
  while (high < 1e300 && !reaches(high)) [low, high] = [high, 4 * high];
  while (low > -1e300 && reaches(low)) [low, high] = [4 * low, low];
  if (high - low >= 1e299) return Number.NaN;
  for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
    const middle = distribution.isDiscrete ? Math.floor((low + high) / 2) : (low + high) / 2;
    if (middle === low || middle === high) break;
    if (reaches(middle)) high = middle;
    else low = middle;
  }
  return high;
}
