/** The explicit Runge-Kutta pair of orders 5 and 4 of Dormand and Prince (1980). */
import type { Step, Tape } from "../../tape/tape.js";
import { type Method, type Rates, weighted } from "./method.js";

/** The last row also gives the solution. */
const STAGES = [
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];

export const dormandPrince: Method = {
  errorOrder: 5,
  step(rates: Rates, states: Step[], h: Step, tape: Tape): ReturnType<Method["step"]> {
    const movesAt = (point: Step[]): Step[] => rates(point).map((rate) => tape.apply("*", h, rate));
    const [points, moves] = [[states], [movesAt(states)]];
    for (const weights of STAGES) {
      points.push(weighted([1, ...weights], [states, ...moves], tape));
      moves.push(movesAt(points[points.length - 1]));
    }
    // The last two stages are at the same time, so their difference measures λ (Hairer and Wanner 1996, IV.2).
    const [ofMoves, ofPoints] = [moves, points].map((all) =>
      tape.add(weighted([1, -1], all.slice(-2), tape).map((gap) => tape.apply("*", gap, gap))),
    );
    return {
      next: points[points.length - 1],
      errors: weighted(ERROR, moves, tape),
      stiffness: tape.apply("/", ofMoves, ofPoints),
    };
  },
};
