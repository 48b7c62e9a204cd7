/** A prior is written in terms of quantities that each have a plain law, element by element, given those before them. */
import type { Law } from "../../../expression/language/compile.js";
import {
  columnsOf,
  type Elements,
  isGrid,
  itemsOf,
  shapeOf,
  spreadOver,
  type Value,
} from "../../../expression/language/lists.js";
import { faultIn, type Tree } from "../../../expression/language/syntax.js";
import type { Step, Tape } from "../../../expression/tape/tape.js";
import { range } from "../../../math/statistics.js";
import type { ParameterSpec } from "../../../spec/custom.js";
import type { Declaration } from "../custom-parameter.js";
import type { UserScope } from "../layout/scope.js";

export interface Stated<Written extends Tree = Tree> {
  spec: ParameterSpec;
  tree: Written;
  axis: Elements | undefined;
  scope: UserScope;
  tape: Tape;
  /** Makes one such quantity, and gives its value. `spec` has its bounds, its order and its initial values. */
  declare(law: Law, axis: Elements | undefined, spec?: ParameterSpec, transformOf?: Declaration["transformOf"]): Step;
  /** When levels that were not fitted are drawn: the parameter's values, which hold at the others. */
  fitted?: Step;
}

/** An argument of the prior, for each of the parameter's elements. */
export function argumentOf(value: Value, { tree, axis, tape }: Stated): Step {
  const step = spreadOver(value, axis, tape);
  if (step) return step;
  const need = axis ? `a single value, or one for ${axis.description}` : "a single value";
  throw faultIn(tree, `An argument of this ${shapeOf(value)}, and each must have ${need}.`);
}

/** The shape of a parameter whose prior is that of a whole vector: it is one, or each row of a matrix is. */
export function vectorsIn({ tree, spec, axis }: Stated): { down?: Elements; size: number } {
  const [down, across] = isGrid(axis) ? [axis.down, axis.across] : [undefined, axis];
  if (!across || across.by !== undefined || across.length < 2)
    throw faultIn(tree, 'This is the prior of a vector. Give a "size" of 2 or more.');
  refuseOptions(tree, spec);
  return { down, size: across.length };
}

export function refuseOptions(tree: Tree, spec: ParameterSpec): void {
  const key = (["ordered", "lower", "upper", "initial"] as const).find(
    (each) => spec[each] !== undefined && spec[each] !== false,
  );
  if (key) throw faultIn(tree, `A parameter with this prior takes no "${key}".`);
}

/** An argument for each element of such a vector. */
export function columnsOfArgument(value: Value, stated: Stated, size: number): Step[] {
  const step = argumentOf(value, stated);
  if (!step.axis) return range(size).map(() => step);
  return isGrid(step.axis) ? columnsOf(step, step.axis, stated.tape) : (itemsOf(step, stated.tape) as Step[]);
}
