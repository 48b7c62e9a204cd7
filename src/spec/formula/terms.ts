/** Expands the right side of a formula into its terms, by the algebra of Wilkinson and Rogers (1973) as R has it. */
import { quote } from "../errors.js";
import { type Columns, onlyInput } from "./columns.js";
import { refusalOf } from "./refusals.js";
import { type Call, faultIn, type Node, unbracketed } from "./syntax.js";

/** Stands among a term's columns for every other column. No name is empty. */
export const DOT = "";

/** One column, the product of several, or the curve in one. */
export interface Term {
  columns: string[];
  isCurve?: boolean;
  isKept?: boolean;
  /** What it came from, for a message. */
  node: Node;
}

type Terms = Map<string, Term>;

const MOST_TERMS = 20_000;
const MOST_PRODUCTS = 200_000;
const THROUGH_THE_ORIGIN =
  "A formula cannot remove the intercept. For a fit through the origin, leave this out and give " +
  '"intercept": false and "standardize": false.';

function keyOf({ columns, isCurve = false }: Term): string {
  return JSON.stringify([isCurve, columns.toSorted()]);
}

/** A term is kept if it is kept anywhere. */
function add(terms: Terms, more: Iterable<Term>): Terms {
  for (const term of more) {
    const key = keyOf(term);
    if (term.isKept || !terms.has(key)) terms.set(key, term);
    if (terms.size > MOST_TERMS) throw faultIn(term.node, `The formula has more than ${MOST_TERMS} terms.`);
  }
  return terms;
}

export class RightSide {
  readonly terms: Term[];
  /** The columns that were taken from the dot. */
  readonly removed: Set<string> = new Set();
  /** Those that were taken, and added again. */
  readonly restored: Set<string> = new Set();
  readonly factors: Set<string> = new Set();
  /** The calls of offset and strata, and the random effects, which are no terms. */
  readonly specials: Call[] = [];
  /** The columns that were written without factor(). */
  private readonly bare: Map<string, Node> = new Map();
  private readonly dots: Node[] = [];
  private products: number = 0;

  constructor(
    node: Node,
    private readonly columns: Columns,
  ) {
    if (node.type === "call" && (node.name === "|" || node.name === "||")) {
      const way =
        'Put a random effect in brackets, as in x + (1 | g). For a model of zeros, give "zeroInflation" or "hurdle".';
      throw faultIn(node.inputs[1], `A bar cannot part the whole right side. ${way}`);
    }
    this.terms = [...this.expand(node, true).values()];
    if (this.dots.length > 1 && this.removed.size + this.restored.size > 0) {
      throw faultIn(this.dots[1], "A dot from which columns are taken is written once, as in (. - id)^2.");
    }
  }

  /** The name of the column that a term or a slope is, with or without factor(). */
  variable(given: Node): string {
    const node = unbracketed(given);
    const isFactor = node.type === "call" && (node.name === "factor" || node.name === "as.factor");
    if (isFactor && node.inputs.length > 1) {
      throw faultIn(node.inputs[1], 'factor() takes only a column. Choose its first level with "reference".');
    }
    if (node.type === "call" && !isFactor && !/^[\p{L}._]/u.test(node.name)) {
      throw faultIn(node, `Arithmetic and comparisons go inside I(). Write I(${node.text.slice(0, 80)}).`);
    }
    const name = this.columns.nameOf(isFactor ? onlyInput(node) : node);
    if (isFactor) this.factors.add(name);
    else this.bare.set(name, node);
    if (!(this.factors.has(name) && this.bare.has(name))) return name;
    const way = "Write factor() everywhere, or write the number as I(x).";
    throw faultIn(node, `${quote(name)} is written both with factor() and without. ${way}`);
  }

  /** `isAdded` holds where nothing but + and brackets lie between the node and the top. */
  private expand(node: Node, isAdded: boolean = false): Terms {
    const only = (...terms: Term[]): Terms => add(new Map(), terms);
    if (node.type === "dot") {
      this.dots.push(node);
      return only({ columns: [DOT], node });
    }
    if (node.type === "number") {
      if (Number(node.text) === 0) throw faultIn(node, THROUGH_THE_ORIGIN);
      if (Number(node.text) === 1 && isAdded) return only();
      throw faultIn(node, "A number is no term. Put arithmetic inside I(), as in I(2 * x).");
    }
    if (node.type !== "call") return only({ columns: [this.variable(node)], node });
    const [first, second] = node.inputs;
    switch (node.name) {
      case "(":
      case "+":
        return this.expand(first, isAdded);
      case "-":
        return this.sum([node], isAdded);
      case "sum of":
        return this.sum(node.inputs, isAdded);
      case ":":
        return this.product(this.expand(first), this.expand(second), node);
      case "*":
        return this.crossed(this.expand(first), this.expand(second), node);
      case "^":
        return this.power(node);
      case "/":
      case "%in%":
        throw refusalOf(
          node,
          "For nested factors write a * b, or (1 | a/b) if they are groups. For a ratio write I(a / b).",
        );
      case "keep":
        return only(...[...this.expand(onlyInput(node), isAdded).values()].map((term) => ({ ...term, isKept: true })));
      case "s":
      case "curve":
        return only(...this.curve(node));
      case "|":
      case "||":
      case "offset":
      case "strata":
        if (!isAdded) throw faultIn(node, `${quote(node.text)} can only be added to the other terms, with +.`);
        this.specials.push(node);
        return only();
      default:
        return only({ columns: [this.variable(node)], node });
    }
  }

