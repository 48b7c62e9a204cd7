/** Says why a custom model's density is not finite at the point last evaluated, down to the part of an expression. */
import { faultAt, quote, type TemperaError } from "../../spec/errors.js";
import type { CustomModel } from "./model.js";
import { type Tree, textOf } from "./parse.js";
import { Formula, type Step } from "./tape.js";

const MOST_VALUES_SHOWN = 6;

function valuesOf(step: Step): Float64Array {
  new Formula(step).evaluate();
  return step.values;
}

const show = (value: number): string => String(Number(value.toPrecision(4)));

/** The innermost part of `tree` that is not finite in a row. The row is settled by the first column that fails. */
function trace(model: CustomModel, tree: Tree, knownRow?: number): string {
  const step = model.compile(tree);
  const failing = valuesOf(step).findIndex((value) => !Number.isFinite(value));
  const row = step.isColumn ? (knownRow ?? Math.max(0, failing)) : undefined;
  const valueIn = (part: Tree): number => valuesOf(model.compile(part))[model.compile(part).isColumn ? (row ?? 0) : 0];
  const isSound = (part: Tree): boolean =>
    row === undefined ? valuesOf(model.compile(part)).every(Number.isFinite) : Number.isFinite(valueIn(part));

  // Which branch of an ifelse was taken matters as much as what the branch holds, so the trail stops there.
  const inputs = tree.type === "call" && tree.name !== "ifelse" ? tree.inputs : [];
  const culprit = inputs.find((input) => input.type === "call" && !isSound(input));
  if (culprit) return trace(model, culprit, row);
  const where = row === undefined ? "" : ` in row ${model.rows[row] + 1}`;
  const given = inputs
    .filter((input) => input.type !== "number")
    .slice(0, MOST_VALUES_SHOWN)
    .map((input) => `${quote(textOf(input))} is ${show(valueIn(input))}`);
  const reason = given.length > 0 ? `, where ${given.join(" and ")}` : "";
  return `${quote(textOf(tree))} (position ${tree.start + 1}) is ${show(valueIn(tree))}${where}${reason}`;
}

export function nowhereFinite(model: CustomModel, attempts: number): TemperaError {
  const unsound = model.parameters.find(
    ({ value, logPrior }) => model.hasPriors && !Number.isFinite(value.values[0] + valuesOf(logPrior)[0]),
  );
  const { source } = unsound?.prior ?? model.targetTree;
  const cause = unsound
    ? `the prior ${quote(source.text)} of ${quote(unsound.name)} has no density. Check its arguments`
    : `${trace(model, model.targetTree)}. ` +
      "Check the expression and the data, or give initial values at which it is finite";
  const message =
    `${source.path} is not finite at any of ${attempts.toLocaleString("en-US")} points tried. ` +
    `For example, ${cause}.`;
  return faultAt("no_finite_density", source.path, message);
}
