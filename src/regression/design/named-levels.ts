/** The levels that a spec names: the class that is modelled, and those that others are reported against. */
import { type Candidate, levelNamed, startingWith } from "../../data/encoding.js";
import { type Field, levelsOn } from "../../data/field.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";

function requireLevel(column: Column, levels: string[], value: string | number | boolean, path: string): string {
  const level = levelNamed(column, levels, value);
  if (level !== undefined) return level;
  const cause = `${quote(column.name)} is never ${quote(String(value))} in the rows used.`;
  throw faultAt("invalid_data", path, `${cause} Its values are ${quoteSome(levels)}.`);
}

/** The levels that `positive` names. The command splits a list at commas, which one level may hold. */
export function positiveLevels({ positive = [] }: RegressionSpec, column: Column, levels: string[]): string[] {
  const values = [positive].flat();
  const whole = values.length > 1 ? levelNamed(column, levels, values.join(", ")) : undefined;
  if (whole !== undefined) return [whole];
  return [...new Set(values.map((value) => requireLevel(column, levels, value, "model.positive")))];
}

function referencesOf({ reference = {} }: RegressionSpec): Map<string, string | number | boolean> {
  return new Map(Object.entries(reference));
}

/** A response's first class is its reference, and the second of two is the one that is modelled. */
export function withNamedClasses<Classes extends Field>(
  spec: RegressionSpec,
  field: Classes,
  column: Column,
  isUnordered: boolean,
): Classes {
  const { name, levels = [] } = field;
  const [reference, path] = [referencesOf(spec).get(name), `model.reference.${name}`];
  const hasPositive = spec.positive !== undefined && spec.event === undefined;
  if (hasPositive && (levels.length !== 2 || spec.levels)) {
    const fix =
      levels.length > 2 && !spec.levels
        ? { model: { positive: null, family: "logistic" }, format: { indicators: { [name]: [spec.positive].flat() } } }
        : undefined;
    const way = fix ? "To set some classes against the rest, list them in format.indicators." : "Leave it out.";
    const message = `positive is for a response of two classes that levels does not order, or for event. ${way}`;
    throw faultAt("invalid_spec", "model.positive", message, fix);
  }
  if (reference !== undefined && levels.length !== 2 && !isUnordered) {
    const message = `The response ${quote(name)} has no reference class in the ${spec.family} family. Leave it out.`;
    throw faultAt("invalid_spec", path, message);
  }
  let first = reference === undefined ? undefined : requireLevel(column, levels, reference, path);
  if (hasPositive) {
    const positive = positiveLevels(spec, column, levels);
    if (positive.length > 1 || positive[0] === first) {
      const message = `Only one class of ${quote(name)} can be positive, and the other is the reference.`;
      throw faultAt("invalid_spec", "model.positive", message);
    }
    first = levels.find((level) => level !== positive[0]);
  }
  return first === undefined ? field : { ...field, levels: startingWith(first, levels) };
}

/** A reference for a column that is not in the model has no effect. */
export function withReferences(
  spec: RegressionSpec,
  candidates: Candidate[],
  table: Table,
  rows: Int32Array,
): Candidate[] {
  const references = referencesOf(spec);
  const find = columnFinder(table);
  for (const name of references.keys()) find(name, `model.reference.${name}`);
  if (spec.event !== undefined && references.has(spec.event)) {
    throw faultAt("invalid_spec", `model.reference.${spec.event}`, "The event has no reference. Name it in positive.");
  }
  return candidates.map((candidate) => {
    const { column, isFactor } = candidate;
    const [value, path] = [references.get(column.name), `model.reference.${column.name}`];
    if (value === undefined) return candidate;
    if (isFactor) return { ...candidate, reference: requireLevel(column, levelsOn(column, rows), value, path) };
    const message = `${quote(column.name)} is read as numbers, so it has no reference level. List it in categorical.`;
    throw faultAt("invalid_spec", path, message, { model: { categorical: [...spec.categorical, column.name] } });
  });
}
