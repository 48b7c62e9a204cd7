/** The left side of a formula. */
import { quote } from "../errors.js";
import type { RegressionKeys } from "../model.js";
import { type Columns, onlyInput } from "./columns.js";
import { refusalOf } from "./refusals.js";
import { type Call, faultIn, type Node, unbracketed, unquoted } from "./syntax.js";

const BINOMIAL_FAMILIES = ["logistic", "probit", "beta-binomial"];
const SURVIVAL_FORMS = 'Write Surv(time, event), Surv(from, to, event) or Surv(lower, upper, type = "interval2").';

/** `status == 2` and `status == "dead"` name the value that is an event. Any other expression is 1 for an event. */
function eventOf(given: Node, columns: Columns): RegressionKeys {
  const node = unbracketed(given);
  if (node.type === "name") return { event: columns.nameOf(node) };
  const [column, value] = node.type === "call" && node.name === "==" ? node.inputs : [];
  if (column?.type === "name" && (value.type === "number" || value.type === "string")) {
    const positive = value.type === "number" ? Number(value.text) : unquoted(value.text);
    return { event: columns.nameOf(column), positive };
  }
  return { event: columns.nameOf(node), positive: 1 };
}

function survival(call: Call, columns: Columns): RegressionKeys {
  const odd = call.inputs.find(({ label }) => label && !["time", "time2", "event", "type"].includes(label));
  if (odd) throw faultIn(odd, `Surv() takes no argument named ${quote(odd.label ?? "")}. ${SURVIVAL_FORMS}`);
  const unnamed = call.inputs.filter(({ label }) => !label);
  const named = (name: string): Node | undefined => call.inputs.find(({ label }) => label === name);
  const given = ["time", "time2", "event"].flatMap((name) => named(name) ?? unnamed.shift() ?? []);
  const type = named("type")?.text.slice(1, -1) ?? (given.length === 3 ? "counting" : "right");
  const [first, second, third] = given;
  if (unnamed.length === 0 && type === "right" && given.length === 1) {
    const always: Node = { type: "number", text: "1", start: call.start };
    return { response: columns.nameOf(first), event: columns.nameOf(always, "I(1)"), positive: 1 };
  }
  switch (`${type} ${given.length + unnamed.length}`) {
    case "right 2":
      return { response: columns.nameOf(first), ...eventOf(second, columns) };
    case "counting 3":
      return { entry: columns.nameOf(first), response: columns.nameOf(second), ...eventOf(third, columns) };
    case "interval2 2":
      return { response: columns.nameOf(first), censoring: { until: columns.nameOf(second) } };
    default:
      throw faultIn(named("type") ?? call, `This form of Surv() is not supported. ${SURVIVAL_FORMS}`);
  }
}

/** The trials are `n` where the failures are written `n - successes`, and otherwise the sum of the two. */
function successes(call: Call, { family }: RegressionKeys, columns: Columns): RegressionKeys {
  if (call.inputs.length !== 2 || (family && !BINOMIAL_FAMILIES.includes(family))) {
    const way = `It needs the family ${BINOMIAL_FAMILIES.join(" or ")}. Fit several responses each by itself.`;
    throw faultIn(call, `cbind() takes counts of successes and of failures. ${way}`);
  }
  const [hits, misses] = call.inputs.map((input) => ({ ...input, label: undefined }));
  const response = columns.nameOf(hits);
  const parts = misses.type === "call" && misses.name === "sum of" ? misses.inputs : [];
  if (parts.length === 2 && parts[1].text.replace(/^-\s*/, "") === hits.text) {
    return { response, trials: columns.nameOf(parts[0]) };
  }
  const bracket = (node: Node): Node => (node.type === "call" ? { ...call, name: "(", inputs: [node] } : node);
  const inputs: Node[] = [bracket(hits), { ...call, name: "+", inputs: [bracket(misses)] }];
  return { response, trials: columns.nameOf({ ...call, name: "sum of", inputs }, `${hits.text} + ${misses.text}`) };
}

/** `stated` are the keys beside the formula. */
export function responseOf(given: Node, stated: RegressionKeys, columns: Columns): RegressionKeys {
  const node = unbracketed(given);
  if (node.type === "dot" || node.type === "number") throw faultIn(node, "Name the response, as in y ~ a + b.");
  if (node.type !== "call") return { response: columns.nameOf(node) };
  const { family = stated.degreesOfFreedom === undefined ? "gaussian" : "student-t", knownVariance } = stated;
  switch (node.name) {
    case "Surv":
      return survival(node, columns);
    case "cbind":
      return successes(node, stated, columns);
    case "|": {
      const addition = node.inputs[1];
      const first = addition.type === "call" && addition.name === "sum of" ? addition.inputs[0] : addition;
      throw refusalOf(first.type === "call" ? first : node, "Give what follows the bar as a key beside the formula.");
    }
    case "factor":
    case "as.factor":
    case "ordered":
      if (stated.family) return { response: columns.nameOf(onlyInput(node)) };
      throw faultIn(node, `For ${node.name}() as a response, give "family": logistic, multinomial or ordinal.`);
    case "log": {
      const isOfColumn = node.inputs.length === 1 && node.inputs[0].type === "name";
      const isLognormal = family === "lognormal" || (family === "gaussian" && knownVariance === undefined);
      if (isOfColumn && isLognormal) return { response: columns.nameOf(node.inputs[0]), family: "lognormal" };
    }
  }
  return { response: columns.nameOf(node) };
}
