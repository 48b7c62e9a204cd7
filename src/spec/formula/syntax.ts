/** Reads a formula into a tree by R's grammar, in which a name may hold dots and an argument may be named. */
import { faultAt, quote, type TemperaError } from "../errors.js";

interface Span {
  /** Counted from 0 in the formula. */
  start: number;
  /** As it was written. */
  text: string;
  /** Set if it is an argument that was given by name. */
  label?: string;
}

/** An operator is a call too, named by its symbol, and brackets are a call of "(". */
export type Call = Span & { type: "call"; name: string; inputs: Node[] };
export type Name = Span & { type: "name"; name: string };
export type Node = Call | Name | (Span & { type: "number" | "string" | "dot" });

export interface Sides {
  left: Node;
  right: Node;
}

const DEEPEST = 100;
const PLAIN_NAME = String.raw`(?:\p{L}|_|\.(?!\d))[\p{L}\p{M}\p{N}._]*`;
const TOKENS = {
  number: /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y,
  name: new RegExp(`${PLAIN_NAME}|\`(?:[^\`\\\\]|\\\\.)+\``, "suy"),
  string: /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/sy,
  symbol: /%[^%\s]*%|\*\*|\|\||&&|::|[<>=!]=|./suy,
};
/** From the loosest to the tightest, as in R. An operator such as %in% is listed as %. */
const BINARY = [["|", "||"], ["&", "&&"], [], ["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["*", "/"], ["%"], [":"]];
const [NOT, SIGN] = [2, BINARY.length];

const HABITS: Record<string, string> = {
  $: "Name a column alone, without its table.",
  "[": "A formula takes whole columns, by name.",
  "::": "Name a function alone, without its package.",
  "=": "The two sides are parted by ~, and a comparison is written ==.",
  ",": "Terms are joined by +. What R takes after the formula, such as family, is a key beside it.",
  "~": "A formula has one ~.",
  "`": "A name in backticks needs a closing one.",
};

/** Positions count characters from 1. */
export function faultIn({ start }: Pick<Span, "start">, message: string): TemperaError {
  return faultAt("invalid_expression", "model.formula", `At position ${start + 1} of model.formula: ${message}`);
}

export function unbracketed(node: Node): Node {
  return node.type === "call" && node.name === "(" ? unbracketed(node.inputs[0]) : node;
}

/** What a string or a name in backticks stands for. */
export function unquoted(text: string): string {
  return text.slice(1, -1).replace(/\\(.)/gs, "$1");
}

const IS_PLAIN = new RegExp(`^${PLAIN_NAME}$`, "u");

/** A column's name as a formula has it. */
export function spelt(name: string): string {
  return IS_PLAIN.test(name) && name !== "." ? name : `\`${name.replace(/[`\\]/g, "\\$&")}\``;
}

class Parser {
  private token: Span & { type: keyof typeof TOKENS | "end" } = { type: "end", start: 0, text: "" };
  /** Where the last token that was taken ends. */
  private end: number = 0;
  private depth: number = 0;

  constructor(private readonly source: string) {
    this.take();
  }

  sides(): Sides {
    if (this.isAt("~")) throw faultIn(this.token, "Name the response before the ~, as in y ~ a + b.");
    const left = this.expression(0);
    this.expect("~", "~, as in y ~ a + b");
    const right = this.expression(0);
    this.expect("", "+ or the end");
    return { left, right };
  }

  private take(): Parser["token"] {
    const taken = this.token;
    this.end = taken.start + taken.text.length;
    let start = this.end;
    while (/\s/.test(this.source.charAt(start))) start++;
    this.token = { type: "end", start, text: "" };
    for (const [type, pattern] of Object.entries(TOKENS)) {
      pattern.lastIndex = start;
      const [text] = pattern.exec(this.source) ?? [];
      if (text === undefined) continue;
      this.token = { type: type as keyof typeof TOKENS, start, text };
      break;
    }
    return taken;
  }

  private isAt(...symbols: string[]): boolean {
    return symbols.includes(this.token.text.replace(/^%.*%$/, "%"));
  }

  private unexpected(expected: string): TemperaError {
    const { type, text } = this.token;
    const isWord = type === "name" || type === "number";
    const habit = isWord ? "Put a name in backticks if it holds a space or starts with a digit." : HABITS[text];
    const found = type === "end" ? "the end" : quote(text);
    return faultIn(this.token, `Expected ${expected}, and found ${found}.${habit ? ` ${habit}` : ""}`);
  }

  private expect(symbol: string, description: string): void {
    if (!this.isAt(symbol)) throw this.unexpected(description);
    this.take();
  }

  private call(name: string, start: number, inputs: Node[]): Call {
    return { type: "call", name, inputs, start, text: this.source.slice(start, this.end) };
  }

  private nested(level: number): Node {
    if (++this.depth > DEEPEST) throw faultIn(this.token, `The formula is more than ${DEEPEST} levels deep.`);
    const node = this.expression(level);
    this.depth--;
    return node;
  }

  /** A sum is one call, whose terms after the first are calls of + or - with one input, so that a long one is not deep. */
  private expression(level: number): Node {
    const { start } = this.token;
    if (level === NOT && this.isAt("!")) return this.call(this.take().text, start, [this.nested(NOT)]);
    if (level === SIGN) return this.signed();
    let node = this.expression(level + 1);
    if (BINARY[level].includes("+") && this.isAt("+", "-")) {
      const parts = [node];
      while (this.isAt("+", "-")) {
        const sign = this.take();
        parts.push(this.call(sign.text, sign.start, [this.expression(level + 1)]));
      }
      return this.call("sum of", start, parts);
    }
    for (let count = 0; this.isAt(...BINARY[level]); count++) {
      if (count > DEEPEST / 10) throw faultIn(this.token, `Too many of ${this.token.text} follow one another.`);
      node = this.call(this.take().text, start, [node, this.expression(level + 1)]);
    }
    return node;
  }

  private signed(): Node {
    const { start } = this.token;
    if (this.isAt("+", "-")) return this.call(this.take().text, start, [this.nested(SIGN)]);
    const base = this.primary();
    if (!this.isAt("^", "**")) return base;
    this.take();
    return this.call("^", start, [base, this.nested(SIGN)]);
  }

  private primary(): Node {
    const { type, start, text } = this.token;
    if (text === "(") {
      this.take();
      const inner = this.nested(0);
      this.expect(")", "+ or )");
      return this.call("(", start, [inner]);
    }
    if (type === "symbol" || type === "end") throw this.unexpected("a name");
    this.take();
    if (type !== "name" || text === ".") return { type: type === "name" ? "dot" : type, start, text };
    if (text.startsWith("`")) return { type, name: unquoted(text), start, text };
    return this.isAt("(") ? this.call(text, start, this.inputs()) : { type, name: text, start, text };
  }

  private inputs(): Node[] {
    const inputs: Node[] = [];
    for (this.take(); !this.isAt(")"); ) {
      if (inputs.length > 0) this.expect(",", "a comma or )");
      const first = this.nested(0);
      const label = first.type === "name" && this.isAt("=") && this.take() ? first.name : undefined;
      inputs.push(label === undefined ? first : { ...this.nested(0), label });
    }
    this.take();
    return inputs;
  }
}

export function parseFormula(source: string): Sides {
  return new Parser(source).sides();
}
