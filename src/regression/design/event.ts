/** The column that tells events from censored times, for every family that takes `event`. */
import { codesOf, valueOfLevel } from "../../data/encoding.js";
import { type EventValues, eventValuesOf } from "../../data/event-values.js";
import { levelsOn } from "../../data/field.js";
import { allRows, requireReadable } from "../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { weightedSum } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { DataSummary, Warning } from "../../spec/result.js";
import type { Response } from "../regression-outline.js";
import { positiveLevels } from "./named-levels.js";
import type { Outcomes } from "./outcomes.js";

const FEW_EVENTS = 10;
/** A column of more values than this is no record of events, whatever `positive` says. */
const MOST_VALUES = 50;

type EventField = NonNullable<Response["event"]>;

function naming(column: Column, levels: string[]): Fix {
  const values = levels.map((level) => valueOfLevel(column, level));
  return { model: { positive: values.length === 1 ? values[0] : values } };
}

function eventsAmong(spec: RegressionSpec, column: Column, levels: string[]): EventValues {
  const isAmended = column.amendments?.some(({ key }) => key === "indicators");
  if (levels.length <= MOST_VALUES && (spec.positive !== undefined || isAmended)) {
    const named = spec.positive === undefined ? ["yes"] : positiveLevels(spec, column, levels);
    return { events: [...levels.keys()].filter((at) => named.includes(levels[at])), isGuess: false };
  }
  const codes = codesOf(column, levels);
  const told = levels.length <= MOST_VALUES && eventValuesOf(column.name, levels, codes);
  if (told) return told;
  const cause = `The event ${quote(column.name)} has more than two values (${quoteSome(levels, 5)}).`;
  if (levels.length > MOST_VALUES)
    throw faultAt("invalid_data", "model.event", `${cause} Write 1 for an event and 0 otherwise.`);
  const nonzero = codes?.includes(0) ? levels.filter((_, at) => codes[at] !== 0) : undefined;
  const way = `List those that are events in positive${nonzero ? ", such as all but 0" : ""}. The rest are censored.`;
  throw faultAt("invalid_data", "model.event", `${cause} ${way}`, nonzero && naming(column, nonzero));
}

function doubtOf(column: Column, levels: string[], events: number[]): Omit<Warning, "code"> {
  const [taken, others] = [true, false].map((isEvent) => levels.filter((_, at) => events.includes(at) === isEvent));
  const [name, spelt] = [quote(column.name), taken.map(quote).join(" or ")];
  if (levels.length === 1) {
    const meaning = taken.length > 0 ? "an event" : "censored";
    const message = `${name} is ${quote(levels[0])} in every row, which was taken to mean ${meaning}. Check its coding.`;
    return { message, ...(others.length > 0 && { fix: naming(column, others) }) };
  }
  if (taken.length > 1) {
    const message = `A row counts as an event where ${name} is ${spelt}. To count only some of those, name them in positive.`;
    return { message, fix: naming(column, taken.slice(0, 1)) };
  }
  const message =
    `The event was taken to be where ${name} is ${spelt}, but tables use such a column both ways. If the event is ` +
    `${others.map(quote).join(" or ")}, every effect is backwards. Name the event's value in positive.`;
  return { message, fix: naming(column, others) };
}

/** Nothing, if the spec has no `event`. */
export function readEvent(
  spec: RegressionSpec,
  table: Table,
  rows: Int32Array,
): { event?: EventField; warnings: Warning[] } {
  if (spec.event === undefined) return { warnings: [] };
  const column = requireReadable(columnFinder(table)(spec.event, "model.event"));
  // What a lone value means is plainer beside the other, though no row that is used has that.
  const [used, all] = [levelsOn(column, rows), levelsOn(column, allRows(table.rows))];
  const levels = all.length === 2 || (spec.positive !== undefined && all.length <= MOST_VALUES) ? all : used;
  const { events, isGuess } = eventsAmong(spec, column, levels);
  return {
    event: { name: spec.event, levels, positive: events.length === 1 ? events[0] : events },
    warnings: isGuess ? [{ code: "event_assumed", ...doubtOf(column, levels, events) }] : [],
  };
}

export function describeEvents(
  { name, levels = [], positive }: EventField,
  table: Table,
  { events, frequencies }: Outcomes,
): Pick<DataSummary, "positiveClass" | "eventValues" | "events"> {
  const column = columnFinder(table)(name, "model.event");
  const eventValues = [positive].flat().map((at) => valueOfLevel(column, levels[at]));
  return {
    ...(eventValues.length === 1 && { positiveClass: eventValues[0] }),
    eventValues,
    events: weightedSum(events, frequencies),
  };
}

export function scarceEvents({ event }: Response, { events, frequencies }: Outcomes): Warning[] {
  const count = weightedSum(events, frequencies);
  if (!event || count >= FEW_EVENTS) return [];
  const column = quote(event.name);
  if (count === 0) {
    const message = `${column} marks no event, so the data say nothing, and the result is the prior. Check its coding.`;
    return [{ code: "no_events", message }];
  }
  const message = `${column} marks only ${+count.toPrecision(3)} events, so the result comes mostly from the prior.`;
  return [{ code: "few_events", message }];
}
