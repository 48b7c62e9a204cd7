/** Turns SheetJS's cells into ours. A sheet stores dates and durations as days, which only the cell's format tells apart. */
import { type CellObject, SSF } from "@e965/xlsx";
import { type Cell, momentCell, toCell } from "../cells.js";
import { DAY, readDate } from "../dates.js";
import { readDuration } from "../durations.js";
import { ISO_MARK } from "./sheets.js";

export interface Calendar {
  is1904: boolean;
  /** Of an .xlsx file: whether version 1 of the reader missed its calendar, and the formats that it did not look at. */
  overlooked?: { calendar: boolean; formats: Set<string> };
}

type Display = "number" | "date" | "time" | "elapsed";

const EPOCH = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };
/** In days. A date in the calendar's first month is a duration, and a time of day after 1927 is a moment. */
const [FIRST_DATE, LONGEST_TIME] = [31, 10_000];
const LITERALS = /"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|[ap]m?\/[ap]m?/gi;

/** `onCorrected` hears of each cell that the first version of the reader took for something else. */
export function cellReader(
  calendar: Calendar,
): (cell: CellObject | undefined, onCorrected: (what: string) => void) => Cell {
  const displays = new Map<unknown, Display>();
  const { is1904, overlooked } = calendar;
  const isXlsx = overlooked !== undefined;
  return (cell, onCorrected): Cell => {
    if (!cell || cell.t === "e") return "";
    const { v: value, z: format } = cell;
    const display = displays.get(format) ?? displayOf(format);
    displays.set(format, display);
    if (typeof value === "string" && value.startsWith(ISO_MARK)) {
      const text = value.slice(ISO_MARK.length);
      if (isXlsx || /^-|^P.*\.\d*[1-9]|^1[0-8]/.test(text)) onCorrected("dates and times that are stored as text");
      return isoCell(text, display);
    }
    if (typeof value !== "number" || display === "number") return toCell(value);

    const isEarly = value >= 0 && value < FIRST_DATE && !is1904;
    const isDuration = isEarly || display === "elapsed" || (display === "time" && value < LONGEST_TIME);
    if (overlooked?.calendar) onCorrected("dates counted from 1904");
    else if (overlooked?.formats.has(String(format))) onCorrected("the format of its dates or times");
    else if (isDuration !== (isXlsx ? isEarly : display !== "date" && value < LONGEST_TIME)) onCorrected("durations");
    const milliseconds = Math.round(value * DAY);
    return isDuration ? milliseconds / 1000 : momentCell(EPOCH[is1904 ? 1904 : 1900] + milliseconds);
  };
}

function displayOf(format: CellObject["z"]): Display {
  if (typeof format !== "string" || !SSF.is_date(format)) return "number";
  const codes = format.replace(LITERALS, "");
  // Some programs leave a number's unit unquoted, as in 0.0 m.
  if (/[0#?]/.test(codes.replace(/([sm]\]?)[.,]0+/gi, "$1"))) return "number";
  if (/\[[hms]+\]/i.test(codes)) return "elapsed";
  return /[hs]/i.test(codes) && !/[dy]|mmm/i.test(codes) ? "time" : "date";
}

/** A moment without an offset is in UTC, wherever the server is. */
function isoCell(text: string, display: Display): Cell {
  const seconds = readDuration(text.replace(/^-|Z$/g, ""));
  if (!Number.isNaN(seconds)) return text.startsWith("-") ? 0 - seconds : seconds;
  const moment = DAY * readDate(text, "dmy");
  if (Number.isNaN(moment)) return text;
  const sinceEpoch = Math.round(moment - EPOCH[1900]);
  const isTimeOfDay = display !== "number" && display !== "date" && sinceEpoch >= 0 && sinceEpoch < 2 * DAY;
  return isTimeOfDay ? (sinceEpoch % DAY) / 1000 : momentCell(moment);
}
