/** Measurements with their unit typed beside them, as in "72 kg". */
import { typedUnitOf } from "../read/interpret.js";
import type { Advice } from "./adviser.js";
import { type Context, listMarked } from "./context.js";

export function typedUnits(context: Context): Advice | undefined {
  const found = context.used.flatMap((column) => {
    const isRefused = column.type === "text" && column.fault && !context.model.categorical?.includes(column.name);
    const unit = isRefused && typedUnitOf(column.levels);
    return unit ? [{ column, cells: [unit] }] : [];
  });
  if (found.length === 0) return undefined;
  return {
    code: "typed_units",
    finding: `A unit is typed beside the numbers: ${listMarked(found)}.`,
    remedy: "read the numbers without it",
    fix: context.marking("units", found),
  };
}
