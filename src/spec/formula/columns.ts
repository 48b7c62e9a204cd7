/** The columns that a formula names or computes. R's arithmetic is put into the language of custom models. */
import { quote } from "../errors.js";
import { refusalOf } from "./refusals.js";
import { type Call, faultIn, type Name, type Node, spelt, unbracketed, unquoted } from "./syntax.js";

const ALIKE = "exp expm1 log log1p log2 log10 sqrt abs floor sin cos tan asin acos atan atan2 sinh cosh tanh lgamma";
const FUNCTIONS = new Map<string, string>([
  ...`${ALIKE} ifelse logit inv_logit`.split(" ").map((name): [string, string] => [name, name]),
  ...Object.entries({ ceiling: "ceil", pmin: "min", pmax: "max", qlogis: "logit", plogis: "inv_logit" }),
]);
const ARGUMENTS: Record<string, number> = { atan2: 2, ifelse: 3 };
const OPERATORS = new Map<string, string>([
  ..."* / ^ < <= > >= == !=".split(" ").map((name): [string, string] => [name, name]),
  ...Object.entries({ "&": "&&", "&&": "&&", "|": "||", "||": "||" }),
]);
const CONSTANTS = new Map(Object.entries({ TRUE: "1", FALSE: "0", pi: "pi" }));

function inputsOf(call: Call, fewest: number, most: number = fewest): Node[] {
  const { name, inputs } = call;
  const labelled = inputs.find(({ label }, i) => label && !(name === "log" && label === "base" && i === 1));
  if (labelled) throw faultIn(labelled, `${name}() takes no argument named ${quote(labelled.label ?? "")}.`);
  if (inputs.length >= fewest && inputs.length <= most) return inputs;
  throw faultIn(call, `${name}() takes ${fewest} argument${fewest > 1 ? "s" : ""}, and is given ${inputs.length}.`);
}

export function onlyInput(call: Call): Node {
  return inputsOf(call, 1)[0];
}

function columnInExpression(name: string): string {
  const isPlain = /^[A-Za-z]\w*$/.test(name) && !/^(true|false|null|this|pi|inf)$/.test(name);
  return isPlain ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;
}

export class Columns {
  /** By name: the expression. */
  readonly computed: Map<string, string> = new Map();
  /** Every use of a column of the table. */
  readonly uses: Name[] = [];
  /** By expression: the name under which it was first written. */
  private readonly names: Map<string, string> = new Map();

  /** The name of the column that a node stands for. */
  nameOf(given: Node, name: string = unbracketed(given).text): string {
    const node = unbracketed(given);
    if (node.type === "name") {
      this.uses.push(node);
      return node.name;
    }
    if (node.type === "string") {
      throw faultIn(node, `A name is quoted with backticks. Write ${spelt(unquoted(node.text.slice(0, 100)))}.`);
    }
    const expression = this.expressionOf(node.type === "call" && node.name === "I" ? onlyInput(node) : node);
    if (!this.names.has(expression)) {
      this.names.set(expression, name);
      this.computed.set(name, expression);
    }
    return this.names.get(expression) as string;
  }

  /** A second column with the values of one that `nameOf` gave. */
  copyOf(name: string): string {
    const copy = `I(${this.computed.has(name) ? name : spelt(name)})`;
    this.computed.set(copy, this.computed.get(name) ?? columnInExpression(name));
    return copy;
  }

  private expressionOf(node: Node): string {
    if (node.type === "call") return this.callOf(node);
    if (node.type === "number") return String(Number(node.text));
    if (node.type !== "name") {
      const way = 'Write a column of words alone, and choose its level with "reference" or "positive".';
      throw faultIn(
        node,
        node.type === "dot" ? "The dot is not one column." : `Only numbers can be computed with. ${way}`,
      );
    }
    if (CONSTANTS.has(node.text)) return CONSTANTS.get(node.text) as string;
    this.uses.push(node);
    return columnInExpression(node.name);
  }

  private callOf(call: Call): string {
    const { name, inputs } = call;
    const each = (nodes: Node[]): string[] => nodes.map((node) => this.expressionOf(node));
    if (name === "(" || name === "I") return `(${this.expressionOf(onlyInput(call))})`;
    if (name === "+" || name === "-") return name + each(inputs)[0];
    // R's ! binds more loosely than a comparison, and ours more tightly.
    if (name === "!") return `!(${each(inputs)[0]})`;
    if (name === "sum of") return each(inputs).reduce((all, part) => `${all} ${part[0]} ${part.slice(1)}`);
    if (OPERATORS.has(name)) return each(inputs).join(name === "^" ? name : ` ${OPERATORS.get(name)} `);
    if (name === "log" && inputs.length === 2) return `(log(${each(inputsOf(call, 2)).join(") / log(")}))`;
    if (name === "pmin" || name === "pmax") return `${FUNCTIONS.get(name)}(${each(inputsOf(call, 2, 100)).join(", ")})`;
    if (FUNCTIONS.has(name)) return `${FUNCTIONS.get(name)}(${each(inputsOf(call, ARGUMENTS[name] ?? 1)).join(", ")})`;
    if (name === "%%" || name === "%/%") throw refusalOf(call, "Write floor(a / b), or a - b * floor(a / b).");
    if (name === "%in%") throw refusalOf(call, "Write x == 1 | x == 2.");
    if (name === ":") throw refusalOf(call, "Write a product with *.");
    throw refusalOf(call, `The functions are ${[...FUNCTIONS.keys()].join(", ")}.`);
  }
}
