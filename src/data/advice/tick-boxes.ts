/** A column with one mark for yes, which is left blank for no. */

import { quoteSome } from "../../spec/errors.js";
import { type Column, countMissing } from "../table.js";
import { summaryOf } from "../values.js";
import type { Advice } from "./adviser.js";
import { type Context, namesOf } from "./context.js";
import { wordsOf } from "./vocabulary.js";

const MARK =
  /^(?:[xyvjt1*+•●✓✔✗✘☑☒×√]\uFE0F?|✅|\[x\]|yes|true|on|ok|done|checked|tick(?:ed)?|selected|present|ja|oui|s[ií]|sim)$/iu;

export function tickBoxes(context: Context): Advice | undefined {
  const columns = context.used.filter((column) => isTicked(column) && countMissing(column) > 1);
  if (columns.length === 0) return undefined;
  return {
    code: "tick_boxes",
    finding: `${quoteSome(namesOf(columns))} holds one mark and is otherwise empty, like a box that is ticked for yes.`,
    remedy: "read its gaps as no",
    fix: context.listing("tickBoxes", columns),
  };
}

function isTicked(column: Column): boolean {
  if (column.type !== "text")
    return column.type === "number" && summaryOf(column).least === 1 && summaryOf(column).most === 1;
  // A form writes the option's own words, which also name the column.
  const isOwnName = (level: string): boolean =>
    wordsOf(column.name)
      .join(" ")
      .endsWith(wordsOf(level).join(" ") || "?");
  const spellings = new Set(column.levels.map((level) => level.toLowerCase()));
  if (spellings.has("x") && spellings.has("y")) return false;
  return (
    spellings.size <= 2 &&
    column.levels.every((level) => MARK.test(level) || (spellings.size === 1 && isOwnName(level)))
  );
}
