/**
 * Sums a Markov chain's classes out, row by row (Rabiner 1989). With fₖ the row's density in class k,
 *
 *     pₖ = Σⱼ αⱼ Pⱼₖ,   c = Σₖ pₖ fₖ,   αₖ = pₖ fₖ / c,
 *
 * where the αⱼ are the previous row's, and c is the row's density given those before it.
 */
import { expand } from "../language/compile.js";
import { Body } from "../tape/body.js";
import { Scan } from "../tape/scan.js";
import type { Axis, Step, Tape } from "../tape/tape.js";

export interface Chain {
  start: Step[];
  moves: Step[][];
}

export interface Filtered {
  /** log c and each pₖ. */
  logDensity: Step;
  probabilities: Step[];
}

/** How a probability p is held, and the formulas for a and b so held. */
const ARITHMETIC = {
  plain: { of: "p", ofLog: "exp(p)", sum: "a + b", product: "a * b", ratio: "a * (1 / b)", log: "log(a)", back: "a" },
  logs: {
    of: "log(p)",
    ofLog: "p",
    sum: "logsumexp(a, b)",
    product: "a + b",
    ratio: "a - b",
    log: "a",
    back: "exp(a)",
  },
};

function mayBeZero(step: Step, depth: number = 0): boolean {
  const { isConstant, name, inputs } = step;
  if (isConstant) return step.values.includes(0);
  const factors = { ifelse: inputs.slice(1), "*": inputs, "/": inputs.slice(0, 1) }[name] ?? [];
  return depth < 8 && factors.some((factor) => mayBeZero(factor, depth + 1));
}

/**
 * `from` has each place's predecessor, or -1 where the chain starts. Where every move can happen, a class that underflows is
 * soon refilled from the others. Otherwise it would be lost for good, so logs are used, which are slower.
 */
export function forward(
  { start, moves }: Chain,
  logDensities: Step[],
  from: Int32Array,
  axis: Axis,
  tape: Tape,
): Filtered {
  const held = [start, ...moves].flat().some((p) => mayBeZero(p)) ? ARITHMETIC.logs : ARITHMETIC.plain;
  const apply = (formula: string, a: Step, b: Step = a): Step => expand(formula, { a, b, p: a }, tape);
  const sumOf = (terms: Step[]): Step => terms.reduce((a, b) => apply(held.sum, a, b));
  const follows = tape.column(
    from.map((place) => Number(place >= 0)),
    axis,
  );
  const predicted = (earlier: Step[]): Step[] =>
    start.map((first, k) => {
      const terms = earlier.flatMap((alpha, j) =>
        moves[j][k].is(0) && j !== k ? [] : apply(held.product, alpha, apply(held.of, moves[j][k])),
      );
      return tape.apply("ifelse", follows, sumOf(terms), apply(held.of, first));
    });
  const largest = logDensities.reduce((a, b) => tape.apply("max", a, b));
  const holes = start.map(() => tape.input(axis));
  const joint = predicted(holes).map((p, k) =>
    apply(held.product, p, apply(held.ofLog, tape.apply("-", logDensities[k], largest))),
  );
  const c = sumOf(joint);
  const body = new Body([...joint.map((each) => apply(held.ratio, each, c)), c], holes);
  const { results, carried } = new Scan(
    body,
    axis,
    holes.map((_, result) => ({ result, from })),
  ).layOn(tape);
  return {
    logDensity: tape.apply("+", apply(held.log, results[holes.length]), largest),
    probabilities: predicted(carried).map((p) => apply(held.back, p)),
  };
}
