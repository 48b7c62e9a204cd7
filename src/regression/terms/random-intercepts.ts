/** Units, such as patients or schools, that each add a normal(0, τ) effect of their own to their rows. */
import type { Field } from "../../data/field.js";
import type { Table } from "../../data/table.js";
import { range } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { RegressionInputs } from "../regression-outline.js";
import { groupingKeysOf, groupsOn, learnGrouping } from "./groups.js";

const PATH = "model.randomIntercept";

/** One column's units. The effects of all groupings are numbered in one run, and this one's start at `first`. */
export interface Grouping {
  first: number;
  count: number;
  /** By row: the number of its unit's effect, or -1 for a unit that was not fitted. */
  unitOf: Int32Array;
}

export function unitColumnsOf({ randomIntercept = [] }: RegressionSpec): string[] {
  return [...new Set([randomIntercept].flat())];
}

export function learnUnits(spec: RegressionSpec, table: Table, rows: Int32Array): Field[] {
  return [...groupingKeysOf(spec)].map(([name, key]) => learnGrouping(name, table, rows, `model.${key}`));
}

/** In a table without the column, every row is of a new unit. */
export function groupingsOn({ units = [] }: RegressionInputs, table: Table, rows: Int32Array): Grouping[] {
  let end = 0;
  return units.map((field) => {
    const [first, count] = [end, field.levels?.length ?? 0];
    const levels = groupsOn(field, table, rows);
    end += count;
    return { first, count, unitOf: Int32Array.from(levels, (level) => (level >= 0 ? first + level : -1)) };
  });
}

/** Rows that share a unit of any of the groupings are in one block, and so are rows linked through others. */
export function blocksOf(groupings: Grouping[]): { count: number; blockOf: Int32Array } {
  const [{ unitOf }] = groupings;
  const leaders = Int32Array.from(range(Math.max(...groupings.map(({ first, count }) => first + count))));
  const leaderOf = (unit: number): number => {
    let at = unit;
    for (; leaders[at] !== at; at = leaders[at]) leaders[at] = leaders[leaders[at]];
    return at;
  };
  for (const other of groupings) {
    for (let row = 0; row < unitOf.length; row++) leaders[leaderOf(other.unitOf[row])] = leaderOf(unitOf[row]);
  }
  const numbers = new Map([...new Set(unitOf.map(leaderOf))].map((leader, block) => [leader, block]));
  return { count: numbers.size, blockOf: unitOf.map((unit) => numbers.get(leaderOf(unit)) ?? 0) };
}

/** `observations` is the total of the rows' frequencies. */
export function checkUnits({ spec, units = [] }: RegressionInputs, hasNoise: boolean, observations: number): void {
  for (const { name, levels = [] } of units) {
    if (levels.length < 2) {
      const message = `${quote(name)} is ${quote(levels[0])} in every row used, and a random intercept needs two units or more.`;
      throw faultAt("invalid_data", PATH, message);
    }
    if (!hasNoise || levels.length < observations) continue;
    const message =
      `${quote(name)} has one row for each unit, so under the ${spec.family} family a unit's effect cannot be told ` +
      "from the noise. Name a column whose values repeat, or leave randomIntercept out.";
    throw faultAt("invalid_data", PATH, message);
  }
}
