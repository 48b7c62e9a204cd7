/**
 * Reads the numbers of a simple line straight from the text, without making a string of each cell. A line is simple if it
 * ends in a line feed and its quotes, if any, only enclose whole cells. Any other is left to the parser in records.ts.
 */
import { EXACT_DIGITS, exactNumber, marksOf, readPlainNumber } from "./numbers.js";

const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const NOT_SIMPLE = -1;

export function canScan(delimiter: string): boolean {
  return ",;\t| ".includes(delimiter);
}

/** It holds the line that was scanned last. */
export class LineScanner {
  width: number = 0;
  /** By cell: what `readPlainNumber` makes of it, and the flags that this would tally. */
  readonly numbers: Float64Array;
  readonly marks: Uint8Array;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly delimiter: number;
  private readonly lastLineEnd: number;
  private readonly tally: { marks: number } = { marks: 0 };

  /** A space as `delimiter` stands for any run of spaces and tabs. A line of more than `mostCells` is not simple. */
  constructor(
    private readonly text: string,
    delimiter: string,
    mostCells: number,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
    this.lastLineEnd = text.lastIndexOf("\n");
    this.numbers = new Float64Array(mostCells);
    this.marks = new Uint8Array(mostCells);
    this.starts = new Int32Array(mostCells);
    this.ends = new Int32Array(mostCells);
  }

  /** As it was written, without its quotes. */
  cellAt(place: number): string {
    return this.text.slice(this.starts[place], this.ends[place]);
  }

  cells(): string[] {
    const cells: string[] = [];
    for (let place = 0; place < this.width; place++) cells.push(this.cellAt(place));
    return cells;
  }

  /** Returns where the next line starts, or a negative number if the one that starts at `from` is not simple. */
  scan(from: number): number {
    if (from > this.lastLineEnd) return NOT_SIMPLE;
    const { text, delimiter, numbers, marks, starts, ends } = this;
    const isSpaced = delimiter === SPACE;
    const [otherDelimiter, comma] = [isSpaced ? TAB : delimiter, delimiter === COMMA ? POINT : COMMA];
    const last = numbers.length - 1;
    let at = from;
    for (let place = 0; place <= last; place++, at++) {
      let code = text.charCodeAt(at);
      // Most cells of a wide table are one digit.
      while (code >= ZERO && code <= ZERO + 9 && place < last && text.charCodeAt(at + 1) === delimiter) {
        numbers[place] = code - ZERO;
        marks[place] = 0;
        starts[place] = at;
        ends[place++] = at + 1;
        at += 2;
        code = text.charCodeAt(at);
      }
      if (isSpaced) {
        while (code === SPACE || code === TAB) code = text.charCodeAt(++at);
        if (code === LINE_FEED || code === RETURN) return this.endLine(at, place);
      }
      const start = at;
      const isNegative = code === MINUS;
      if (isNegative) code = text.charCodeAt(++at);
      const firstDigit = at;
      let whole = 0;
      let markAt = -1;
      for (; ; code = text.charCodeAt(++at)) {
        if (code >= ZERO && code <= ZERO + 9) whole = 10 * whole + (code - ZERO);
        else if (code === delimiter || markAt >= 0 || (code !== POINT && code !== comma)) break;
        else markAt = at;
      }
      const digits = at - firstDigit - (markAt < 0 ? 0 : 1);
      const isEnd = code === delimiter || code === LINE_FEED || code === RETURN || code === otherDelimiter;
      if (isEnd && digits > 0 && digits <= EXACT_DIGITS) {
        const signed = isNegative ? 0 - whole : whole;
        const value = markAt < 0 ? signed : exactNumber(signed, at - markAt - 1);
        numbers[place] = value;
        marks[place] = markAt < 0 ? 0 : marksOf(text, firstDigit, markAt, at, at, value);
        starts[place] = start;
        ends[place] = at;
      } else {
        at = this.scanOtherCell(place, start, otherDelimiter);
        if (at < 0) return NOT_SIMPLE;
        code = text.charCodeAt(at);
      }
      if (code === LINE_FEED || code === RETURN) return this.endLine(at, place + 1);
    }
    return NOT_SIMPLE;
  }

  /** Returns where the delimiter or the line end after the cell is. */
  private scanOtherCell(place: number, start: number, otherDelimiter: number): number {
    const { text, delimiter, tally } = this;
    const isQuoted = text.charCodeAt(start) === QUOTE;
    const first = isQuoted ? start + 1 : start;
    let end = first;
    let code = text.charCodeAt(end);
    while (code !== QUOTE && code !== LINE_FEED && code !== RETURN) {
      if (!isQuoted && (code === delimiter || code === otherDelimiter)) break;
      code = text.charCodeAt(++end);
    }
    if (isQuoted !== (code === QUOTE)) return NOT_SIMPLE;
    if (isQuoted) {
      const next = text.charCodeAt(end + 1);
      const isClosed = next === delimiter || next === otherDelimiter || next === LINE_FEED || next === RETURN;
      if (!isClosed || (end === first && delimiter === SPACE)) return NOT_SIMPLE;
    }
    this.starts[place] = first;
    this.ends[place] = end;
    tally.marks = 0;
    this.numbers[place] = readPlainNumber(this.cellAt(place).trim(), tally);
    this.marks[place] = tally.marks;
    return isQuoted ? end + 1 : end;
  }

  private endLine(at: number, width: number): number {
    const feed = this.text.charCodeAt(at) === RETURN ? at + 1 : at;
    this.width = width;
    return this.text.charCodeAt(feed) === LINE_FEED ? feed + 1 : NOT_SIMPLE;
  }
}
