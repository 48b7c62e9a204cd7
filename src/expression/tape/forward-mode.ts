/** Differentiation in forward mode, for steps that work place by place. It can be applied to its own result. */
import { expand } from "../language/compile.js";
import { type Step, stepsBehind, type Tape } from "./tape.js";

/** A product, with its single numbers gathered in front so that they are multiplied once and not on every row. */
function times(a: Step, b: Step, tape: Tape): Step {
  if (a.axis && !b.axis) return times(b, a, tape);
  const isScaled = !a.axis && b.axis && b.name === "*" && !b.inputs[0].axis;
  return isScaled ? tape.apply("*", tape.apply("*", a, b.inputs[0]), b.inputs[1]) : tape.apply("*", a, b);
}

/** ∂ result / ∂ input, at each place. */
export function derivativeOf(result: Step, input: Step, tape: Tape): Step {
  const slopes = new Map([[input, tape.constant(1)]]);
  for (const step of stepsBehind(result)) {
    const [a, b = a, c = a] = step.inputs;
    const terms = step.inputs.flatMap((each, i) => {
      const slope = slopes.get(each);
      if (!slope || !step.operation) return [];
      const partial = expand(step.operation.partials[i], { a, b, c, y: step }, tape);
      return partial.is(0) ? [] : times(slope, partial, tape);
    });
    if (terms.length === 0) continue;
    const isSquare = step.name === "*" && a === b;
    slopes.set(step, isSquare ? times(tape.constant(2), terms[0], tape) : tape.add(terms));
  }
  return slopes.get(result) ?? tape.constant(0);
}
