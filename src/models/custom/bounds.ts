/** Maps the real line onto an interval: by a logistic curve if it has two ends, and by an exponential if it has one. */
import { inverseLogit, softplus } from "../../math/special.js";

export function constrain(coordinate: number, lower: number, upper: number): number {
  if (lower === -Infinity) return upper === Infinity ? coordinate : upper - Math.exp(coordinate);
  if (upper === Infinity) return lower + Math.exp(coordinate);
  // Measured from the nearer end, so that a value close to either keeps its digits.
  const inset = (upper - lower) * inverseLogit(-Math.abs(coordinate));
  return coordinate < 0 ? lower + inset : upper - inset;
}

export function unconstrain(value: number, lower: number, upper: number): number {
  if (lower === -Infinity) return upper === Infinity ? value : Math.log(upper - value);
  return Math.log(upper === Infinity ? value - lower : (value - lower) / (upper - value));
}

/** log |d value / d coordinate| */
export function logJacobian(coordinate: number, lower: number, upper: number): number {
  if (lower === -Infinity) return upper === Infinity ? 0 : coordinate;
  return upper === Infinity ? coordinate : Math.log(upper - lower) + coordinate - 2 * softplus(coordinate);
}
