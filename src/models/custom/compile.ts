/** Turns trees into steps on a tape: finds what each name stands for, and writes distributions out. */
import { quote, suggest } from "../../spec/errors.js";
import { DISTRIBUTIONS, type Distribution } from "./distributions.js";
import { OPERATIONS } from "./operations.js";
import { type Call, faultIn, type Name, parseExpression, type Tree } from "./parse.js";
import type { Step, Tape } from "./tape.js";

export interface Scope {
  readonly names: string[];
  find(name: Name): Step | undefined;
  /** If given, remembers the step of each call, so that the parts of a tree can be looked at again cheaply. */
  readonly compiled?: Map<Call, Step>;
}

/** A distribution applied to its arguments. */
export interface Law {
  distribution: Distribution;
  inputs: Step[];
}

const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["inf", Number.POSITIVE_INFINITY],
]);

const DENSITY_SUFFIX = /_lp[dm]f$/;
const FUNCTIONS = [
  ...[...OPERATIONS.keys()].filter((name) => /^\w+$/.test(name)),
  ...[...DISTRIBUTIONS.keys()].map((name) => `${name}_lpdf`),
];

export function compile(tree: Tree, scope: Scope, tape: Tape): Step {
  if (tree.type === "number") return tape.constant(tree.value);
  if (tree.type === "call") {
    const step = scope.compiled?.get(tree) ?? compileCall(tree, scope, tape);
    scope.compiled?.set(tree, step);
    return step;
  }
  const found = scope.find(tree);
  if (found) return found;
  const constant = tree.quoted ? undefined : CONSTANTS.get(tree.name);
  if (constant !== undefined) return tape.constant(constant);
  const known = [...scope.names, ...CONSTANTS.keys()];
  throw faultIn(tree, `The name ${quote(tree.name)} is unknown. ${suggest(tree.name, known)}`);
}

function compileCall(call: Call, scope: Scope, tape: Tape): Step {
  const { name } = call;
  const compileInputs = (): Step[] => call.inputs.map((input) => compile(input, scope, tape));
  const distribution = DENSITY_SUFFIX.test(name) && DISTRIBUTIONS.get(name.replace(DENSITY_SUFFIX, ""));
  if (distribution) {
    checkArguments(call, ["x", ...distribution.parameters]);
    const [x, ...inputs] = compileInputs();
    return logDensityOf({ distribution, inputs }, x, tape);
  }
  const operation = OPERATIONS.get(name);
  if (!operation) {
    const meant = DISTRIBUTIONS.has(name) ? `${name}_lpdf` : name;
    throw faultIn(call, `The function ${quote(name)} is unknown. ${suggest(meant, FUNCTIONS)}`);
  }
  if (operation.folds && call.inputs.length >= 2) return compileInputs().reduce((a, b) => tape.apply(name, a, b));
  checkArguments(call, ["a", "b", "c"].slice(0, operation.arity));
  const inputs = compileInputs();
  if (operation.reduces && !inputs[0].isColumn) throw faultIn(call, `${name} runs over the rows, and needs a column.`);
  return tape.apply(name, ...inputs);
}

function checkArguments(call: Call, expected: string[]): void {
  if (call.inputs.length === expected.length) return;
  const given = `${call.inputs.length} argument${call.inputs.length === 1 ? "" : "s"}`;
  throw faultIn(call, `Write ${call.name}(${expected.join(", ")}). It was given ${given}.`);
}

/** Compiles the likes of `normal(0, 2)`. */
export function compileLaw(tree: Tree, scope: Scope, tape: Tape): Law {
  if (tree.type !== "call" || !/^\w+$/.test(tree.name))
    throw faultIn(tree, "Give a distribution, such as normal(0, 2).");
  const distribution = DISTRIBUTIONS.get(tree.name);
  if (!distribution) {
    const way = suggest(tree.name.replace(DENSITY_SUFFIX, ""), [...DISTRIBUTIONS.keys()]);
    throw faultIn(tree, `The distribution ${quote(tree.name)} is unknown. ${way}`);
  }
  checkArguments(tree, distribution.parameters);
  return { distribution, inputs: tree.inputs.map((input) => compile(input, scope, tape)) };
}

/** Compiles a formula from the table of distributions, in terms of a law's arguments and `x`. */
export function expand(text: string, { distribution, inputs }: Law, x: Step, tape: Tape): Step {
  const names = ["x", ...distribution.parameters];
  const steps = [x, ...inputs];
  const scope: Scope = { names, find: ({ name }) => steps[names.indexOf(name)] };
  return compile(parseExpression({ text, path: "distribution" }), scope, tape);
}

/** -∞ outside the support, and NaN for arguments that are not valid. */
export function logDensityOf(law: Law, x: Step, tape: Tape): Step {
  const { logDensity, lower, upper, where, valid } = law.distribution;
  const support = [lower && `x >= ${lower}`, upper && `x <= ${upper}`, where].filter(Boolean).join(" && ");
  const within = support ? `ifelse(${support}, ${logDensity}, -inf)` : logDensity;
  return expand(valid ? `ifelse(${valid}, ${within}, 0 / 0)` : within, law, x, tape);
}
