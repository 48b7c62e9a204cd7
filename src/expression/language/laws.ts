/** Compiles a distribution as a user writes it: one from the table, or one that is built from lists or from another. */
import { quote } from "../../spec/errors.js";
import type { Step, Tape } from "../tape/tape.js";
import { categorical, categoricalLogit, numbersIn, orderedLogistic } from "./categorical.js";
import { applyLaw, applyTo, checkArguments, compileValue, logDensityOf, type Scope } from "./compile.js";
import { DISTRIBUTIONS, type Distribution } from "./distributions.js";
import { leavesOf, type Value } from "./lists.js";
import { MOST_CORRELATED, multiNormal } from "./multi-normal.js";
import { type Call, faultIn, type Tree, textOf } from "./syntax.js";
import { truncated } from "./truncated.js";
import { SUFFIX, unknownDistribution } from "./unknown-names.js";

/** A distribution of one number. If its arguments are lists, it applies element by element. */
export interface WrittenLaw {
  distribution: Distribution;
  inputs: Value[];
}

interface Builder {
  parameters: string[];
  build(call: Call, scope: Scope, tape: Tape): WrittenLaw;
}

function truncatedLaw({ inputs: [whole, ...ends] }: Call, scope: Scope, tape: Tape): WrittenLaw {
  if (whole.type === "call" && whole.name === "truncated") throw faultIn(whole, "Truncate a distribution only once.");
  const { distribution, inputs } = compileLaw(whole, scope, tape);
  const bounds = ends.map((end) => compileValue(end, scope, tape));
  const [hasLower, hasUpper] = bounds.map(
    (end) => !leavesOf(end).every((step) => step.is(Infinity) || step.is(-Infinity)),
  );
  return { distribution: truncated(distribution, hasLower, hasUpper), inputs: [...inputs, ...bounds] };
}

const BUILDERS: ReadonlyMap<string, Builder> = new Map([
  ["categorical", { parameters: ["p"], build: categorical }],
  ["categorical_logit", { parameters: ["v"], build: categoricalLogit }],
  ["ordered_logistic", { parameters: ["eta", "cuts"], build: orderedLogistic }],
  ["truncated", { parameters: ["distribution", "lower", "upper"], build: truncatedLaw }],
]);

export const MULTI_NORMAL_PARAMETERS: string[] = ["means", "sds", "R"];

/** Whether the tree is a distribution over whole numbers. */
export function isDiscreteLaw(tree: Tree): boolean {
  if (tree.type !== "call") return false;
  if (tree.name === "truncated") return tree.inputs.slice(0, 1).some(isDiscreteLaw);
  return BUILDERS.has(tree.name) || DISTRIBUTIONS.get(tree.name)?.isDiscrete === true;
}

/** Compiles the likes of `normal(0, 2)`. */
export function compileLaw(tree: Tree, scope: Scope, tape: Tape): WrittenLaw {
  if (tree.type !== "call" || !/^\w+$/.test(tree.name))
    throw faultIn(tree, "Give a distribution, such as normal(0, 2).");
  const found = BUILDERS.get(tree.name) ?? DISTRIBUTIONS.get(tree.name);
  if (!found) throw faultIn(tree, unknownDistribution(tree.name));
  checkArguments(tree, found.parameters);
  if ("build" in found) return found.build(tree, scope, tape);
  return { distribution: found, inputs: tree.inputs.map((input) => compileValue(input, scope, tape)) };
}

function multiNormalDensity(outcome: Tree, call: Call, scope: Scope, tape: Tape): Step {
  checkArguments(call, MULTI_NORMAL_PARAMETERS);
  const { margins, next } = multiNormal(call, scope, tape);
  const x = numbersIn(compileValue(outcome, scope, tape), outcome, MOST_CORRELATED, tape);
  if (x.length !== margins.length) {
    throw faultIn(
      outcome,
      `${quote(textOf(outcome))} has ${x.length} items, and its distribution has ${margins.length}.`,
    );
  }
  const laws = x.map((_, k) => next(x.slice(0, k)));
  applyTo({ ...call, inputs: [] }, [...x, ...laws.flatMap(({ inputs }) => inputs)], ([first]) => first, tape);
  return tape.add(laws.map((law, k) => logDensityOf(law, x[k], tape)));
}

/** NAME_lpdf and the like, if the distribution is not one of the table's. */
export function applyBuiltLaw(call: Call, scope: Scope, tape: Tape): Value | undefined {
  const [x, ...inputs] = call.inputs;
  const law = { ...call, name: call.name.replace(SUFFIX, ""), inputs };
  if (!x || law.name === call.name) return undefined;
  if (call.name === "multi_normal_lpdf") return multiNormalDensity(x, law, scope, tape);
  if (!BUILDERS.has(law.name)) return undefined;
  const built = compileLaw(law, scope, tape);
  const [outcome, { classes = 0 }] = [compileValue(x, scope, tape), built.distribution];
  const given =
    classes > 0 && !call.name.endsWith("cdf") ? leavesOf(outcome).filter(({ isConstant }) => isConstant) : [];
  const stray = given.flatMap(({ values }) => values.find((y) => y < 1 || y > classes || y % 1 > 0) ?? []);
  if (stray.length > 0)
    throw faultIn(x, `Classes are the numbers from 1 to ${classes} here, and ${quote(textOf(x))} has ${stray[0]}.`);
  return applyLaw({ ...call, inputs: [] }, built.distribution, [outcome, ...built.inputs], tape);
}
