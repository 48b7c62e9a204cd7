/** Turns trees into steps on a tape: finds what each name stands for, and writes distributions out. */
import { quote } from "../../spec/errors.js";
import { ALL_OPERATIONS, OPERATIONS } from "../tape/operations.js";
import type { Axis, Step, Tape } from "../tape/tape.js";
import { DISTRIBUTIONS, type Distribution, ifValid, tailOf } from "./distributions.js";
import { elementwise, shapeOf, stepOf, type Value } from "./lists.js";
import { type Call, faultIn, type Name, parseExpression, type Tree, textOf } from "./syntax.js";
import { SUFFIX, unknownFunction, unknownValue } from "./unknown-names.js";

/** Something that a model's values must satisfy, and what to say where `holds` is 0. */
export interface Condition {
  holds: Step;
  tree: Tree;
  message: string;
  /** If so it asks nothing, and the message says why `holds` is NaN. */
  isDiagnosis?: true;
}

export interface Scope {
  readonly names: string[];
  find(name: Name): Value | undefined;
  /** Compiles a call that does not work element by element, if this is one. Only a user's scope has such calls. */
  across?(call: Call): Value | undefined;
  /** If given, remembers the value of each call, so that the parts of a tree can be looked at again cheaply. */
  readonly compiled?: Map<Call, Value>;
  readonly conditions?: Condition[];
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

export function compileValue(tree: Tree, scope: Scope, tape: Tape): Value {
  if (tree.type === "number") return tape.constant(tree.value);
  if (tree.type === "call") {
    const value = scope.compiled?.get(tree) ?? scope.across?.(tree) ?? compileCall(tree, scope, tape);
    scope.compiled?.set(tree, value);
    return value;
  }
  const found = scope.find(tree);
  if (found) return found;
  const constant = tree.quoted ? undefined : CONSTANTS.get(tree.name);
  if (constant !== undefined) return tape.constant(constant);
  throw faultIn(tree, unknownValue(tree.name, [...scope.names, ...CONSTANTS.keys()]));
}

export function compile(tree: Tree, scope: Scope, tape: Tape): Step {
  const step = stepOf(compileValue(tree, scope, tape), tape);
  if (step) return step;
  throw faultIn(tree, `${quote(textOf(tree))} is a list, where one value is wanted. Pick an item, or take their sum.`);
}

/** Applies a call to its inputs' values element by element. Vectors go together only if they run over the same thing. */
export function applyTo(call: Call, values: Value[], apply: (steps: Step[]) => Step, tape: Tape): Value {
  const treeOf = (i: number): Tree => (call.inputs.length === values.length ? call.inputs[i] : call);
  const refuse = (first: number, odd: number): never => {
    const [one, other] = [first, odd].map((i) => `${quote(textOf(treeOf(i)))} ${shapeOf(values[i])}`);
    throw faultIn(treeOf(odd), `${one}, and ${other}. Pick from a vector with a subscript: a[group], or beta[1].`);
  };
  return elementwise(values, apply, refuse, tape);
}

/** NAME_lpdf, NAME_lcdf or NAME_lccdf, of x and then the distribution's arguments. */
export function applyLaw(call: Call, distribution: Distribution, values: Value[], tape: Tape): Value {
  const apply = ([x, ...inputs]: Step[]): Step => {
    const law = lawOf(distribution, inputs);
    return call.name.endsWith("cdf") ? logTailOf(law, x, call.name.endsWith("ccdf"), tape) : logDensityOf(law, x, tape);
  };
  return applyTo(call, values, apply, tape);
}

function compileCall(call: Call, scope: Scope, tape: Tape): Value {
  const { name } = call;
  const values = (): Value[] => call.inputs.map((input) => compileValue(input, scope, tape));
  if (name === "[,]") return values();
  const distribution = SUFFIX.test(name) && DISTRIBUTIONS.get(name.replace(SUFFIX, ""));
  if (distribution) {
    checkArguments(call, ["x", ...distribution.parameters]);
    return applyLaw(call, distribution, values(), tape);
  }
  const isUsers = scope.across !== undefined;
  const operation = (isUsers ? OPERATIONS : ALL_OPERATIONS).get(name);
  if (!operation) throw faultIn(call, unknownFunction(name));
  const folds = operation.folds && call.inputs.length >= 2;
  if (isUsers && !folds) checkArguments(call, ["a", "b", "c"].slice(0, operation.partials.length));
  const apply = (inputs: Step[]): Step => {
    const step = folds ? inputs.reduce((a, b) => tape.apply(name, a, b)) : tape.apply(name, ...inputs);
    if (isUsers) tape.written.add(step);
    return step;
  };
  return applyTo(call, values(), apply, tape);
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

/** -∞ outside the support, and NaN for arguments that are not valid. */
export function logDensityOf(law: Law, x: Step, tape: Tape): Step {
  const { logDensity, lower, upper, where } = law.distribution;
  const support = [lower && `x >= ${lower}`, upper && `x <= ${upper}`, where].filter(Boolean).join(" && ");
  const text = support ? `ifelse(${support}, ${logDensity}, -inf)` : logDensity;
  return expandLaw(ifValid(text, law.distribution), law, x, tape);
}

/** log P(X > x) if `isUpper`, and otherwise log P(X ≤ x). */
export function logTailOf(law: Law, x: Step, isUpper: boolean, tape: Tape): Step {
  return expandLaw(ifValid(tailOf(law.distribution, isUpper), law.distribution), law, x, tape);
}
