/** The keys of a regression that a formula stands for. */
import { quote } from "../errors.js";
import type { RegressionKeys } from "../model.js";
import { Columns, onlyInput } from "./columns.js";
import { randomEffectsOf } from "./random-effects.js";
import { responseOf } from "./response.js";
import { type Call, faultIn, type Name, type Node, parseFormula } from "./syntax.js";
import { DOT, RightSide, type Term } from "./terms.js";

function distinct(names: string[]): string[] {
  return [...new Set(names)];
}

function checkTerm({ columns, node, isKept }: Term, responses: string[], isAllKept: boolean): void {
  if (columns.length > 2) {
    const triple = quote(columns.map((name) => name || ".").join(":"));
    const way = "Write (a + b + c)^2 for the pairs, and I(a * b * c) for a product of numbers.";
    throw faultIn(node, `${triple} is an interaction of more than two columns, which is not supported. ${way}`);
  }
  if (columns.includes(DOT) && isKept && !isAllKept) {
    throw faultIn(
      node,
      'The dot can be kept only if every term is. List the columns to keep, or give "select": false.',
    );
  }
  const response = columns.find((name) => responses.includes(name));
  if (response) throw faultIn(node, `${quote(response)} is in the response, so it cannot be a term too.`);
}

/** The keys can say "every pair of predictors", and nothing else about pairs with the dot. `outsiders` are not in it. */
function checkDottedPairs(terms: Term[], outsiders: Set<string>): void {
  const pairs = terms.filter(({ columns }) => columns.length === 2 && columns.includes(DOT));
  if (pairs.length === 0) return;
  const partners = new Set(pairs.map(({ columns }) => columns.join("")));
  if (!partners.has(DOT)) {
    throw faultIn(
      pairs[0].node,
      "The dot cannot be paired with one column. List the others, as in a * (b + c), or write .^2.",
    );
  }
  const lone = terms.find(({ columns }) => columns.some((name) => outsiders.has(name) && !partners.has(name)));
  if (lone)
    throw faultIn(lone.node, `Beside .^2 every term is paired. Write (. + ${lone.node.text})^2, or list the pairs.`);
}

function termKeysOf(terms: Term[], responses: string[]): RegressionKeys {
  const named = terms.filter(({ columns }) => !columns.includes(DOT));
  const dotted = terms.filter(({ columns }) => columns.includes(DOT));
  const keepsAll = dotted.length > 0 && terms.every(({ isKept }) => isKept);
  for (const term of terms) checkTerm(term, responses, keepsAll);
  const pairs = named.filter(({ columns }) => columns.length === 2).map(({ columns }) => columns);
  const curves = named.filter(({ isCurve }) => isCurve).map(({ columns }) => columns[0]);
  const kept = named
    .filter(({ isKept }) => isKept)
    .flatMap(({ columns, isCurve }) => [...columns, isCurve ? `curve(${columns[0]})` : columns.join(":")]);
  return {
    ...(dotted.length === 0 && { predictors: distinct(named.flatMap(({ columns }) => columns)) }),
    ...(kept.length > 0 && { alwaysInclude: distinct(kept) }),
    ...(keepsAll && { select: false }),
    ...(pairs.length > 0 && { interactions: pairs }),
    ...(dotted.some(({ columns }) => columns.length === 2) && { interactions: true }),
    ...(curves.length > 0 && { curves }),
    ...(dotted.some(({ isCurve }) => isCurve) && { curves: true }),
  };
}

/** Several offsets add up. */
function offsetOf(calls: Call[], columns: Columns): RegressionKeys {
  const [first, ...others] = calls.map(onlyInput);
  if (others.length === 0) return first ? { offset: columns.nameOf(first) } : {};
  const wrapped = (name: string, node: Node): Node => ({ ...calls[0], name, inputs: [node] });
  const inputs = [wrapped("(", first), ...others.map((node) => wrapped("+", wrapped("(", node)))];
  const name = [first, ...others].map(({ text }) => text).join(" + ");
  return { offset: columns.nameOf({ ...calls[0], name: "sum of", inputs }, name) };
}

function strataOf(calls: Call[], columns: Columns): RegressionKeys {
  const [, second] = calls.flatMap(({ inputs }) => inputs);
  if (second)
    throw faultIn(second, "A model has one strata(), of one column. Add a column that labels the combinations.");
  return calls.length > 0 ? { strata: columns.nameOf(onlyInput(calls[0])) } : {};
}

/** `stated` are the keys beside the formula. `uses` are all the places at which it names a column. */
export function keysOf(formula: string, stated: RegressionKeys): { keys: RegressionKeys; uses: Name[] } {
  const [{ left, right }, columns] = [parseFormula(formula), new Columns()];
  const outcome = responseOf(left, stated, columns);
  const ofLeft = columns.uses.map(({ name }) => name);
  const side = new RightSide(right, columns);
  const special = (...names: string[]): Call[] => side.specials.filter(({ name }) => names.includes(name));
  const before = columns.uses.length;
  const offset = offsetOf(special("offset"), columns);
  // A column has one part, so one that is a term too is copied.
  if (offset.offset && side.terms.some((term) => term.columns.includes(offset.offset ?? "")))
    offset.offset = columns.copyOf(offset.offset);
  const ofOffset = columns.uses.slice(before).map(({ name }) => name);
  const roles = { ...outcome, ...offset, ...strataOf(special("strata"), columns) };
  const keys: RegressionKeys = {
    ...roles,
    ...termKeysOf(side.terms, [outcome.response ?? []].flat()),
    ...randomEffectsOf(special("|", "||"), side, columns),
  };
  checkDottedPairs(side.terms, new Set([...side.restored, ...columns.computed.keys()]));
  // The dot is every column that has no other part, and is not a computed one that is no term.
  const spoken = new Set([...side.terms.flatMap((term) => term.columns), ...Object.values(roles)]);
  const spent = [...ofLeft, ...ofOffset, ...columns.computed.keys()].filter((name) => !spoken.has(name));
  const exclude = keys.predictors ? [] : distinct([...side.removed, ...spent]).filter((name) => name !== keys.response);
  if (exclude.length > 0) keys.exclude = exclude;
  if (side.factors.size > 0) keys.categorical = [...side.factors];
  if (columns.computed.size > 0) keys.computed = Object.fromEntries(columns.computed);
  return { keys, uses: columns.uses };
}
