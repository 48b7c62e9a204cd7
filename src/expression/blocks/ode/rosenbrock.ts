/**
 * RODAS, the L-stable Rosenbrock pair of orders 4 and 3 (Hairer and Wanner 1996, IV.7), for stiff systems. With J = ∂f/∂x,
 * each stage solves (I / hγ − J) uᵢ = f(x + Σ aᵢⱼ uⱼ) + Σ cᵢⱼ uⱼ / h.
 */
import { expand } from "../../language/compile.js";
import { derivativeOf } from "../../tape/forward-mode.js";
import type { Step, Tape } from "../../tape/tape.js";
import { type Method, type Rates, weighted } from "./method.js";

const GAMMA = 0.25;
const FIFTH = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895];
const A = [
  [1.544],
  [0.9466785280815826, 0.2557011698983284],
  [3.314825187068521, 2.896124015972201, 0.9986419139977817],
  FIFTH,
  [...FIFTH, 1],
];
const C = [
  [-5.6688],
  [-2.430093356833875, -0.2063599157091915],
  [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
  [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
  [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
];

/** Gaussian elimination that skips zeros. It needs no pivoting: a poor pivot spoils the step, and a shorter one has none. */
function solverOf(matrix: Step[][], tape: Tape): (right: Step[]) => Step[] {
  const less = (a: Step, b: Step, c: Step): Step => (b.is(0) || c.is(0) ? a : expand("a - b * c", { a, b, c }, tape));
  const inverses = matrix.map((pivotRow, k) => {
    const inverse = tape.apply("/", tape.constant(1), pivotRow[k]);
    for (const row of matrix.slice(k + 1).filter((each) => !each[k].is(0))) {
      row[k] = tape.apply("*", row[k], inverse);
      for (let j = k + 1; j < row.length; j++) row[j] = less(row[j], row[k], pivotRow[j]);
    }
    return inverse;
  });
  return (right: Step[]): Step[] => {
    const x = [...right];
    for (let i = 0; i < x.length; i++) for (let j = 0; j < i; j++) x[i] = less(x[i], matrix[i][j], x[j]);
    for (let i = x.length - 1; i >= 0; i--) {
      for (let j = i + 1; j < x.length; j++) x[i] = less(x[i], matrix[i][j], x[j]);
      x[i] = tape.apply("*", x[i], inverses[i]);
    }
    return x;
  };
}

export const rosenbrock: Method = {
  errorOrder: 4,
  step(rates: Rates, states: Step[], h: Step, tape: Tape): ReturnType<Method["step"]> {
    const first = rates(states);
    const diagonal = tape.apply("/", tape.constant(1 / GAMMA), h);
    const entry = (rate: Step, state: Step, isDiagonal: boolean): Step => {
      const slope = derivativeOf(rate, state, tape);
      // A root has no slope at 0, where many a state starts.
      const lost = slope.is(0) ? slope : expand("ifelse(abs(slope) < inf, -slope, 0)", { slope }, tape);
      return isDiagonal ? tape.apply("+", diagonal, lost) : lost;
    };
    const solve = solverOf(
      first.map((rate, i) => states.map((state, j) => entry(rate, state, i === j))),
      tape,
    );
    const stages = [solve(first)];
    let point = states;
    A.forEach((weights, s) => {
      point = weighted([1, ...weights], [states, ...stages], tape);
      const carried = weighted(C[s], stages, tape);
      stages.push(solve(rates(point).map((f, i) => expand("f + c * (1 / h)", { f, c: carried[i], h }, tape))));
    });
    const errors = stages[stages.length - 1];
    return { next: weighted([1, 1], [point, errors], tape), errors };
  },
};
