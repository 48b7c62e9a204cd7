/** sum, mean and sd over rows or elements, and dot. */
import { applyTo, checkArguments, expand } from "../../../expression/language/compile.js";
import { isElements, isGrid, itemsOf, leavesOf, stepOf, type Value } from "../../../expression/language/lists.js";
import { type Call, faultIn, textOf } from "../../../expression/language/syntax.js";
import { total } from "../../../expression/tape/sums.js";
import type { Step, Tape } from "../../../expression/tape/tape.js";
import { range } from "../../../math/statistics.js";
import { quote } from "../../../spec/errors.js";
import { isRows, rowAxisOf } from "./context.js";
import { columnsIn, rowsFor } from "./rows-used.js";
import type { UserScope } from "./scope.js";
import { frameOf, View } from "./view.js";

/** A vector's sum, mean and sd are those of its fitted elements, whichever rows are predicted. */
function fittedPart(vector: Step, tape: Tape): Step {
  if (!isElements(vector.axis)) return vector;
  const { length, fitted = length } = isGrid(vector.axis) ? vector.axis.down : vector.axis;
  if (fitted === length) return vector;
  const indices = Int32Array.from(range(vector.axis.length).filter((i) => i % length < fitted));
  return tape.gather(vector, { indices, axis: { description: "each fitted level", length: indices.length } });
}

export function addUp(call: Call, items: Value[], tape: Tape): Value {
  return applyTo({ ...call, inputs: [] }, items, (steps) => tape.add(steps), tape);
}

/** A list whose items differ by row is taken within each row. */
function reduce(call: Call, value: Value, { context }: UserScope): Step {
  const { tape } = context;
  const step = stepOf(value, tape);
  const items = step ? [fittedPart(step, tape)] : leavesOf(value);
  const axis = step && items[0].axis;
  if (step && !axis) throw faultIn(call, `${call.name} runs over rows or elements, and needs a column or a vector.`);
  if (isRows(axis) && context.rowFaults) {
    throw faultIn(call, `${quote(textOf(call))} ties the fitted rows together, so the model predicts no new ones.`);
  }
  const all = (terms: Step[]): Step => (axis ? total(terms[0], axis, tape) : (addUp(call, terms, tape) as Step));
  const [sum, n] = [all(items), tape.constant(axis?.length ?? items.length)];
  if (call.name !== "mean" && call.name !== "sd") return sum;
  const mean = tape.apply("/", sum, n);
  if (call.name === "mean") return mean;
  const terms = items.map((x) => expand("(x - mean)^2", { x, mean }, tape));
  return expand("sqrt(squares / (n - 1))", { squares: axis ? tape.apply("sum", terms[0]) : all(terms), n }, tape);
}

export function summary(call: Call, scope: UserScope): Step {
  checkArguments(call, ["x"]);
  const { context } = scope;
  const { statements, table, tape } = context;
  if (!table || !statements.isSummary(call)) {
    const value = scope.compileValue(call.inputs[0]);
    context.tiesRows ||= !Array.isArray(value) && isRows(value.axis);
    return reduce(call, value, scope);
  }
  const summarise = (): number => {
    const { rows } = rowsFor(statements, columnsIn(statements, call.inputs), table);
    const step = reduce(
      call,
      scope.anew(new View(context, frameOf(rowAxisOf(rows)))).compileValue(call.inputs[0]),
      scope,
    );
    if (step.axis) throw faultIn(call, `Take the ${call.name} of one column at a time.`);
    return step.values[0];
  };
  return tape.constant(context.remember(textOf(call), summarise));
}

/** Of a matrix and a vector, it is that of each row. */
export function dot(call: Call, scope: UserScope): Value {
  checkArguments(call, ["a", "b"]);
  const { tape } = scope.context;
  const of = (a: Value, b: Value): Value => {
    const rows = itemsOf(a, tape);
    if (rows && itemsOf(rows[0], tape)) return rows.map((row) => of(row, b));
    const [left, right] = [rows, itemsOf(b, tape)];
    if (left && left.length === right?.length)
      return addUp(
        call,
        left.map((item, i) => applyTo(call, [item, right[i]], (steps) => tape.apply("*", ...steps), tape)),
        tape,
      );
    if (!left && !right && isElements((a as Step).axis) && (a as Step).axis === (b as Step).axis)
      return reduce(call, tape.apply("*", a as Step, b as Step), scope);
    throw faultIn(call, "dot takes two lists or vectors of one length, as in dot(beta, [x1, x2]).");
  };
  return of(scope.compileValue(call.inputs[0]), scope.compileValue(call.inputs[1]));
}
