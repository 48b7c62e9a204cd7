/** Splits delimited text into records, a piece at a time, so that the cells of a large file are never all held. */
import Papa from "papaparse";
import { TemperaError } from "../../spec/errors.js";
import type { Limits } from "../../spec/limits.js";
import type { Row } from "./cells.js";
import { canScan, LineScanner } from "./line-scanner.js";
import { checkWidth, widthAllowed } from "./size-limits.js";

/** The delimiter of a file with one column: a character that decoded text never holds. */
export const NO_DELIMITER = "\0";

const FIRST_PIECE = 2 ** 16;
const MOST_SCANNED_CELLS = 2 ** 20;
/** In characters, for each column allowed, and at least. */
const LONGEST_RECORD = { perColumn: 100, least: 2 ** 22 };
/** A quoted field, which the end of a piece may cut short. */
const QUOTED = '(?:"[^"]*(?:"|$))+';

class ScannedRow implements Row {
  private written: string[] = [];

  constructor(
    public scanned: LineScanner | undefined,
    readonly line: number,
  ) {}

  get cells(): string[] {
    if (this.scanned) this.written = this.scanned.cells();
    this.scanned = undefined;
    return this.written;
  }
}

/** Cells come as they were written, without their quotes. `mayScan` is as for a `Grid`. */
export function* splitRecords(
  text: string,
  delimiter: string,
  limits: Limits,
  line: number = 1,
  mayScan: boolean = false,
): Generator<Row> {
  const regularize = regularizer(delimiter);
  const parse = (piece: string, holdLast: boolean): Papa.ParseResult<string[]> =>
    new Papa.Parser({ delimiter, newline: "\n", fastMode: false }).parse(piece, 0, holdLast);
  const cellsOf = (fields: string[]): string[] => {
    const last = fields.length - 1;
    if (fields[last].endsWith("\r")) fields[last] = fields[last].slice(0, -1);
    const cells = delimiter === " " ? fields.filter((field) => field !== "") : fields;
    checkWidth(cells.length, limits);
    return cells;
  };

  const mostCells = Math.min(Math.floor(widthAllowed(limits)), text.length, MOST_SCANNED_CELLS);
  const scanner = mayScan && canScan(delimiter) ? new LineScanner(text, delimiter, mostCells) : undefined;
  const longest = Math.max(LONGEST_RECORD.least, LONGEST_RECORD.perColumn * limits.columns);
  let unfinished = "";
  let size = FIRST_PIECE;
  for (let at = 0; at < text.length; ) {
    const next = scanner && unfinished === "" ? scanner.scan(at) : -1;
    if (next > 0 && next - at <= longest) {
      yield new ScannedRow(scanner, line++);
      at = next;
      continue;
    }
    // A piece ends with a line if it can, so that the scanner may take over again.
    const end = at + ((at + size < text.length && text.slice(at, at + size).lastIndexOf("\n") + 1) || size);
    const isLast = end >= text.length;
    const piece = regularize(unfinished + text.slice(at, end) + (isLast && !text.endsWith("\n") ? "\n" : ""));
    const { data, errors, meta } = parse(piece, !isLast);
    const hasQuotes = piece.includes('"');
    for (let index = 0; index < data.length; index++) {
      if (errors[0]?.row === index) throw badQuote(errors[0], line);
      yield { cells: cellsOf(data[index]), line };
      line += hasQuotes ? 1 + breaksWithin(data[index]) : 1;
    }
    if (data.length === 0) {
      // The record is longer than the piece. Check what there is of it before taking more.
      if (errors.length > 1) throw badQuote(errors[0], line);
      cellsOf(parse(piece, false).data[0]);
      if (piece.length > longest) throw endless(line);
      size = 2 * Math.max(piece.length, FIRST_PIECE);
    }
    unfinished = piece.slice(meta.cursor);
    at = end;
  }
}

/** Rewrites what the parser does not know: old Mac line ends, padding before a quote, and runs of white space. */
function regularizer(delimiter: string): (piece: string) => string {
  const withLineFeeds = (piece: string): string => piece.replace(/\r(?!\r?\n|\r?$)/g, "\n");
  if (delimiter === " " || delimiter === NO_DELIMITER) {
    // An empty quoted field must not be taken for padding, nor for an empty line.
    const token = new RegExp(`(?<![^ \\t\\n])${QUOTED}${delimiter === " " ? "|[ \\t]{2,}|\\t" : ""}`, "g");
    const rewrite = (found: string, at: number, piece: string): string => {
      if (!found.startsWith('"')) return " ";
      if (found !== '""' || at + 2 === piece.length) return found;
      return delimiter === " " ? '" "' : "NA";
    };
    return (piece: string): string => withLineFeeds(piece).replace(token, rewrite);
  }
  const escaped = `\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const padded = new RegExp(`(^|[\\n${escaped}]) *(${QUOTED})`, "g");
  return (piece: string): string =>
    piece.includes(' "') ? withLineFeeds(piece).replace(padded, "$1$2") : withLineFeeds(piece);
}

function breaksWithin(fields: string[]): number {
  let count = 0;
  for (const field of fields) for (let at = field.indexOf("\n"); at >= 0; at = field.indexOf("\n", at + 1)) count++;
  return count;
}

function endless(line: number): TemperaError {
  const message = `Line ${line} runs on for megabytes. Look for a quote that is never closed, or set format.delimiter.`;
  return new TemperaError("invalid_data", message);
}

function badQuote({ code }: Papa.ParseError, line: number): TemperaError {
  const fault = code === "MissingQuotes" ? "is never closed" : "is not closed at the end of its cell";
  const wayOut = 'Close it, and write a quote inside a cell as two ("").';
  return new TemperaError("invalid_data", `A quote that opens on line ${line} ${fault}. ${wayOut}`);
}
