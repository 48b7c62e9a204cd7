/** Turns trees into steps on a tape: finds what each name stands for, and writes distributions out. */
import { quote } from "../../spec/errors.js";
import { ALL_OPERATIONS, OPERATIONS } from "../tape/operations.js";
import type { Axis, Step, Tape } from "../tape/tape.js";
import { DISTRIBUTIONS, type Distribution } from "./distributions.js";
import { type Call, faultIn, type Name, parseExpression, type Tree, textOf } from "./syntax.js";
import { SUFFIX, unknownDistribution, unknownFunction, unknownValue } from "./unknown-names.js";

export interface Scope {
  readonly names: string[];
  find(name: Name): Step | undefined;
  /** Compiles a call that reaches across rows or elements, if this is one. Only a user's scope has such calls. */
  across?(call: Call): Step | undefined;
  /** If given, remembers the step of each call, so that the parts of a tree can be looked at again cheaply. */
  readonly compiled?: Map<Call, Step>;
}

/** A distribution applied to its arguments. */
export interface Law {
  distribution: Distribution;
  inputs: Step[];
}

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["inf", Number.POSITIVE_INFINITY],
]);

export function compile(tree: Tree, scope: Scope, tape: Tape): Step {
  if (tree.type === "number") return tape.constant(tree.value);
  if (tree.type === "call") {
    const step = scope.compiled?.get(tree) ?? scope.across?.(tree) ?? compileCall(tree, scope, tape);
    scope.compiled?.set(tree, step);
    return step;
  }
  const found = scope.find(tree);
  if (found) return found;
  const constant = tree.quoted ? undefined : CONSTANTS.get(tree.name);
  if (constant !== undefined) return tape.constant(constant);
  throw faultIn(tree, unknownValue(tree.name, [...scope.names, ...CONSTANTS.keys()]));
}

/** Vectors go together only if they run over the same thing. */
function compileInputs(call: Call, scope: Scope, tape: Tape): Step[] {
  const steps = call.inputs.map((input) => compile(input, scope, tape));
  const first = steps.findIndex(({ axis }) => axis);
  const odd = steps.findIndex(({ axis }) => axis && axis !== steps[first].axis);
  if (odd < 0) return steps;
  const [one, other] = [first, odd].map(
    (i) => `${quote(textOf(call.inputs[i]))} has a value for ${steps[i].axis?.description}`,
  );
  throw faultIn(call.inputs[odd], `${one}, and ${other}. Pick from a vector with a subscript: a[group], or beta[1].`);
}

function compileCall(call: Call, scope: Scope, tape: Tape): Step {
  const { name } = call;
  const [suffix] = name.match(SUFFIX) ?? [];
  const distribution = suffix && DISTRIBUTIONS.get(name.replace(SUFFIX, ""));
  if (distribution) {
    checkArguments(call, ["x", ...distribution.parameters]);
    const [x, ...inputs] = compileInputs(call, scope, tape);
    const law = lawOf(distribution, inputs);
    return suffix.startsWith("_lp") ? logDensityOf(law, x, tape) : logTailOf(law, x, suffix === "_lccdf", tape);
  }
  const isUsers = scope.across !== undefined;
  const operation = (isUsers ? OPERATIONS : ALL_OPERATIONS).get(name);
  if (!operation) throw faultIn(call, unknownFunction(name));
  const folds = operation.folds && call.inputs.length >= 2;
  if (isUsers && !folds) checkArguments(call, ["a", "b", "c"].slice(0, operation.partials.length));
  const inputs = compileInputs(call, scope, tape);
  const step = folds ? inputs.reduce((a, b) => tape.apply(name, a, b)) : tape.apply(name, ...inputs);
  if (isUsers) tape.written.add(step);
  return step;
}

