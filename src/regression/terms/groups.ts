/** How the rows fall into groups, such as patients or schools: by the labels in one column, or in several together. */
import type { Encoding } from "../../data/encoding.js";
import { type Field, levelsOn, parameterNames, valuesOn } from "../../data/field.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { faultAt, quote } from "../../spec/errors.js";
import { type RegressionSpec, ROLE_KEYS } from "../../spec/model.js";

/** Its levels are the groups. */
export interface Grouping extends Field {
  /** Given for a grouping such as `school:class`: the columns that label a group between them. */
  parts?: Field[];
  /** The columns whose slopes vary by group, and how they are standardised. */
  slopes?: Encoding;
}

export function slopeNamesOf({ slopes }: Grouping): string[] {
  return slopes?.terms.flatMap(parameterNames) ?? [];
}

/** The names of the groupings, each with the key that gives it. */
export function groupingKeysOf({ randomIntercept = [], randomSlopes = {} }: RegressionSpec): Map<string, string> {
  const keys = new Map([randomIntercept].flat().map((name) => [name, "randomIntercept"]));
  for (const name of Object.keys(randomSlopes)) keys.set(name, "randomSlopes");
  return keys;
}

/** The column of that name or else those that it joins with colons. A longer name is read before a shorter one. */
function labelColumnsOf(name: string, table: Table, path: string): Column[] {
  const [find, known] = [columnFinder(table), new Set(table.columns.map((column) => column.name))];
  if (known.has(name)) return [find(name, path)];
  const [pieces, columns] = [name.split(":"), new Set<Column>()];
  while (pieces.length > 0) {
    const length = 1 + pieces.findLastIndex((_, last) => known.has(pieces.slice(0, last + 1).join(":")));
    columns.add(find(length > 0 ? pieces.splice(0, length).join(":") : (pieces.shift() ?? "").trim(), path));
  }
  return [...columns];
}

/** A part that holds a colon or a quote is quoted, so that no two groups share a label. */
function joined(labels: string[]): string {
  return labels.map((label) => (/[:"]/.test(label) ? JSON.stringify(label) : label)).join(":");
}

/** By row: its level of each part, or -1 where the table lacks the column or the part lacks the label. */
function levelsByRow(parts: Field[], table: Table, rows: Int32Array): Int32Array[] {
  return parts.map((part) => {
    const column = table.columns.find(({ name }) => name === part.name);
    if (!column) return new Int32Array(rows.length).fill(-1);
    return Int32Array.from(valuesOn(part, column, rows), (level) => (level >= 0 ? level : -1));
  });
}

function labelsByRow(parts: Field[], levels: Int32Array[]): (string | undefined)[] {
  return Array.from(levels[0], (_, row) =>
    levels.some((each) => each[row] < 0)
      ? undefined
      : joined(parts.map((part, p) => part.levels?.[levels[p][row]] ?? "")),
  );
}

export function learnLabels(name: string, table: Table, rows: Int32Array, path: string): Grouping {
  const parts = labelColumnsOf(name, table, path).map((each) => ({ name: each.name, levels: levelsOn(each, rows) }));
  if (parts[0].name === name) return parts[0];
  const levels = levelsByRow(parts, table, rows);
  const labels = labelsByRow(parts, levels);
  const byParts = (a: number, b: number): number => levels.reduce((order, each) => order || each[a] - each[b], 0);
  const inOrder = [...rows.keys()].sort(byParts).flatMap((row) => labels[row] ?? []);
  return { name, levels: [...new Set(inOrder)], parts };
}

/** By row: the number of its group, or -1 if that was not fitted or the row does not say. */
export function groupsOn(grouping: Grouping, table: Table, rows: Int32Array): Int32Array {
  const { parts, levels = [] } = grouping;
  if (!parts) return levelsByRow([grouping], table, rows)[0];
  const numbers = new Map<string | undefined, number>(levels.map((label, group) => [label, group]));
  return Int32Array.from(labelsByRow(parts, levelsByRow(parts, table, rows)), (label) => numbers.get(label) ?? -1);
}

/** Every column that labels groups. */
export function labelColumnsIn(spec: RegressionSpec, table: Table): Column[] {
  return [...groupingKeysOf(spec)].flatMap(([name, key]) => {
    const columns = labelColumnsOf(name, table, `model.${key}`);
    const role = ROLE_KEYS.find((each) => columns.some((column) => column.name === spec[each]));
    if (role) throw faultAt("invalid_spec", `model.${key}`, `A part of ${quote(name)} cannot be the ${role}.`);
    return columns;
  });
}