  /** From left to right, so that - takes away only what comes before it. */
  private sum(parts: Node[], isAdded: boolean): Terms {
    const terms: Terms = new Map();
    for (const part of parts) {
      if (part.type === "call" && part.name === "-") this.remove(terms, part);
      else {
        const more = [...this.expand(part, isAdded).values()];
        for (const name of more.flatMap(({ columns }) => columns))
          if (this.removed.delete(name)) this.restored.add(name);
        add(terms, more);
      }
    }
    return terms;
  }

  private remove(terms: Terms, minus: Call): void {
    const taken = unbracketed(minus.inputs[0]);
    if (taken.type === "number" && Number(taken.text) === 1) throw faultIn(minus, THROUGH_THE_ORIGIN);
    const dotted = [...terms.values()].filter(({ columns }) => columns.includes(DOT));
    for (const [key, term] of this.expand(taken)) {
      const isColumn = term.columns.length === 1 && !term.isCurve;
      const isImplied = dotted.some(({ columns, isCurve }) => isCurve || columns.length > 1);
      if (isImplied || term.columns.includes(DOT)) {
        throw faultIn(minus, "Take columns from the dot before it is crossed, as in (. - id)^2, or list the terms.");
      }
      terms.delete(key);
      if (!isColumn) continue;
      if ([...terms.values()].some(({ columns }) => columns.includes(term.columns[0]))) {
        throw faultIn(
          minus,
          `${quote(term.columns[0])} cannot be taken out, since a pair or a curve brings its parents.`,
        );
      }
      if (dotted.length > 0) this.removed.add(term.columns[0]);
    }
  }

  private product(left: Terms, right: Terms, node: Node): Terms {
    this.products += left.size * right.size;
    if (this.products > MOST_PRODUCTS)
      throw faultIn(node, "The formula has too many products. For every pair, write .^2.");
    const terms: Terms = new Map();
    for (const a of left.values()) {
      for (const b of right.values()) {
        if (a.isCurve || b.isCurve) throw faultIn(node, "A curve cannot be in a pair. Write s(x) + x:g.");
        if (a.isKept || b.isKept)
          throw faultIn(node, "keep() cannot be in a pair. Write keep(a) + a * b, or keep(a * b).");
        const columns = [...a.columns, ...b.columns.filter((name) => name === DOT || !a.columns.includes(name))];
        add(terms, [{ columns, node }]);
      }
    }
    return terms;
  }

  private crossed(left: Terms, right: Terms, node: Node): Terms {
    return add(add(new Map(left), right.values()), this.product(left, right, node).values());
  }

  private power(node: Call): Terms {
    const [base, exponent] = [this.expand(node.inputs[0]), unbracketed(node.inputs[1])];
    const order = exponent.type === "number" ? Number(exponent.text) : 0;
    const [first] = base.values();
    if (!Number.isInteger(order) || order < 1 || !first || (base.size === 1 && first.columns[0] !== DOT)) {
      const way = `For the power itself, write I(${node.text.slice(0, 80)}).`;
      throw faultIn(node, `In a formula ^ makes pairs of terms, as in (a + b + c)^2. ${way}`);
    }
    // Past the third power there is a triple, which is refused, or nothing new.
    let terms = base;
    for (let done = 1; done < Math.min(order, 4); done++) terms = this.crossed(terms, base, node);
    return terms;
  }

  private curve(node: Call): Term[] {
    if (node.inputs.length > 1) {
      const way = "Its knots are fixed. For a random effect write (1 | g), and for two columns s(a) + s(b) + a:b.";
      throw faultIn(node.inputs[1], `${node.name}() takes one column and nothing else. ${way}`);
    }
    const inner = onlyInput(node);
    const columns = [inner.type === "dot" ? DOT : this.variable(inner)];
    return [
      { columns, node },
      { columns, node, isCurve: true },
    ];
  }
}
