/** Finds the table within a grid: below any titles, above any notes, and without its empty rows. */
import { TemperaError } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import type { Format } from "../../spec/spec.js";
import { folded } from "../read-options.js";
import { type Cell, type Frame, type Grid, isBlank, type Row, tidyText } from "./cells.js";
import { commonest } from "./commonest.js";
import { isWord, sampleRows } from "./first-look.js";
import { judgeHeader } from "./header.js";
import type { Instructions } from "./instructions.js";
import { withoutNotes } from "./notes.js";
import { columnsOfValues, isSubheader, joinNames } from "./subheader.js";

const MOST_TITLES = 30;
/** Survey tools and data loggers write a name, a description and a unit. */
const MOST_HEADER_ROWS = 3;

export function findFrame(grid: Grid, instructions: Instructions): Frame {
  const { training } = instructions;
  const sample = sampleRows(grid.rows(true));
  if (sample.length === 0) throw new TemperaError("invalid_data", "The data is empty. Send a table with rows.");
  const cells = sample.map((row) => row.cells);
  const { top, headerRows } = findHeader(sample, instructions);
  const body = cells.slice(top + headerRows);
  const upper = cells[top].map((cell) => (headerRows > 0 ? tidyText(cell) : ""));
  const given = headerRows > 1 ? joinNames(upper, cells[top + 1]) : upper;
  const names = headerRows > 0 && hasRowNames(given, body) ? ["", ...given] : given;
  const fewestCells = headerRows > 0 ? names.findLastIndex((name) => name !== "") + 1 : extent(cells[top]);
  const firstLine = headerRows > 0 ? sample[top + headerRows - 1].line + 1 : sample[top].line;

  const fits = (row: Cell[]): boolean =>
    row.length >= fewestCells && (row.length <= names.length || extent(row) <= names.length);
  const shape = { fits, holdsValues: columnsOfValues(body, names.length), isStrict: training !== undefined };
  // Among rows to predict, a line of bare delimiters is a row of gaps, and is owed its answer.
  const isRowOfGaps = (row: Cell[]): boolean => Boolean(training && grid.delimiter) && row.length > 1 && fits(row);
  const warnings: Warning[] = [];
  function* rows(mayScan?: boolean): Generator<Row> {
    for (const row of withoutNotes(grid.rows(mayScan), firstLine, shape, warnings)) {
      // A row that is still only scanned has been found whole, and filled.
      if (!row.scanned && row.cells.every(isBlank) && !isRowOfGaps(row.cells)) continue;
      if (!row.scanned && !fits(row.cells)) throw ragged(row, names.length, sample[top].line);
      yield row;
    }
  }
  return { ...grid, rows, names, headerRows, warnings, mayEndInTotals: !training };
}

/** The place of the table's first row in the sample, and how many rows from there name the columns. */
function findHeader(sample: Row[], { format, training }: Instructions): { top: number; headerRows: number } {
  const cells = sample.map((row) => row.cells);
  const known = new Set(training?.columns.map(({ name }) => folded(name)));
  const isKnown = (row: Cell[]): boolean =>
    2 * row.filter((cell) => known.has(folded(tidyText(cell)))).length > row.filter((cell) => !isBlank(cell)).length;
  const guess = cells.every((row) => row.length === 1) ? countLoneTitles(sample) : countTitles(cells, format);
  const top = !isKnown(cells[guess]) && isKnown(cells[0]) && cells[0].length > 1 ? 0 : guess;
  const isHeader = (): boolean =>
    training?.headerRows !== 0 && judgeHeader(cells[top], cells.slice(top + 1)) !== "data";
  if (!(format.header ?? (isKnown(cells[top]) || isHeader()))) return { top, headerRows: 0 };

  let headerRows = 1;
  const most = Math.min(training?.headerRows ?? MOST_HEADER_ROWS, cells.length - top - 1);
  while (headerRows < most && isSubheader(cells[top + headerRows], cells.slice(top + headerRows + 1))) headerRows++;
  return { top, headerRows };
}

/** Titles and notes fill fewer cells than the header, which fills every column that is used, or all but an index. */
function countTitles(rows: Cell[][], format: Format): number {
  const later = rows.slice(Math.floor(rows.length / 2));
  const width = commonest(later.map((cells) => cells.length)) ?? 0;
  const used = new Set(later.flatMap((cells) => [...cells.keys()].filter((at) => !isBlank(cells[at])))).size;
  const filled = (cells: Cell[]): number => cells.filter((cell) => !isBlank(cell)).length;

  let titles = 0;
  let fullest = 0;
  let arePlainTitles = true;
  for (const [index, cells] of rows.slice(0, Math.min(MOST_TITLES, rows.length - 1)).entries()) {
    const count = filled(cells);
    if (index > 0 && format.header !== false && count > fullest && count >= used - 1) {
      const verdict = judgeHeader(cells, rows.slice(index + 1));
      if (verdict === "header" || (verdict === "likely" && arePlainTitles)) titles = index;
    }
    // A sentence with commas in it may have more cells than the table.
    if (extent(cells) <= width) fullest = Math.max(fullest, count);
    arePlainTitles &&= count === 1 && (used > 2 || !isBlank(cells[0]));
  }
  if (titles > 0 || width <= 2) return titles;
  return Math.max(
    0,
    rows.findIndex((cells) => cells.length > 1 || !isWord(cells[0])),
  );
}

/** Above a single column, only an empty line tells titles from the name. */
function countLoneTitles(rows: Row[]): number {
  const name = rows.findIndex(({ cells }) => !isWord(cells[0])) - 1;
  if (name < 1 || rows[name].line === rows[name - 1].line + 1 || rows[name + 1].line > rows[name].line + 1) return 0;
  const [header, ...body] = rows.slice(name).map(({ cells }) => cells);
  return judgeHeader(header, body) === "header" ? name : 0;
}

/** R's write.table gives no name to its first column, the row names, which never repeat. */
function hasRowNames(header: string[], body: Cell[][]): boolean {
  const longer = body.filter((cells) => cells.length === header.length + 1);
  return (
    longer.length > body.length / 2 &&
    longer[0] === body[0] &&
    longer.some((cells) => !isBlank(cells[header.length])) &&
    new Set(body.map(([name]) => name)).size === body.length
  );
}

/** The number of cells up to the last that is filled. */
function extent(cells: Cell[]): number {
  return cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

function ragged({ cells, line }: Row, width: number, topLine: number): TemperaError {
  const count = `${cells.length} ${cells.length === 1 ? "cell" : "cells"}`;
  return new TemperaError(
    "invalid_data",
    `Line ${line} has ${count}, but the table that starts on line ${topLine} has ${width}. Mend or remove the line, ` +
      "put quotes around a cell that holds the delimiter, or set format.delimiter.",
  );
}
