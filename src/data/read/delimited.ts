/** Finds the delimiter of a text file: the one that cuts its first lines most evenly. */
import { faultAt, TemperaError } from "../../spec/errors.js";
import type { Limits } from "../../spec/limits.js";
import type { Format } from "../../spec/spec.js";
import type { Cell, Grid, Row } from "./cells.js";
import { commonest } from "./commonest.js";
import { isValue, isWord, sampleRows } from "./first-look.js";
import { NO_DELIMITER, splitRecords } from "./records.js";
import { countMarks } from "./size-limits.js";

/** The earlier wins a tie, since it is less likely to occur inside cells. */
const DELIMITERS = ["\t", ";", "|", ","];
const SAMPLE = 2 ** 22;
const QUOTED_AMONG_SPACES = /(?<!\S)"(?:[^"]|""){0,1000}"(?!\S)/g;

interface Trial {
  delimiter: string;
  rows: Cell[][];
  /** The share of the rows that have the commonest width, among widths above one. */
  evenness: number;
}

export function delimitedGrid(whole: string, format: Format, limits: Limits): Grid {
  const declared = /^"?sep=([^"\r\n])"?[,;\t ]*(?:\r\n?|\n)/i.exec(whole);
  const text = declared ? whole.slice(declared[0].length) : whole;
  if (format.delimiter !== undefined && /["\r\n\uFEFF]/.test(format.delimiter)) {
    throw faultAt("invalid_spec", "format.delimiter", "A quote or a line end cannot be the delimiter.");
  }
  const mostRows = 1 + countMarks(text, text.includes("\r") && /\r(?!\n)/.test(text) ? "\r\n" : "\n", limits);
  const delimiter = format.delimiter ?? declared?.[1] ?? findDelimiter(text.slice(0, SAMPLE), format, limits);
  const rows = (mayScan?: boolean): Iterable<Row> => splitRecords(text, delimiter, limits, declared ? 2 : 1, mayScan);
  return { rows, mostRows, delimiter };
}

function findDelimiter(text: string, format: Format, limits: Limits): string {
  const attempt = (delimiter: string): Trial => tryDelimiter(text, delimiter, limits);
  const marked = DELIMITERS.map(attempt).reduce((best, trial) => (beats(trial, best) ? trial : best));
  const spaced = attempt(" ");
  const best = spacesWin(spaced, marked, text) ? spaced : marked;
  if (best.evenness === 0) return NO_DELIMITER;

  // The commas and spaces of "1,5" and "3 May 2024" are not delimiters when one name stands above such values.
  const [first, ...lines] = attempt(NO_DELIMITER).rows.map(([line]) => line);
  const hasOneName = best.rows[0].length === 1 || (best === spaced && isWord(first) && best.evenness < 1);
  const mayBeOneColumn = hasOneName || (best.delimiter === format.decimal && !isWord(first));
  const areValues = lines.length > 0 && !isWord(lines[0]) && lines.filter(isWord).length <= lines.length / 20;
  return mayBeOneColumn && areValues ? NO_DELIMITER : best.delimiter;
}

/** A wrong delimiter splits quoted line ends, and must not gain from the rows that this adds. */
function beats(trial: Trial, best: Trial): boolean {
  const oddRows = ({ rows, evenness }: Trial): number => Math.round(rows.length * (1 - evenness));
  return trial.evenness > best.evenness && (best.evenness <= 0.5 || oddRows(trial) < oddRows(best));
}

function tryDelimiter(text: string, delimiter: string, limits: Limits): Trial {
  if (delimiter !== NO_DELIMITER && !text.includes(delimiter)) return { delimiter, rows: [], evenness: 0 };
  let faults = 0;
  function* untilFault(): Generator<Row> {
    try {
      // A table that is too wide must still be recognised, so that it is refused for the right reason.
      yield* splitRecords(text, delimiter, { ...limits, columns: Number.POSITIVE_INFINITY }, 1, true);
    } catch (error) {
      if (!(error instanceof TemperaError)) throw error;
      faults++;
    }
  }
  const rows = sampleRows(untilFault()).map(({ cells }) => cells);
  const widths = rows.map((cells) => cells.length);
  const width = commonest(widths.filter((each) => each > 1));
  const isOneColumn = widths[0] === 1 && widths.filter((each) => each === 1).length > widths.length / 2;
  const even = isOneColumn ? 0 : widths.filter((each) => each === width).length;
  return { delimiter, rows, evenness: even === 0 ? 0 : even / (rows.length + faults) };
}

/** Spaces also part words, so they must part numbers or quoted cells, and leave any commas inside numbers. */
function spacesWin(spaced: Trial, marked: Trial, text: string): boolean {
  if (spaced.evenness < 0.5 || beats(marked, spaced)) return false;
  if (!spaced.rows.flat().some(isValue) && !text.startsWith('"')) return false;
  if (marked.evenness <= 0.5 && spaced.evenness > marked.evenness) return true;
  const unquoted = text.replace(QUOTED_AMONG_SPACES, "").split(/[ \r\n]+/);
  return unquoted.every((cell) => !cell.includes(marked.delimiter) || (marked.delimiter === "," && isValue(cell)));
}
