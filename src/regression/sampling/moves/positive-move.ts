/**
 * Updates one positive parameter by quantile slice sampling (Heiner, Johnson, Christensen and Dahl 2024) on its
 * logarithm x. With q a t₂ density learnt to resemble the target p, and Q its distribution function, u = Q(x) has the
 * density p / q on (0, 1). That is nearly flat, so the first point tried is usually taken, and shrinkage finds one if not.
 */
import type { Random } from "../../../math/random.js";

const FIRST_WINDOW = 8;
const LEAST_WIDTH = 1e-5;
const MOST_TRIES = 100;
/** Squares and reciprocals stay finite within this. No posterior has mass beyond it. */
const LARGEST_LOG = 300;

export class PositiveMove {
  /** q's centre and width, and the moments about that centre in the present learning window. */
  readonly state: { centre: number; width: number; seen: number; sum: number; squares: number } = {
    centre: Number.NaN,
    width: 0.5,
    seen: 0,
    sum: 0,
    squares: 0,
  };

  constructor(private readonly random: Random) {}

  /** Returns the next value, which is the last at which `logDensity` was called. `known` is its result at `value`. */
  step(
    value: number,
    logDensity: (value: number) => number,
    learning: boolean,
    known: number = logDensity(value),
  ): number {
    const { state, random } = this;
    if (Number.isNaN(state.centre)) state.centre = Math.log(value);
    const { centre, width } = state;
    // The logarithm's Jacobian, over q.
    const logWeight = (z: number): number => width * z + 1.5 * Math.log(2 + z * z);
    const from = (Math.log(value) - centre) / width;
    const here = 0.5 + from / (2 * Math.sqrt(2 + from * from));
    const level = known + logWeight(from) + Math.log(random.uniform());
    for (let tries = 0, lower = 0, upper = 1; tries < MOST_TRIES; tries++) {
      const u = lower + (upper - lower) * random.uniform();
      const z = (2 * u - 1) / Math.sqrt(2 * u * (1 - u));
      const x = centre + width * z;
      if (Math.abs(x) < LARGEST_LOG && logDensity(Math.exp(x)) + logWeight(z) > level) {
        if (learning) this.learn(x);
        return Math.exp(x);
      }
      if (u < here) lower = u;
      else upper = u;
    }
    logDensity(value);
    return value;
  }

  /** Each window is as long as all before it. */
  private learn(x: number): void {
    const { state } = this;
    state.sum += x - state.centre;
    state.squares += (x - state.centre) ** 2;
    if (!Number.isInteger(Math.log2(++state.seen)) || state.seen < FIRST_WINDOW) return;
    const count = state.seen === FIRST_WINDOW ? FIRST_WINDOW : state.seen / 2;
    const shift = state.sum / count;
    const width = Math.sqrt(Math.max(LEAST_WIDTH ** 2, state.squares / count - shift * shift));
    Object.assign(state, { centre: state.centre + shift, width, sum: 0, squares: 0 });
  }
}
