/** A few jointly normal elements. */
import { checkArguments } from "../../../expression/language/compile.js";
import { MULTI_NORMAL_PARAMETERS } from "../../../expression/language/laws.js";
import { fromColumns } from "../../../expression/language/lists.js";
import { multiNormal } from "../../../expression/language/multi-normal.js";
import { type Call, faultIn } from "../../../expression/language/syntax.js";
import type { Step } from "../../../expression/tape/tape.js";
import { type Stated, vectorsIn } from "./prior.js";

/** Each element is normal given those before it, and so is decentred like any other in a hierarchy. */
export function correlated(stated: Stated<Call>): Step {
  const { tree, scope, tape, declare } = stated;
  checkArguments(tree, MULTI_NORMAL_PARAMETERS);
  const { down, size } = vectorsIn(stated);
  const { margins, next } = multiNormal(tree, scope, tape);
  if (margins.length !== size)
    throw faultIn(tree, `This is the law of ${margins.length} elements, and the "size" is ${size}.`);
  const columns: Step[] = [];
  while (columns.length < size) columns.push(declare(next(columns), down));
  return fromColumns(columns, down, tape);
}
