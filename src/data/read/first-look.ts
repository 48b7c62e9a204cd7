/** A first look at a file: its opening rows, and what kind of thing each cell holds. */
import { type Cell, isBlank, isMissingText, type Row } from "./cells.js";
import { readDate } from "./dates.js";
import { readDuration } from "./durations.js";
import { readNumber } from "./numbers.js";

const SHORT_NUMBER = /^-?\d{1,20}(?:[.,]\d{1,20})?$/;
const MOST_ROWS = 100;
const FEWEST_ROWS = 6;
const ENOUGH_CELLS = 20_000;

/** The first rows that are not empty; fewer of them if they are wide. */
export function sampleRows(rows: Iterable<Row>): Row[] {
  const sample: Row[] = [];
  let cells = 0;
  for (const row of rows) {
    if (row.cells.every(isBlank)) continue;
    sample.push(row);
    cells += row.cells.length;
    if (sample.length >= (cells < ENOUGH_CELLS ? MOST_ROWS : FEWEST_ROWS)) break;
  }
  return sample;
}

/** Whether the cell is a number, a date or a clock's time under some convention. */
export function isValue(cell: Cell): boolean {
  if (typeof cell === "number") return true;
  const text = cell.trim();
  if (SHORT_NUMBER.test(text)) return true;
  const isRead = (value: number): boolean => !Number.isNaN(value);
  return (
    isRead(readNumber(text, ".")) ||
    isRead(readNumber(text, ",")) ||
    isRead(readDate(text, "dmy")) ||
    isRead(readDate(text, "mdy")) ||
    (text.includes(":") && isRead(readDuration(text)))
  );
}

export function isWord(cell: Cell | undefined): boolean {
  return typeof cell === "string" && !isMissingText(cell.trim()) && !isValue(cell);
}
