/** Chooses the rows on which expressions can be worked out. */
import { allRows, completeRows } from "../../data/rows.js";
import { type Column, isMissing, type Table } from "../../data/table.js";
import type { ColumnUse } from "../../expression/language/statements.js";
import { faultAt } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";

/** Those with a value in every column that is used, at every lag. Names that are no columns are left to the compiler. */
export function rowsFor(uses: ColumnUse[], table: Table): { rows: Int32Array; warnings: Warning[] } {
  const columnsAt = (lag: number): Column[] => {
    const names = new Set(uses.filter((use) => use.lag === lag).map(({ name }) => name));
    return table.columns.filter(({ name }) => names.has(name));
  };
  const complete = completeRows(columnsAt(0), table.rows, 1, () => "Such rows cannot be used.");
  let { rows } = complete;
  for (const lag of new Set(uses.map((use) => use.lag))) {
    const columns = columnsAt(lag);
    const isWhole = allRows(table.rows).map((row) => Number(!columns.some((column) => isMissing(column, row))));
    rows = rows.filter((row) => isWhole[row - lag] === 1);
    if (rows.length === 0) throw faultAt("invalid_data", "data", `No complete row has values ${lag} rows before it.`);
  }
  return { rows, warnings: complete.warnings };
}
