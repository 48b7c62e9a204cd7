/** A regression's computed columns, made again for rows that were not fitted. */
import { withComputedAgain } from "../../data/computed.js";
import type { Table } from "../../data/table.js";
import type { RegressionOutline } from "../regression-outline.js";

/** One answer for each row. A row in which a column that the linear predictor needs is undefined gets the reason. */
export function onComputedRows<Answer>(
  { spec, encoding, units = [] }: RegressionOutline,
  given: Table,
  answer: (table: Table) => Answer[],
): (Answer | { error: string })[] {
  if (!spec.computed) return answer(given);
  const fields = [...encoding.terms, ...units.flatMap(({ slopes }) => slopes?.terms ?? [])];
  const needed = [...fields.map(({ name }) => name), spec.offset ?? [], spec.exposure ?? []].flat();
  const { table, faults } = withComputedAgain(given, spec.computed, new Set(needed));
  return answer(table).map((each, row) => (faults.has(row) ? { error: faults.get(row) as string } : each));
}
