/** Learns a regression's groupings, with the columns whose slopes vary by group, and refuses those that cannot be fitted. */
import { type Candidate, type Encoding, learnEncoding } from "../../data/encoding.js";
import { levelsOn } from "../../data/field.js";
import { requireReadable } from "../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { sum } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import { MOST_GROUPINGS, MOST_SLOPES, type RegressionSpec, ROLE_KEYS } from "../../spec/model.js";
import { familyOf } from "../families/choose-family.js";
import type { RegressionInputs } from "../regression-outline.js";
import { type Grouping, groupingKeysOf, learnLabels } from "./groups.js";

function slopeCandidatesOf(spec: RegressionSpec, grouping: string, table: Table): Candidate[] {
  const [find, path] = [columnFinder(table), `model.randomSlopes.${grouping}`];
  return [...new Set(new Map(Object.entries(spec.randomSlopes ?? {})).get(grouping))].map((name) => {
    const role = name === grouping ? "grouping" : ROLE_KEYS.find((key) => spec[key] === name);
    if (role)
      throw faultAt("invalid_spec", path, `${quote(name)} cannot have a random slope, since it is the ${role}.`);
    const column = find(name, path);
    if (spec.categorical.includes(name)) return { column, isFactor: true };
    return { column: requireReadable(column), isFactor: column.type === "text" };
  });
}

/** Every column that has a random slope. */
export function slopeColumnsIn(spec: RegressionSpec, table: Table): Column[] {
  const candidates = Object.keys(spec.randomSlopes ?? {}).flatMap((name) => slopeCandidatesOf(spec, name, table));
  return [...new Set(candidates.map(({ column }) => column))];
}

/** A column that is constant on the rows gets no slope. */
export function learnGroupings(
  { spec, encoding }: { spec: RegressionSpec; encoding: Encoding },
  table: Table,
  rows: Int32Array,
  frequencies: Float64Array,
): Grouping[] {
  return [...groupingKeysOf(spec)].map(([name, key]) => {
    const [labels, candidates] = [learnLabels(name, table, rows, `model.${key}`), slopeCandidatesOf(spec, name, table)];
    const width = sum(candidates.map(({ column, isFactor }) => (isFactor ? levelsOn(column, rows).length - 1 : 1)));
    if (width > MOST_SLOPES) {
      const message =
        `${quote(name)} would have ${width} random slopes, and ${MOST_SLOPES} is the most. A factor takes one for each ` +
        `level but its first: for one of many levels, add ${quote(`${name}:factor`)} to randomIntercept instead.`;
      throw faultAt("invalid_spec", `model.randomSlopes.${name}`, message);
    }
    for (const candidate of candidates) {
      const common = encoding.terms.find((term) => term.name === candidate.column.name);
      candidate.reference = common?.levels?.[0];
    }
    return width > 0 ? { ...labels, slopes: learnEncoding(candidates, rows, frequencies) } : labels;
  });
}

function checkSlopes({ spec }: RegressionInputs, { name, slopes }: Grouping): void {
  const asked = new Map(Object.entries(spec.randomSlopes ?? {})).get(name) ?? [];
  const constant = asked.find((column) => !slopes?.terms.some((term) => term.name === column));
  if (constant === undefined) return;
  const message = `${quote(constant)} is constant in the rows used, so it has no slope. Take it out of randomSlopes.`;
  throw faultAt("invalid_data", `model.randomSlopes.${name}`, message);
}

/** `observations` is the total of the rows' frequencies. */
export function checkGroupings(inputs: RegressionInputs, observations: number): void {
  const { spec, units = [] } = inputs;
  const [family, keys] = [familyOf(spec), groupingKeysOf(spec)];
  for (const [number, grouping] of units.entries()) {
    const { name, levels = [] } = grouping;
    const key = keys.get(name);
    const refuse = (code: "invalid_spec" | "invalid_data", message: string): never => {
      throw faultAt(code, `model.${key}`, message);
    };
    if (!family.keys.includes("randomIntercept")) refuse("invalid_spec", `The ${spec.family} family takes no ${key}.`);
    if (number >= MOST_GROUPINGS) refuse("invalid_spec", `A model has at most ${MOST_GROUPINGS} groupings.`);
    if (levels.length < 2) {
      const cause = `${quote(name)} is ${quote(levels[0])} in every row used`;
      refuse("invalid_data", `${cause}, and a random effect needs two groups or more.`);
    }
    if (family.hasNoise && levels.length >= observations) {
      const message =
        `${quote(name)} has one row for each group, so under the ${spec.family} family a group's effect cannot be told ` +
        `from the noise. Name a column whose values repeat, or leave ${key} out.`;
      refuse("invalid_data", message);
    }
    checkSlopes(inputs, grouping);
  }
}
