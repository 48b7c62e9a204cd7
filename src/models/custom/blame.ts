/** Says why a custom model's density is not finite at the point last evaluated, down to the part of an expression. */

import { type Tree, textOf } from "../../expression/language/syntax.js";
import { at, Formula, type Step } from "../../expression/tape/tape.js";
import { faultAt, quote, type TemperaError } from "../../spec/errors.js";
import type { CustomModel } from "./custom-model.js";
import type { Environment } from "./scope.js";

const MOST_VALUES_SHOWN = 6;
/** Calls whose inputs belong to other rows or elements, or, for ifelse, may be undefined without harm. */
const OPAQUE = ["ifelse", "[]", "lag", "mean", "sd"];

const valuesOf = (step: Step): Float64Array => new Formula(step).evaluate();
const show = (value: number): string => String(Number(value.toPrecision(4)));

/** The innermost part of `tree` that is not finite in a row. The row is settled by the first column that fails. */
function trace(environment: Environment, tree: Tree, knownPlace?: number): string {
  const { onRows, statements, rows, rowAxis } = environment;
  const definition = tree.type === "name" && statements.definitionOf(tree);
  if (definition) return trace(environment, definition, knownPlace);
  const step = onRows.compile(tree);
  const failing = valuesOf(step).findIndex((value) => !Number.isFinite(value));
  const place = step.axis ? (knownPlace ?? Math.max(0, failing)) : undefined;
  const valueIn = (part: Tree): number => at(valuesOf(onRows.compile(part)), place ?? 0);
  const isSound = (part: Tree): boolean =>
    place === undefined ? valuesOf(onRows.compile(part)).every(Number.isFinite) : Number.isFinite(valueIn(part));

  const inputs = tree.type === "call" && !OPAQUE.includes(tree.name) ? tree.inputs : [];
  const isCompound = (part: Tree): boolean =>
    part.type === "call" || (part.type === "name" && statements.definitionOf(part) !== undefined);
  const culprit = inputs.find((input) => isCompound(input) && !isSound(input));
  if (culprit) return trace(environment, culprit, place);
  const where =
    place === undefined ? "" : step.axis === rowAxis ? ` in row ${rows[place] + 1}` : ` at element ${place + 1}`;
  const given = inputs
    .filter((input) => input.type !== "number")
    .slice(0, MOST_VALUES_SHOWN)
    .map((input) => `${quote(textOf(input))} is ${show(valueIn(input))}`);
  const reason = given.length > 0 ? `, where ${given.join(" and ")}` : "";
  return `${quote(textOf(tree))} (position ${tree.start + 1}) is ${show(valueIn(tree))}${where}${reason}`;
}

export function nowhereFinite({ parameters, environment }: CustomModel, attempts: number): TemperaError {
  const unsound = parameters.find(
    ({ isFlat, coordinates, logPrior }) =>
      !isFlat && !(coordinates.values.every(Number.isFinite) && Number.isFinite(valuesOf(logPrior)[0])),
  );
  const { target } = environment.statements;
  const { source } = unsound?.prior ?? target;
  const cause = unsound
    ? `the prior ${quote(source.text)} of ${quote(unsound.name)} has no density. Check its arguments`
    : `${trace(environment, target)}. ` +
      "Check the expression and the data, or give initial values at which it is finite";
  const message =
    `${source.path} is not finite at any of ${attempts.toLocaleString("en-US")} points tried. ` +
    `For example, ${cause}.`;
  return faultAt("no_finite_density", source.path, message);
}
