/** The times from which rows are at risk, as in late entry or in start-stop rows. */

import { quote } from "../../spec/errors.js";
import { numberAt, numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { isNumbers, type Numbers, profileOf } from "./profile.js";
import { anyWord } from "./vocabulary.js";

const FEWEST_JOINS = 10;
const namesEntry = anyWord("t?start entry enter entered begin from");

/** Start-stop rows show themselves: one row begins where the one before it ended. Late entry has only its name. */
function holdsEntries(column: Numbers, times: Numbers): boolean {
  const values = numbersOf(column);
  if (!(profileOf(column).most > 0) || values.some((entry, row) => entry < 0 || entry >= numberAt(times, row)))
    return false;
  const joins = values.filter((entry, row) => entry === numberAt(times, row - 1)).length;
  const late = values.filter((entry) => entry > 0).length;
  return namesEntry(column.name) || (joins >= FEWEST_JOINS && joins > late / 2);
}

export function entryTimes({ model, response, free }: Context): Advice | undefined {
  const isCox = model.event !== undefined && (model.family ?? "cox") === "cox";
  if (!isCox || model.entry !== undefined || !isNumbers(response)) return undefined;
  const column = free.filter(isNumbers).find((each) => holdsEntries(each, response));
  if (!column) return undefined;
  return {
    code: "entry_times",
    finding: `${quote(column.name)} always comes before ${quote(response.name)}, and seems to say from when each row was at risk.`,
    remedy: "count each row as at risk only from then",
    fix: { model: { entry: column.name } },
  };
}
