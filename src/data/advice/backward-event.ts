/** An event column that the times themselves contradict. */
import { quote } from "../../spec/errors.js";
import { codesOf, valueOfLevel } from "../encoding.js";
import { eventValuesOf } from "../event-values.js";
import { labelOf, levelsOn } from "../field.js";
import { allRows } from "../rows.js";
import type { Advice } from "./adviser.js";
import { classAtEnd } from "./censored-times.js";
import type { Context } from "./context.js";
import { countDistinct, isNumbers } from "./profile.js";

export function backwardEvent({ model, response, table }: Context): Advice | undefined {
  const column = table.columns.find(({ name }) => name === model.event);
  if (!column || model.positive !== undefined || !isNumbers(response) || countDistinct(column, 2) !== 2)
    return undefined;
  const atEnd = column.amendments?.some(({ key }) => key === "indicators") ? undefined : classAtEnd(column, response);
  if (!atEnd) return undefined;
  const levels = levelsOn(column, allRows(table.rows));
  const [event] = eventValuesOf(column.name, levels, codesOf(column, levels))?.events ?? [];
  if (levels[event] !== labelOf(column, atEnd.value)) return undefined;
  return {
    code: "backward_event",
    finding:
      `The event is read as ${quote(column.name)} being ${quote(levels[event])}, but so are the many times that last ` +
      "to the very end of the study. Those are usually censored, and then every effect is backwards.",
    remedy: `take ${quote(levels[1 - event])} as the event`,
    fix: { model: { positive: valueOfLevel(column, levels[1 - event]) } },
    replaces: "event",
  };
}
