/** A regression's computed columns, made again for rows that were not fitted. */
import { columnsReadBy, withComputedAgain } from "../../data/computed.js";
import type { Table } from "../../data/table.js";
import type { RegressionOutline } from "../regression-outline.js";
import { termsOf } from "./new-rows.js";

/** The columns that the linear predictors need. */
export function neededBy(outline: RegressionOutline): string[] {
  const { offset = [], exposure = [] } = outline.spec;
  return [...termsOf(outline).map(({ name }) => name), offset, exposure].flat();
}

/** The table's columns that a column is computed from, or else itself. */
export function sourcesOf({ spec: { computed = {} } }: RegressionOutline, name: string): string[] {
  return Object.hasOwn(computed, name) ? columnsReadBy(name, computed) : [name];
}

/** With the reason for each row in which a needed column is undefined. */
export function computedRows(outline: RegressionOutline, given: Table): { table: Table; faults: Map<number, string> } {
  const { computed } = outline.spec;
  return computed
    ? withComputedAgain(given, computed, new Set(neededBy(outline)))
    : { table: given, faults: new Map() };
}

/** One answer for each row. */
export function onComputedRows<Answer>(
  outline: RegressionOutline,
  given: Table,
  answer: (table: Table) => Answer[],
): (Answer | { error: string })[] {
  const { table, faults } = computedRows(outline, given);
  return answer(table).map((each, row) => (faults.has(row) ? { error: faults.get(row) as string } : each));
}
