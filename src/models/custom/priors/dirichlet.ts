/** A simplex by stick breaking: element k takes a share vₖ ~ beta(αₖ, Σⱼ αⱼ over j > k) of what the earlier ones left. */
import { checkArguments, expand } from "../../../expression/language/compile.js";
import { DISTRIBUTIONS, type Distribution } from "../../../expression/language/distributions.js";
import { fromColumns } from "../../../expression/language/lists.js";
import type { Call } from "../../../expression/language/syntax.js";
import { setEnds } from "../../../expression/tape/exact-logs.js";
import type { Step } from "../../../expression/tape/tape.js";
import { columnsOfArgument, type Stated, vectorsIn } from "./prior.js";

export function dirichlet(stated: Stated<Call>): Step {
  const { tree, scope, tape, declare } = stated;
  checkArguments(tree, ["alpha"]);
  const { down, size } = vectorsIn(stated);
  const alphas = columnsOfArgument(scope.compileValue(tree.inputs[0]), stated, size);
  const later = [...alphas];
  for (let k = size - 2; k > 0; k--) later[k] = tape.apply("+", alphas[k], later[k + 1]);
  let left = tape.constant(0);
  const logs = alphas.slice(0, -1).map((alpha, k) => {
    const v = declare({ distribution: DISTRIBUTIONS.get("beta") as Distribution, inputs: [alpha, later[k + 1]] }, down);
    const log = expand("left + log(v)", { left, v }, tape);
    left = expand("left + log(1 - v)", { left, v }, tape);
    return log;
  });
  const logDistance = fromColumns([...logs, left], down, tape);
  const value = tape.apply("exp", logDistance);
  setEnds(value, { lower: { bound: tape.constant(0), logDistance } }, tape);
  return value;
}
