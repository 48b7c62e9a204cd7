/** Reads an expression into a tree of numbers, names and calls. Each node keeps its place in the text, for messages. */
import jsep from "jsep";
import { faultAt, quote, type TemperaError } from "../../spec/errors.js";

/** An expression, and the field of the spec that holds it. */
export interface Source {
  text: string;
  path: string;
}

interface Span {
  source: Source;
  start: number;
  end: number;
}

/** An operator is a call too, named by its symbol, a subscript by "[]" and a list by "[,]". A name in quotes is always a column. */
export type Call = Span & { type: "call"; name: string; inputs: Tree[] };
export type Name = Span & { type: "name"; name: string; quoted: boolean };
export type Tree = Call | Name | (Span & { type: "number"; value: number });

const DEEPEST = 500;
const TOO_DEEP = `The expression is more than ${DEEPEST} operations deep.`;
const OPERATORS = new Set(["+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"]);
const MEANT: Record<string, string> = {
  "**": "Write ^.",
  "&": "Write &&.",
  "===": "Write ==.",
  "!==": "Write !=.",
  "%": "For a remainder, write a - b * floor(a / b).",
  "|":
    "Where Stan has normal_lpdf(y | mu, sigma), write a comma. " +
    'Where R has (1 | group), give a parameter "by": "group" and write it as a[group].',
};
/** What Stan and R put at a place where this language stops, tried on the text from one character before it. */
const HABITS: [RegExp, string][] = [
  [/^\+=/, "Leave out target +=, and give the sum of all the terms as one expression."],
  [/^\.[*/]/, "Every operator works element by element, so leave out the dot."],
  [/^%\*%/, "Write dot(beta, [x1, x2]), or dot(A, v) for a matrix."],
  [/^(\/[/*]|.#)/, "An expression holds no comments."],
  [/^.T\s*\[/, "Write truncated(normal(m, s), lower, upper)."],
  [/^.;/, "Give one expression, with no semicolon. Its parts can be named in define."],
  [/^.~/, "Only likelihood takes ~. A prior is the distribution alone, and a log density is written with NAME_lpdf."],
  [/^.=/, "Arguments go by position, and have no names. For a comparison, write ==."],
  [/^.:/, "There are no ranges, and a product is written with *."],
];

export function textOf({ source, start, end }: Span): string {
  return source.text.slice(start, end).trim();
}

/** Positions count characters from 1. */
export function faultIn({ source, start }: Omit<Span, "end">, message: string): TemperaError {
  return faultAt("invalid_expression", source.path, `At position ${start + 1} of ${source.path}: ${message}`);
}

type Syntax = jsep.CoreExpression & { start?: number; end?: number };

/** The class behind `jsep()`, which its typings leave out. */
declare class Scanner {
  constructor(text: string);
  index: number;
  readonly char: string;
  gobbleSpaces(): void;
  gobbleToken(): Syntax | false;
  gobbleTokenProperty(node: Syntax): Syntax;
  gobbleExpression(): Syntax | false;
  gobbleArguments(closer: number): Syntax[];
  throwError(message: string): never;
}

class Parser extends (jsep as unknown as { Jsep: typeof Scanner }).Jsep {
  private depth: number = 0;

  /** A power is read as part of its token, so that -x^2 is -(x^2) as in mathematics. JavaScript has no such rule. */
  override gobbleToken(): Syntax | false {
    if (++this.depth > DEEPEST) this.throwError(TOO_DEEP);
    this.gobbleSpaces();
    const start = this.index;
    let token = super.gobbleToken();
    if (token) token = { start, end: this.index, ...token };
    this.gobbleSpaces();
    if (token && this.char === "^") {
      this.index++;
      const right = this.gobbleToken() || this.throwError("Expected expression after ^");
      token = { type: "BinaryExpression", operator: "^", left: token, right, start, end: this.index };
    }
    this.depth--;
    return token;
  }

  /** Subscripts are read as a list, since jsep takes only one. */
  override gobbleTokenProperty(node: Syntax): Syntax {
    let object = node;
    for (this.gobbleSpaces(); this.char === "["; this.gobbleSpaces()) {
      this.index++;
      const property = { type: "ArrayExpression", elements: this.gobbleArguments("]".charCodeAt(0)) };
      object = { type: "MemberExpression", computed: true, object, property };
    }
    return super.gobbleTokenProperty(object);
  }

  /** jsep would take `f(a b)` for `f(a, b)`. */
  override gobbleArguments(closer: number): Syntax[] {
    const list: Syntax[] = [];
    for (this.gobbleSpaces(); this.char !== String.fromCharCode(closer); ) {
      if (list.length > 0) this.expect(",", `a comma or ${String.fromCharCode(closer)}`);
      list.push(this.expression());
    }
    this.index++;
    return list;
  }

  expression(): Syntax {
    return this.gobbleExpression() || this.throwError(`Expected an expression, and found ${this.found()}`);
  }

  expect(char: string, description: string): void {
    if (this.char !== char) this.throwError(`Expected ${description}, and found ${this.found()}`);
    this.index++;
  }

  private found(): string {
    return this.char === "" ? "the end" : quote(this.char);
  }
}

function toTree(syntax: Syntax, source: Source, depth: number): Tree {
  const span = { source, start: syntax.start ?? 0, end: syntax.end ?? source.text.length };
  if (depth > DEEPEST) throw faultIn(span, TOO_DEEP);
  const below = (part: jsep.Expression): Tree => toTree(part as Syntax, source, depth + 1);
  switch (syntax.type) {
    case "Literal":
      if (typeof syntax.value === "number") return { ...span, type: "number", value: syntax.value };
      return { ...span, type: "name", name: String(syntax.value), quoted: typeof syntax.value === "string" };
    case "Identifier":
    case "ThisExpression":
      return { ...span, type: "name", name: String(syntax.name ?? "this"), quoted: false };
    case "UnaryExpression":
      if (syntax.operator === "~") break;
      if (syntax.operator === "+") return below(syntax.argument);
      return { ...span, type: "call", name: `unary ${syntax.operator}`, inputs: [below(syntax.argument)] };
    case "BinaryExpression": {
      const { operator } = syntax;
      const [left, right] = [below(syntax.left), below(syntax.right)];
      const bounds = { source, start: syntax.start ?? left.start, end: syntax.end ?? right.end };
      if (OPERATORS.has(operator)) return { ...bounds, type: "call", name: operator, inputs: [left, right] };
      const way = MEANT[operator] ? ` ${MEANT[operator]}` : "";
      throw faultIn(
        { source, start: source.text.indexOf(operator, left.end) },
        `${operator} is not an operator.${way}`,
      );
    }
    case "CallExpression":
      if (syntax.callee.type === "Identifier" && !syntax.optional) {
        return { ...span, type: "call", name: String(syntax.callee.name), inputs: syntax.arguments.map(below) };
      }
      below(syntax.callee);
      throw faultIn(span, "Only a function can be called. For a product, write *.");
    case "MemberExpression":
      if (syntax.computed && !syntax.optional) {
        // Only a whole token is given its place by the parser.
        const object = { start: span.start, end: source.text.indexOf("[", span.start), ...syntax.object };
        const property = syntax.property as Syntax;
        const subscripts = property.type === "ArrayExpression" ? (property.elements as Syntax[]) : [property];
        if (subscripts.length === 0) throw faultIn(span, "There is no subscript in these brackets.");
        return { ...span, type: "call", name: "[]", inputs: [object, ...subscripts].map(below) };
      }
      throw faultIn(span, "There are no properties. Put a column's name in quotes if it holds a dot.");
    case "ArrayExpression":
      if (syntax.elements.length === 0) throw faultIn(span, "A list needs at least one item.");
      return { ...span, type: "call", name: "[,]", inputs: (syntax.elements as Syntax[]).map(below) };
    case "ConditionalExpression":
      throw faultIn(below(syntax.test), "Write ifelse(test, a, b) in place of test ? a : b.");
  }
  throw faultIn(span, `${quote(textOf(span))} is not an expression. Is an operator or a function's name missing?`);
}

function read<T>(source: Source, reading: (parser: Parser) => T): T {
  const parser = new Parser(source.text);
  try {
    const result = reading(parser);
    parser.expect("", "an operator");
    return result;
  } catch (error) {
    if (!(error instanceof Error && "description" in error)) throw error;
    const description = String(error.description).slice(0, 200).replace(/\.?$/, ".");
    const start = Math.min(parser.index, source.text.length);
    const rest = ` ${source.text.replace(/\s/g, " ")}`.slice(start);
    const habit = HABITS.find(([sign]) => sign.test(rest) && !description.includes("Expected ~"));
    throw faultIn({ source, start }, habit ? `${description} ${habit[1]}` : description);
  }
}

export function parseExpression(source: Source): Tree {
  const syntax = read(source, (parser) => parser.expression());
  return toTree(syntax, source, 0);
}

/** Reads `outcome ~ law`. */
export function parseStatement(source: Source): { outcome: Tree; law: Tree } {
  const [outcome, law] = read(source, (parser) => {
    const left = parser.expression();
    parser.expect("~", "~, as in y ~ normal(m, s)");
    return [left, parser.expression()];
  });
  return { outcome: toTree(outcome, source, 0), law: toTree(law, source, 0) };
}

/** Every name that is used as a value, from left to right. */
export function namesIn(tree: Tree): Name[] {
  if (tree.type === "call") return tree.inputs.flatMap(namesIn);
  return tree.type === "name" ? [tree] : [];
}
