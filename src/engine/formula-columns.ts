/** Holds the names in a formula to the table, so that a misspelt one is refused at its position. */
import { columnFinder, type Table } from "../data/table.js";
import { faultAt, messageOf } from "../spec/errors.js";
import { keysOf } from "../spec/formula/keys.js";
import { faultIn } from "../spec/formula/syntax.js";
import type { ModelSpec } from "../spec/model.js";

export function checkFormulaColumns(model: ModelSpec, table: Table): void {
  if (model.type !== "regression" || model.formula === undefined) return;
  const find = columnFinder(table);
  for (const use of keysOf(model.formula, model).uses) {
    try {
      if (!Object.hasOwn(model.computed ?? {}, use.name)) find(use.name, "model.formula");
    } catch (error) {
      throw faultAt("unknown_column", "model.formula", faultIn(use, messageOf(error)).message);
    }
  }
}
