/** The random effects of a formula, in lme4's notation (Bates, Mächler, Bolker and Walker 2015). */
import { quote } from "../errors.js";
import type { RegressionKeys } from "../model.js";
import { type Columns, onlyInput } from "./columns.js";
import { refusalOf } from "./refusals.js";
import { type Call, faultIn, type Node, unbracketed } from "./syntax.js";
import type { RightSide } from "./terms.js";

/** `a/b` is `a` and `a:b`. The last of the list has all the parts. */
function groupingsIn(given: Node, columns: Columns): string[] {
  const node = unbracketed(given);
  if (node.type === "name") return [columns.nameOf(node)];
  const way = "After the bar comes a column, a:b or a/b. Give crossed groupings apart, as in (1 | a) + (1 | b).";
  if (node.type !== "call" || node.name === "sum of") throw faultIn(node, way);
  if (node.name === "factor" || node.name === "as.factor") return groupingsIn(onlyInput(node), columns);
  if (node.name !== "/" && node.name !== ":") throw refusalOf(node, way);
  const [outer, inner] = node.inputs.map((input) => groupingsIn(input, columns));
  if (node.name === ":" && outer.length + inner.length > 2) throw faultIn(node, way);
  const nested = inner.map((name) => `${outer.at(-1)}:${name}`);
  return node.name === "/" ? [...outer, ...nested] : nested;
}

function slopesIn(given: Node, side: RightSide): string[] {
  const node = unbracketed(given);
  const isSigned = node.type === "call" && node.name === "-";
  if (node.type === "number" && Number(node.text) === 1) return [];
  if (node.type === "number" || isSigned) {
    throw faultIn(
      node,
      "Every group has an intercept. Write (x | g), or (x || g) for a slope that is independent of it.",
    );
  }
  if (node.type !== "call") return [side.variable(node)];
  if (node.name === "sum of" || node.name === "+") return node.inputs.flatMap((input) => slopesIn(input, side));
  if (node.name === "|") throw faultIn(node, "Effects cannot be shared between formulas. Write (x | g).");
  if (![":", "*"].includes(node.name)) return [side.variable(node)];
  throw faultIn(node, "A pair has no random slope. Write the product as a column, as in (a + b + I(a * b) | g).");
}

export function randomEffectsOf(bars: Call[], side: RightSide, columns: Columns): RegressionKeys {
  const slopes = new Map<string, string[]>();
  let firstSloped: Call | undefined;
  for (const bar of bars) {
    const own = [...new Set(slopesIn(bar.inputs[0], side))];
    for (const name of groupingsIn(bar.inputs[1], columns)) {
      if (slopes.has(name) && slopes.get(name)?.join() !== own.join()) {
        throw faultIn(bar, `${quote(name)} has two terms. Give its effects in one, as in (a + b | g) or (a + b || g).`);
      }
      slopes.set(name, own);
    }
    if (own.length === 0) continue;
    firstSloped ??= bar;
    if (bar.name !== firstSloped.name)
      throw faultIn(bar, "Write | for every grouping with slopes, or || for every one.");
  }
  const [sloped, plain] = [true, false].map((has) => [...slopes].filter(([, own]) => own.length > 0 === has));
  return {
    ...(plain.length > 0 && { randomIntercept: plain.map(([name]) => name) }),
    ...(sloped.length > 0 && { randomSlopes: Object.fromEntries(sloped) }),
    ...(firstSloped?.name === "||" && { correlatedSlopes: false }),
  };
}
