/** Distributions over the classes 1 to K. Each is the same one, of the classes' log probabilities. */
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Step, Tape } from "../tape/tape.js";
import { applyTo, compile, compileValue, expand, type Law, type Scope } from "./compile.js";
import { COUNT, type Distribution } from "./distributions.js";
import { itemsOf, shapeOf, type Value } from "./lists.js";
import { type Call, faultIn, type Tree, textOf } from "./syntax.js";

const MOST_CLASSES = 100;

function overClasses(classes: number): Distribution {
  const logs = range(classes).map((k) => `l${k + 1}`);
  const sumOf = (term: (k: number) => string): string => `(${logs.map((_, k) => term(k + 1)).join(" + ")})`;
  return {
    ...COUNT,
    classes,
    parameters: logs,
    logDensity: sumOf((k) => `ifelse(x == ${k}, l${k}, 0)`),
    tails: [`log${sumOf((k) => `(x >= ${k}) * exp(l${k})`)}`, `log${sumOf((k) => `(x < ${k}) * exp(l${k})`)}`],
    mean: sumOf((k) => `${k} * exp(l${k})`),
    lower: "1",
    upper: String(classes),
    draw(random: Random, ...logProbabilities: number[]): number {
      let [k, left] = [0, random.uniform()];
      while (k < classes && left >= 0) left -= Math.exp(logProbabilities[k++]);
      return k;
    },
  };
}

/** The items of a list or a vector, each of which is one number for a row. */
export function numbersIn(value: Value, tree: Tree, most: number, tape: Tape): Step[] {
  const items = itemsOf(value, tape);
  if (items && items.length > most) throw faultIn(tree, `This has ${items.length} items, and may have ${most}.`);
  if (items?.every((item) => !itemsOf(item, tape))) {
    applyTo({ ...tree, type: "call", name: "", inputs: [] }, items, ([first]) => first, tape);
    return items as Step[];
  }
  const found = items ? "is a matrix" : shapeOf(value);
  throw faultIn(tree, `${quote(textOf(tree))} ${found}, and must be a vector or a list such as [a, b].`);
}

/** They must add up to 1 by how they are written, and have no density where one is negative. */
export function probabilitiesIn(value: Value, tree: Tree, scope: Scope, tape: Tape): Step[] {
  const items = numbersIn(value, tree, MOST_CLASSES, tape);
  const message =
    `The probabilities in ${quote(textOf(tree))} do not add up to 1. ` +
    "Give a vector the prior dirichlet(1), or write the last as what the others leave.";
  scope.conditions?.push({ holds: expand("abs(all - 1) < 1e-6", { all: tape.add(items) }, tape), tree, message });
  return items;
}

const lawOfLogs = (inputs: Step[]): Law => ({ distribution: overClasses(inputs.length), inputs });

export function categorical({ inputs: [tree] }: Call, scope: Scope, tape: Tape): Law {
  const logs = probabilitiesIn(compileValue(tree, scope, tape), tree, scope, tape).map((p) => tape.apply("log", p));
  const least = logs.reduce((a, b) => tape.apply("min", a, b));
  return lawOfLogs(logs.map((log) => expand("ifelse(least == least, log, log)", { least, log }, tape)));
}

export function categoricalLogit({ inputs: [tree] }: Call, scope: Scope, tape: Tape): Law {
  const logits = numbersIn(compileValue(tree, scope, tape), tree, MOST_CLASSES, tape);
  const all = logits.reduce((a, b) => tape.apply("logsumexp", a, b));
  return lawOfLogs(logits.map((logit) => tape.apply("-", logit, all)));
}

/** P(x ≤ k) = logistic(cutₖ − η). Cuts that do not rise have no density. */
export function orderedLogistic(call: Call, scope: Scope, tape: Tape): Law {
  const [predictor, tree] = call.inputs;
  const eta = compile(predictor, scope, tape);
  const cuts = numbersIn(compileValue(tree, scope, tape), tree, MOST_CLASSES - 1, tape);
  applyTo(call, [eta, cuts[0]], ([first]) => first, tape);
  const logOf = (k: number): Step => {
    const [low, high] = [cuts[k - 1], cuts[k]];
    const terms = [
      low && "-log1p_exp(low - eta)",
      high && "-log1p_exp(eta - high)",
      low && high && "log1m_exp(low - high)",
    ];
    return expand(terms.filter(Boolean).join(" + "), { eta, low, high }, tape);
  };
  return lawOfLogs(range(cuts.length + 1).map(logOf));
}
