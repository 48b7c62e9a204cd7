/** Says why a custom model's density is not finite at the point last evaluated, down to the part of an expression. */

import { isElements, leavesOf } from "../../expression/language/lists.js";
import { type Tree, textOf } from "../../expression/language/syntax.js";
import { at, Formula, type Step } from "../../expression/tape/tape.js";
import { faultAt, quote, type TemperaError } from "../../spec/errors.js";
import type { CustomModel } from "./custom-model.js";
import { isRows } from "./layout/context.js";
import { isGaussianProcess } from "./layout/gaussian-process.js";
import type { UserScope } from "./layout/scope.js";

const MOST_VALUES_SHOWN = 6;
/** Calls whose inputs belong to other rows or elements, or, for ifelse, may be undefined without harm. */
const OPAQUE = ["ifelse", "[]", "lag", "mean", "sd"];

const valuesOf = (step: Step): Float64Array => new Formula(step).evaluate();
const isDefined = (step: Step): boolean => valuesOf(step).every(Number.isFinite);
const show = (value: number): string => String(Number(value.toPrecision(4)));

/** The innermost part of `tree` that is not finite in a row. The row is settled by the first column that fails. */
function trace(scope: UserScope, tree: Tree, knownPlace?: number): string {
  const { statements } = scope.context;
  const definitionOf = (part: Tree): Tree | undefined =>
    part.type === "name" && !statements.recursions.has(part.name) ? statements.definitionOf(part) : undefined;
  const definition = definitionOf(tree);
  if (definition) return trace(scope, definition, knownPlace);
  const stepIn = (part: Tree): Step => {
    const leaves = leavesOf(scope.compileValue(part));
    return leaves.find((leaf) => !isDefined(leaf)) ?? leaves[0];
  };
  const step = stepIn(tree);
  const failing = valuesOf(step).findIndex((value) => !Number.isFinite(value));
  const place = step.axis ? (knownPlace ?? Math.max(0, failing)) : undefined;
  const isAlike = (part: Tree): boolean => place !== undefined && (stepIn(part).axis ?? step.axis) === step.axis;
  const valueIn = (part: Tree): number => at(valuesOf(stepIn(part)), place ?? 0);
  const isSound = (part: Tree): boolean => (isAlike(part) ? Number.isFinite(valueIn(part)) : isDefined(stepIn(part)));

  const own = tree.type === "call" && !OPAQUE.includes(tree.name) ? tree.inputs : [];
  const inputs = own.filter((_, i) => !(i === 1 && tree.type === "call" && tree.name.startsWith("truncated_")));
  const culprit = inputs.find((input) => (input.type === "call" || definitionOf(input)) && !isSound(input));
  if (culprit) return trace(scope, culprit, isAlike(culprit) ? place : undefined);
  const where = isRows(step.axis)
    ? ` in row ${step.axis.rows[place ?? 0] + 1}`
    : step.axis
      ? ` at element ${(place ?? 0) + 1}`
      : "";
  const isNumber = (part: Tree): boolean =>
    !Array.isArray(scope.compileValue(part)) && (isAlike(part) || !isElements(stepIn(part).axis));
  const given = inputs
    .filter((input) => input.type !== "number" && isNumber(input))
    .slice(0, MOST_VALUES_SHOWN)
    .map((input) => `${quote(textOf(input))} is ${show(valueIn(input))}`);
  const reason = given.length > 0 ? `, where ${given.join(" and ")}` : "";
  return `${quote(textOf(tree))} (position ${tree.start + 1}) is ${show(valueIn(tree))}${where}${reason}`;
}

function causeIn({ parameters, environment, likelihood }: CustomModel): [Tree, string] {
  const unsound = parameters.find(
    ({ isFlat, coordinates, logPrior }) =>
      !isFlat && !(coordinates.values.every(Number.isFinite) && isDefined(logPrior)),
  );
  if (unsound) {
    const { prior, name } = unsound;
    return [prior, `the prior ${quote(prior.source.text)} of ${quote(name)} has no density. Check its arguments.`];
  }
  const failed = environment.conditions.find(({ holds, isDiagnosis }) =>
    valuesOf(holds).includes(isDiagnosis ? Number.NaN : 0),
  );
  if (failed) return [failed.tree, failed.message[0].toLowerCase() + failed.message.slice(1)];
  const way = "Check the expression and the data, or give initial values at which it is finite.";
  for (const part of [...likelihood.parts, ...likelihood.ofParameters].filter(({ law }) => !isGaussianProcess(law))) {
    const scope = part.scopes.find((each) => !isDefined(likelihood.termOf(part, each)));
    if (scope) return [part.tree, `${trace(scope, part.tree)}. ${way}`];
  }
  return [likelihood.parts[0].tree, `its terms are finite one by one, and not together. ${way}`];
}

export function nowhereFinite(model: CustomModel, attempts: number): TemperaError {
  const [{ source }, cause] = causeIn(model);
  const message = `${source.path} is not finite at any of ${attempts.toLocaleString("en-US")} points tried. For example, ${cause}`;
  return faultAt("no_finite_density", source.path, message);
}
