/** Differentiation in reverse mode, which adds to a tape the steps that give a result's gradient. */
import { expand } from "../language/compile.js";
import { total } from "./sums.js";
import { type Part, type Step, stepsBehind, type Tape } from "./tape.js";

/** adjoint × partial, kept finite, so that a constant factor needs no such care. */
function chain(adjoint: Step, partial: Step, tape: Tape): Step {
  const product = tape.apply("*", adjoint, partial);
  return partial.isConstant && partial.values.every(Number.isFinite) ? product : tape.apply("finite", product);
}

/** ∂ result / ∂ input for each input. */
export function gradientOf(result: Step, inputs: Step[], tape: Tape): Step[] {
  return adjointsOf(inputs, stepsBehind(result), [[result, tape.constant(1)]], tape);
}

/**
 * Carries the given adjoints of some results back through `steps`, which are in order, as far as `inputs`. The adjoint of a step is x̄ = Σ ȳ ∂y/∂x over the steps y that use it. That of a
 * vector may be a single number, which then holds at every place.
 */
export function adjointsOf(inputs: Step[], steps: Step[], given: [result: Step, adjoint: Step][], tape: Tape): Step[] {
  const moving = new Set(inputs);
  for (const step of steps) if (step.inputs.some((input) => moving.has(input))) moving.add(step);
  const shares = new Map([...moving].map((step) => [step, { terms: [] as Step[], parts: [] as Part[] }]));
  for (const [result, adjoint] of given)
    shares.get(result)?.terms.push(result.axis ? adjoint : total(adjoint, adjoint.axis, tape));

  const adjointOf = (step: Step): Step => {
    const { terms = [], parts = [] } = shares.get(step) ?? {};
    return tape.add(step.axis && parts.length > 0 ? [...terms, tape.scatter(parts, step.axis)] : terms);
  };
  for (const step of steps.toReversed()) {
    if (step.name === "input" || !moving.has(step)) continue;
    const adjoint = adjointOf(step);
    if (adjoint.is(0)) continue;
    const [a, b = a, c = a] = step.inputs;
    const ofBlock = step.block?.adjoints?.(step, tape.store(adjoint, step.axis), tape);
    step.inputs.forEach((input, i) => {
      const share = shares.get(input);
      if (!share) return;
      const indexing = step.indexings[i];
      if (ofBlock) share.terms.push(ofBlock[i]);
      else if (step.name === "sum") share.terms.push(adjoint);
      else if (step.name === "gather") share.parts.push({ ...indexing, step: adjoint });
      else {
        const partial = step.operation && expand(step.operation.partials[i], { a, b, c, y: step }, tape);
        if (partial?.is(0)) return;
        const term = partial ? chain(adjoint, partial, tape) : tape.gather(adjoint, indexing);
        share.terms.push(input.axis ? term : total(term, partial ? step.axis : indexing.axis, tape));
      }
    });
  }
  return inputs.map(adjointOf);
}
