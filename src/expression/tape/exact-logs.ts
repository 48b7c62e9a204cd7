/**
 * A bounded parameter x can lie nearer to a bound than a double holds: half of gamma(0.001, 0.001) is below 1e-300.
 * The logs of its distances from its bounds are known from its unbounded coordinate, and stand in wherever they are taken.
 */
import type { Step, Tape } from "./tape.js";

/** One of x's bounds, and log |x − bound|. */
export interface End {
  bound: Step;
  logDistance: Step;
}

export type Ends = { lower?: End; upper?: End };

const ENDS = new WeakMap<Step, Ends>();

export function setEnds(x: Step, ends: Ends, tape: Tape): void {
  ENDS.set(x, ends);
  tape.rewrite ??= (name: string, inputs: Step[]): Step | undefined => withExactLog(name, inputs, tape);
}

export function endsOf(x: Step): Ends | undefined {
  return ENDS.get(x);
}

function isSame(a: Step, b: Step): boolean {
  return a === b || (a.isConstant && !a.axis && b.is(a.values[0]));
}

function logDistanceOf(x: Step, side: keyof Ends, bound: Step, tape: Tape): Step | undefined {
  const end = ENDS.get(x)?.[side];
  if (end) return isSame(end.bound, bound) ? end.logDistance : undefined;
  if (x.name !== "gather" || bound.axis) return undefined;
  // A gather reads a stored copy of its vector, which is a scatter of that alone.
  const [stored] = x.inputs;
  const vector =
    ENDS.has(stored) || stored.inputs.length !== 1 || stored.name !== "scatter" ? stored : stored.inputs[0];
  const whole = ENDS.has(vector) ? logDistanceOf(vector, side, bound, tape) : undefined;
  return whole && tape.gather(whole, x.indexings[0]);
}

/** Of x − lower, of upper − x, or of x itself where its lower bound is 0. */
function logOf(step: Step, tape: Tape): Step | undefined {
  const [a, b] = step.inputs;
  const own = logDistanceOf(step, "lower", tape.constant(0), tape);
  if (own || step.name !== "-") return own;
  return logDistanceOf(a, "lower", b, tape) ?? logDistanceOf(b, "upper", a, tape);
}

/** The operation on these inputs, if it takes such a log, alone or with a constant factor. */
function withExactLog(name: string, [a, b]: Step[], tape: Tape): Step | undefined {
  if (name === "log1p")
    return a.name === "unary -" ? logDistanceOf(a.inputs[0], "upper", tape.constant(1), tape) : undefined;
  if (name === "lmultiply") {
    const log = logOf(b, tape);
    return log && tape.apply("*", a, log);
  }
  if (name !== "log") return undefined;
  const constant = a.name === "*" ? a.inputs.findIndex(({ isConstant }) => isConstant) : -1;
  if (constant < 0) return logOf(a, tape);
  const log = logOf(a.inputs[1 - constant], tape);
  return log && tape.apply("+", log, tape.apply("log", a.inputs[constant]));
}
