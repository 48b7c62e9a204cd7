/** Stata stores a date or a time as a count from 1960, whose unit only the column's display format gives. */
import { type Cell, momentCell } from "../cells.js";
import { DAY } from "../dates.js";
import type { TypedColumn } from "./typed-columns.js";

const EPOCH = Date.UTC(1960, 0);
/** The midnights before which a leap second was added. */
const LEAPS = [
  ...[1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015].map((year) => Date.UTC(year, 6)),
  ...[1973, 1974, 1975, 1976, 1977, 1978, 1979, 1980, 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017].map((year) =>
    Date.UTC(year, 0),
  ),
].sort((a, b) => a - b);

/** By the letter of a display format such as %td: the moment that a count from 1960 stands for. */
const MOMENTS: Record<string, (count: number) => number> = {
  c: (milliseconds) => EPOCH + milliseconds,
  C: (withLeaps) => LEAPS.reduce((moment, leap) => (moment >= leap + 1000 ? moment - 1000 : moment), EPOCH + withLeaps),
  d: (days) => EPOCH + days * DAY,
  w: (weeks) => Date.UTC(1960 + Math.floor(weeks / 52), 0, 1 + 7 * (weeks - 52 * Math.floor(weeks / 52))),
  m: (months) => Date.UTC(1960, months),
  q: (quarters) => Date.UTC(1960, 3 * quarters),
  h: (halves) => Date.UTC(1960, 6 * halves),
};

/** A clock that shows no day is a time of day or a duration, which counts seconds, unless it runs on past 1970. */
export function stataTimes(display: string): Pick<TypedColumn, "convert" | "corrected"> {
  const [, unit = "", details = ""] = /^%-?(?:t|(?=d))(\w)(.*)/.exec(display) ?? [];
  const moment = MOMENTS[unit];
  if (!moment) return {};
  const asDate = (count: number): Cell => momentCell(moment(count));
  const isClock = /^c$/i.test(unit) && /^(?:[hms]{2}|[ap]\.?m\.?|\.s+|!.|[\W_])+$/i.test(details);
  if (!isClock) return { convert: asDate, corrected: unit === "C" ? "leap seconds" : undefined };
  return { convert: (count) => (EPOCH + count < 0 ? Math.round(count) / 1000 : asDate(count)), corrected: "times" };
}