export function checkArguments(call: Call, expected: string[]): void {
  if (call.inputs.length === expected.length) return;
  const given = `${call.inputs.length} argument${call.inputs.length === 1 ? "" : "s"}`;
  throw faultIn(call, `This is given ${given}, but ${call.name}(${expected.join(", ")}) takes ${expected.length}.`);
}

/** bernoulli(inv_logit(η)) is taken as bernoulli_logit(η), which is quicker and keeps its digits in the tails. */
function lawOf(distribution: Distribution, inputs: Step[]): Law {
  const last = inputs[inputs.length - 1];
  const linked = last.name === distribution.linked?.inverse && DISTRIBUTIONS.get(distribution.linked.name);
  return linked ? { distribution: linked, inputs: inputs.with(-1, last.inputs[0]) } : { distribution, inputs };
}

/** Compiles the likes of `normal(0, 2)`. */
export function compileLaw(tree: Tree, scope: Scope, tape: Tape): Law {
  if (tree.type !== "call" || !/^\w+$/.test(tree.name))
    throw faultIn(tree, "Give a distribution, such as normal(0, 2).");
  const distribution = DISTRIBUTIONS.get(tree.name);
  if (!distribution) throw faultIn(tree, unknownDistribution(tree.name));
  checkArguments(tree, distribution.parameters);
  return lawOf(distribution, compileInputs(tree, scope, tape));
}

const parsed = new Map<string, Tree>();

/** The tree of one of our own formulas. */
export function parsedFormula(text: string): Tree {
  const tree = parsed.get(text) ?? parseExpression({ text, path: "formula" });
  parsed.set(text, tree);
  return tree;
}

/** Compiles one of our own formulas, in terms of the given steps. */
export function expand(text: string, steps: Record<string, Step>, tape: Tape): Step {
  return compile(parsedFormula(text), { names: [], find: ({ name }) => steps[name] }, tape);
}

/** The same where not every name is `known`. Each of the others becomes an input on `axis`, and is added to `open`. */
export function expandOpen(
  text: string,
  known: ReadonlyMap<string, Step>,
  open: Map<string, Step>,
  axis: Axis | undefined,
  tape: Tape,
): Step {
  const find = ({ name }: Name): Step | undefined => {
    if (!known.has(name) && !open.has(name) && !CONSTANTS.has(name)) open.set(name, tape.input(axis));
    return known.get(name) ?? open.get(name);
  };
  return compile(parsedFormula(text), { names: [], find }, tape);
}

/** Compiles a formula from the table of distributions, in terms of a law's arguments and `x`. */
export function expandLaw(text: string, { distribution, inputs }: Law, x: Step, tape: Tape): Step {
  return expand(text, { x, ...Object.fromEntries(distribution.parameters.map((name, i) => [name, inputs[i]])) }, tape);
}

function ifValid(text: string, { distribution: { valid } }: Law): string {
  return valid ? `ifelse(${valid}, ${text}, 0 / 0)` : text;
}

/** -∞ outside the support, and NaN for arguments that are not valid. */
function logDensityOf(law: Law, x: Step, tape: Tape): Step {
  const { logDensity, lower, upper, where } = law.distribution;
  const support = [lower && `x >= ${lower}`, upper && `x <= ${upper}`, where].filter(Boolean).join(" && ");
  return expandLaw(ifValid(support ? `ifelse(${support}, ${logDensity}, -inf)` : logDensity, law), law, x, tape);
}

/** log P(X > x) if `isUpper`, and otherwise log P(X ≤ x). */
export function logTailOf(law: Law, x: Step, isUpper: boolean, tape: Tape): Step {
  const { tails, lower, upper } = law.distribution;
  const [below, above] = isUpper ? ["0", "-inf"] : ["-inf", "0"];
  const capped = upper ? `ifelse(x >= ${upper}, ${above}, ${tails[Number(isUpper)]})` : tails[Number(isUpper)];
  return expandLaw(ifValid(lower ? `ifelse(x < ${lower}, ${below}, ${capped})` : capped, law), law, x, tape);
}
