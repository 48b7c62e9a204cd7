/** A factor whose levels are numbered, and which would be fitted as a slope. */
import { quoteSome } from "../../spec/errors.js";
import type { Advice } from "./adviser.js";
import { type Context, namesOf } from "./context.js";
import { numberedAs } from "./numbering.js";

export function numberedLevels(context: Context): Advice | undefined {
  const columns = numberedAs(context, "levels");
  if (columns.length === 0) return undefined;
  return {
    code: "numbered_levels",
    finding: `The numbers in ${quoteSome(namesOf(columns))} seem to name levels, so a slope along them means nothing.`,
    remedy: "give each level its own effect",
    fix: context.adding("categorical", columns),
  };
}
