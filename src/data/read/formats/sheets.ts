/** What all workbooks share: which sheet holds the table, what a merged cell means, and how large a sheet may be. */
import { faultAt, quote, quoteSome } from "../../../spec/errors.js";
import { type Limits, pastLimit } from "../../../spec/limits.js";
import type { Format } from "../../../spec/spec.js";
import type { Cell, Declared, Grid, Row } from "../cells.js";
import { checkWidth, longTextCounter, rowsAllowed, tooLargeToRead } from "../size-limits.js";

export type WorkbookKind = ".xlsx" | ".xls" | ".xlsb" | ".ods";

/** Put before a date or a time that a cell holds in ISO 8601, so that it comes through the library as it was written. */
export const ISO_MARK = "\uE000";

/** Rows and columns count from 0. */
interface Merge {
  column: number;
  top: number;
  bottom: number;
}

export interface Sheet {
  rows: Cell[][];
  merges: Merge[];
  declared: Declared[];
}

export interface Workbook {
  sheets: { name: string; isHidden: boolean }[];
  read(index: number): Sheet;
}

const MOST_SHEETS_TRIED = 5;
const LONGEST_COVER = 20;

/** The sheet that `format` names, or else the first that is visible and more than a cover page. */
export function sheetGrid(workbook: Workbook, format: Format, limits: Limits): Grid {
  let chosen: Sheet = { rows: [], merges: [], declared: [] };
  let place = 0;
  for (const index of candidates(workbook, format.sheet)) {
    const sheet = workbook.read(index);
    if (chosen.rows.length === 0 || !isCover(sheet)) [chosen, place] = [sheet, index];
    if (!isCover(chosen)) break;
  }
  fillMerges(chosen);
  const { rows } = chosen;
  const count = longTextCounter(limits);
  for (const cells of rows) cells.forEach(count);
  const followsHidden = !format.sheet && workbook.sheets.slice(0, place).some(({ isHidden }) => isHidden);
  return {
    rows: (): Row[] => rows.map((cells, index) => ({ cells, line: index + 1 })),
    mostRows: rows.length,
    sheet: workbook.sheets[place]?.name,
    declared: followsHidden ? rows[0]?.map(() => ({ corrected: "a hidden sheet before this one" })) : chosen.declared,
  };
}

function candidates({ sheets }: Workbook, asked: Format["sheet"]): number[] {
  const names = sheets.map(({ name }) => name);
  const visible = [...names.keys()].filter((index) => !sheets[index].isHidden);
  if (!asked) return (visible.length > 0 ? visible : [...names.keys()]).slice(0, MOST_SHEETS_TRIED);
  const index = typeof asked === "number" ? asked - 1 : names.indexOf(asked);
  if (index in names) return [index];
  const message = `The workbook has no sheet ${quote(String(asked))}. Set format.sheet to one of ${quoteSome(names)}.`;
  throw faultAt("invalid_data", "format.sheet", message);
}

/** A few lines of text, or nothing. */
function isCover({ rows }: Sheet): boolean {
  return rows.length <= LONGEST_COVER && !rows.some((cells) => cells.some((cell) => typeof cell === "number"));
}

/**
 * A cell merged down its rows holds for each of them. One merged across is a title, a note or the name of a group of
 * columns, and stays in its first column.
 */
function fillMerges({ rows, merges }: Sheet): void {
  const hasCells = rows.map((cells) => cells.some((cell) => cell !== ""));
  const filledTo = new Map<number, number>();
  for (const { column, top, bottom } of merges.toSorted((a, b) => a.top - b.top)) {
    const value = rows[top]?.[column] ?? "";
    // Merges that overlap are not valid, and to follow them all could take very long.
    if (value === "" || top <= (filledTo.get(column) ?? -1)) continue;
    filledTo.set(column, bottom);
    for (let row = top + 1; row <= bottom && row < rows.length; row++) if (hasCells[row]) rows[row][column] = value;
  }
}

/** A sheet is filled in as a rectangle from A1, so one far cell costs as much as a full table of that size. */
export function checkSheetSize(height: number, width: number, limits: Limits): void {
  if (height > rowsAllowed(width, limits)) {
    throw pastLimit(limits, "cells", `The sheet, whose filled cells reach row ${height} and column ${width},`);
  }
  checkWidth(width, limits);
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The text of an XML attribute. */
export function unescaped(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos);/g, (_, entity: string) => ENTITIES[entity]);
}

/** What the library holds for each cell that it parses, and for each byte of XML. */
const BYTES_HELD = { perCell: 200, perByte: 3 };

/** Refuses at once what would fill the reader's memory after a long wait. */
export function checkParsedSize(cells: number, bytes: number, limits: Limits): void {
  if (BYTES_HELD.perCell * cells + BYTES_HELD.perByte * bytes <= (256 + limits.memoryMegabytes) * 2 ** 20) return;
  throw tooLargeToRead("The workbook, once unpacked,", limits);
}
