/** Times to an event, beside a column that says which of them were cut short. */

import { quote } from "../../spec/errors.js";
import { codesOf } from "../encoding.js";
import { type EventValues, eventsInWords, eventValuesOf, tellsOfEvent } from "../event-values.js";
import { labelOf } from "../field.js";
import type { Column } from "../table.js";
import { numberAt, numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { cellsOf, countDistinct, isNumbers, isWhole, type Numbers, profileOf } from "./profile.js";
import { anyWord, headWord, TIMES, wordsOf } from "./vocabulary.js";

export const namesDuration = anyWord(
  TIMES,
  "t t?stop exit surv survival follow\\w* fu tenure lifespan life longevity cycles wait waiting stay los mileage os pfs dfs rfs tte",
);
const namesCensoring = anyWord(
  "censored censoring censure zensiert cnsr alive survived surviving ongoing active running",
);
const namesEvent = anyWord(
  "\\w*event evt died dead death deceased delta cens censor fail failed failure relapsed? recur recurred recurrence",
  "progressed progression churn churned observed uncensored ended finished occurred broke broken",
  "d left quit completed recovered healed cured discharged resolved cancell?ed defaulted germinated cracked ereignis deces evento",
);
const namesStatus = headWord("status \\w{2}stat fstat outcome cause");
const namesOtherStatus = anyWord(
  "marital smoking smoker employment job social economic hiv er pr her menopausal insurance",
);

/** Whether a column's name says that it tells how a time ended. */
export function namesEnding(name: string): boolean {
  return namesEvent(name) || namesCensoring(name) || (namesStatus(name) && !namesOtherStatus(name));
}

interface Reading {
  column: Column;
  /** The values that mean an event, as numbers or as indices of levels. */
  events: number[];
  weight: number;
}

export function censoredTimes(context: Context): Advice | undefined {
  const { response, model } = context;
  if (!context.allows("cox") || (model.event ?? model.positive) !== undefined || !isNumbers(response)) return undefined;
  if (countDistinct(response, 5) <= 5 || numbersOf(response).some((value) => value < 0)) return undefined;
  const isTime = model.family === "cox" || namesDuration(response.name);
  const [best] = context.free
    .flatMap((column) => readingOf(column, response, isTime) ?? [])
    .sort((a, b) => b.weight - a.weight);
  if (!best) return undefined;

  const { column, events } = best;
  const cells = events.map((value) => (column.type === "text" ? column.levels[value] : value));
  const isDefault = String(defaultOf(column)?.events) === String(events);
  const positive = cells.length === 1 ? cells[0] : cells;
  const spelt = cells.map((cell) => (typeof cell === "string" ? quote(cell) : cell)).join(" or ");
  return {
    code: "censored_times",
    finding:
      `${quote(response.name)} seems to be the time to an event, which was seen where ${quote(column.name)} is ${spelt}. ` +
      "The other times were cut short.",
    remedy: "fit a Cox model",
    fix: { model: { family: "cox", event: column.name, ...(!isDefault && { positive }) } },
  };
}

function valuesOf(column: Column): number[] {
  return column.type === "text" ? [...column.levels.keys()] : [...profileOf(column as Numbers).distinct];
}

/** How the column would be read as `event`, with the events as numbers or as indices of levels. */
function defaultOf(column: Column): EventValues | undefined {
  const values = valuesOf(column);
  const levels = values.map((value) => labelOf(column, value));
  const told = eventValuesOf(column.name, levels, codesOf(column, levels));
  return told && { ...told, events: told.events.map((at) => values[at]) };
}

function readingOf(column: Column, times: Numbers, isTime: boolean): Reading | undefined {
  const { name } = column;
  const size = countDistinct(column, 4);
  if (size < 2 || size > 4 || (column.type !== "text" && !isWhole(column))) return undefined;
  const values = valuesOf(column);
  const isStatus = namesStatus(name) && !namesOtherStatus(name);
  const worded = column.type === "text" && column.levels.some(tellsOfEvent) ? eventsInWords(column.levels) : undefined;
  const areAnswers =
    column.type !== "text" || /^(?:no?|f(?:alse)?)$/i.test(column.levels[0]) || !!codesOf(column, column.levels);
  const isPartner = isNamedFor(column, times);
  const saysEvent = namesEvent(name) || namesCensoring(name);
  const isNamed =
    worded !== undefined ||
    (areAnswers && (size === 2 ? saysEvent || isStatus || isPartner : (isStatus && size === 3) || /cnsr/i.test(name)));
  const atEnd = areAnswers && size === 2 ? classAtEnd(column, times) : undefined;
  const isLikely = isNamed
    ? isTime || (isPartner && size === 2) || atEnd || /cens|cnsr|^event$/i.test(name)
    : isTime && atEnd?.isSure;
  if (!isLikely) return undefined;

  const sharesInitial = new RegExp(`^${wordsOf(name)[0]?.[0]}_?time$`, "i").test(times.name);
  const weight = Number(isNamed) + Number(isPartner) + Number(isStatus || sharesInitial) / 2 + (atEnd ? 2 : 0);
  const told = defaultOf(column);
  if (told && (worded || !atEnd)) return { column, events: told.events, weight };
  // With three states, 0 is censored by custom. Otherwise it is the state of the longest times.
  const longest =
    size > 2 && values[0] !== 0 ? cellsOf(column)[numbersOf(times).indexOf(profileOf(times).most)] : undefined;
  const censored = atEnd?.value ?? longest ?? values[0];
  return { column, events: values.filter((value) => value !== censored), weight };
}

/** "rel" beside "edrel", "os" beside "os_time", and "relapse" beside "days_to_relapse". */
function isNamedFor({ name }: Column, times: Column): boolean {
  const [own, whole] = [name, times.name].map((each) => wordsOf(each).join(""));
  const stem = own.replace(/(?:stat(?:us)?|event)$/, "");
  return (
    stem.length >= 2 && new RegExp(`^(?:${stem}(?:time|days|months|years)|(?:\\w+to|ed|t|time)${stem})$`).test(whole)
  );
}

/** A study that ends on one day leaves a pile of equal longest times, which are all censored. */
export function classAtEnd(column: Column, times: Numbers): { value: number; isSure: boolean } | undefined {
  const { most, counts } = profileOf(times);
  const pile = counts[counts.length - 1];
  if (pile < 3) return undefined;
  const cells = cellsOf(column);
  const atEnd = cells.filter((_, row) => numberAt(times, row) === most);
  const value = atEnd.toSorted()[pile >> 1];
  const agreeing = atEnd.filter((cell) => cell === value).length;
  const share = cells.filter((cell) => cell === value).length / cells.length;
  if (agreeing < 0.95 * pile || share ** agreeing > 0.01) return undefined;
  return { value, isSure: share ** agreeing < 1e-6 && agreeing > 0.5 * share * cells.length };
}
