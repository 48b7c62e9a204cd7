/** a[school], beta[2], a[North], A[1, 2] and b[school, 2] */
import { applyTo } from "../../../expression/language/compile.js";
import {
  axisOfSize,
  columnsOf,
  type Elements,
  isElements,
  isGrid,
  stepOf,
  type Value,
} from "../../../expression/language/lists.js";
import { type Call, faultIn, type Tree, textOf } from "../../../expression/language/syntax.js";
import type { Indexing, Step } from "../../../expression/tape/tape.js";
import { quote, quoteSome } from "../../../spec/errors.js";
import type { UserScope } from "./scope.js";

/** The places that a subscript names, or its value if that moves with a parameter. */
function placesOf(call: Call, subscript: Tree, { labels, by }: Elements, scope: UserScope): Indexing | Step {
  const { context, view } = scope;
  const { statements, subscripts } = context;
  const isName = subscript.type === "name";
  if (isName && scope.columnOf(subscript)) {
    context.remember(`subscript ${subscript.name}`, () => []);
    if (by !== undefined) subscripts.set(by, new Set(subscripts.get(by)).add(subscript.name));
    const places = scope.viewFor(subscript).read(subscript, { name: subscript.name, levels: labels });
    return { indices: Int32Array.from(places), axis: view?.axis };
  }
  if (isName && (subscript.quoted || !statements.declares(subscript.name)) && labels.includes(subscript.name)) {
    return { indices: Int32Array.of(labels.indexOf(subscript.name)) };
  }
  const index = scope.compile(subscript);
  if (!index.isConstant && statements.usesOf(subscript) === "parameters")
    throw faultIn(subscript, "A subscript cannot use a parameter, unless that is a whole number.");
  if (!index.isConstant) return index;
  const places = new Map(labels.map((label, place) => [Number(label), place]));
  const indices = Int32Array.from(index.values, (value, i) => {
    if (places.has(value)) return places.get(value) as number;
    const message = `${quote(textOf(call.inputs[0]))} has no element ${value}. Its subscripts are ${quoteSome(labels)}.`;
    if (!view || view.frame.places || index.axis !== view.axis) throw faultIn(subscript, message);
    view.spoil(subscript, i, message);
    return 0;
  });
  return { indices, axis: index.axis };
}

function pickOnce(call: Call, whole: Value, subscript: Tree, scope: UserScope): Value {
  const { tape } = scope.context;
  const own = Array.isArray(whole) ? axisOfSize(whole.length, tape) : whole.axis;
  if (!isElements(own)) {
    const way = own
      ? "Every row is taken in turn, so leave the subscript out. For an earlier row, write lag(x, 1)."
      : 'Give a parameter a "size" or a "by" to make it one.';
    const what = subscript === call.inputs[1] ? "a vector of parameters" : "a matrix";
    throw faultIn(call, `${quote(textOf(call.inputs[0]))} is not ${what}. ${way}`);
  }
  const axis = isGrid(own) ? own.down : own;
  const at = (value: Value, indexing: Indexing): Value => {
    if (!Array.isArray(value)) {
      const columns = isGrid(value.axis) && columnsOf(value, value.axis, tape);
      return columns ? columns.map((column) => tape.gather(column, indexing)) : tape.gather(value, indexing);
    }
    if (!indexing.axis) return value[indexing.indices[0]];
    const vector = value.every((item) => !Array.isArray(item) && !item.axis) && stepOf(value, tape);
    return vector
      ? at(vector, indexing)
      : among(
          tape.column(
            indexing.indices.map((i) => i + 1),
            indexing.axis,
          ),
        );
  };
  const among = (index: Step): Value =>
    axis.labels.reduce((rest: Value, label, i) => {
      const isThis = tape.apply("==", index, tape.constant(Number(label)));
      const values = [isThis, at(whole, { indices: Int32Array.of(i) }), rest];
      return applyTo({ ...call, inputs: [] }, values, (steps) => tape.apply("ifelse", ...steps), tape);
    }, tape.constant(Number.NaN));
  const places = placesOf(call, subscript, axis, scope);
  return "indices" in places ? at(whole, places) : among(places);
}

export function pick(call: Call, scope: UserScope): Value {
  const [whole, ...subscripts] = call.inputs;
  return subscripts.reduce((value, subscript) => pickOnce(call, value, subscript, scope), scope.compileValue(whole));
}
