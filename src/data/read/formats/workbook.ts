/** Reads a workbook with SheetJS: Excel's .xlsx, .xls and .xlsb, and OpenDocument's .ods. */
import { type CellObject, read, type WorkBook, type WorkSheet } from "@e965/xlsx";
import { zipSync } from "fflate";
import { messageOf, quote } from "../../../spec/errors.js";
import type { Limits } from "../../../spec/limits.js";
import type { Format } from "../../../spec/spec.js";
import type { Declared, Grid } from "../cells.js";
import { damagedFile, refusal } from "./foreign.js";
import { prepareOds } from "./ods.js";
import { type Calendar, cellReader } from "./sheet-cells.js";
import { checkSheetSize, type Sheet, sheetGrid, unescaped, type WorkbookKind } from "./sheets.js";
import { unzip } from "./unpack.js";
import { prepareXlsx } from "./xlsx.js";

interface Prepared {
  bytes: Uint8Array;
  hidden?: boolean[];
  overlooked?: Calendar["overlooked"];
}

export function workbookGrid(kind: WorkbookKind, file: Uint8Array, format: Format, limits: Limits): Grid {
  const { bytes, hidden, overlooked } = prepared(kind, file, limits);
  // Of these two kinds, the library can parse one sheet and leave the others.
  const isBySheet = kind === ".xlsx" || kind === ".xlsb";
  const book = open(bytes, isBySheet ? [] : undefined);
  const calendar = { is1904: Boolean(book.Workbook?.WBProps?.date1904), overlooked };
  const sheets = book.SheetNames.map((name, index) => ({
    name: kind === ".ods" ? unescaped(name) : name,
    isHidden: hidden?.[index] ?? Boolean(book.Workbook?.Sheets?.[index]?.Hidden),
  }));
  const readSheet = (index: number): Sheet => {
    const name = book.SheetNames[index];
    const sheet = (isBySheet ? open(bytes, [index]) : book).Sheets[name];
    if (!sheet) throw damagedFile(kind, `its sheet ${quote(name)} cannot be read`);
    return sheetOf(sheet, calendar, limits);
  };
  return sheetGrid({ sheets, read: readSheet }, format, limits);
}

/** The library gets an archive made here, so that it sees no byte that was not counted. */
function prepared(kind: WorkbookKind, bytes: Uint8Array, limits: Limits): Prepared {
  if (kind === ".xls") return { bytes };
  const parts = unzip(bytes, limits);
  const found = kind === ".xlsx" ? prepareXlsx(parts, limits) : kind === ".ods" ? prepareOds(parts, limits) : {};
  const archive = zipSync(Object.fromEntries(parts), { level: 0 });
  return { ...found, bytes: Buffer.from(archive.buffer, archive.byteOffset, archive.length) };
}

function open(bytes: Uint8Array, sheets: number[] | undefined): WorkBook {
  try {
    return read(bytes, {
      sheets,
      dense: true,
      cellNF: true,
      cellText: false,
      cellFormula: false,
      cellHTML: false,
      UTC: true,
    });
  } catch (error) {
    if (/password|encrypt/i.test(messageOf(error))) {
      throw refusal({ kind: "a workbook with a password", wayOut: "Save it without one." });
    }
    if (/cannot find workbook/i.test(messageOf(error))) {
      throw refusal({ kind: "an Office document that is not a workbook", wayOut: "Save the table as CSV or .xlsx." });
    }
    throw error;
  }
}

function sheetOf(sheet: WorkSheet, calendar: Calendar, limits: Limits): Sheet {
  const rows: ((CellObject | undefined)[] | undefined)[] = sheet["!data"] ?? [];
  let [height, width] = [0, 0];
  // Both arrays are sparse, and may be billions long.
  for (const row of Object.keys(rows).map(Number)) {
    const cells = rows[row] ?? [];
    const isFilled = (column: number): boolean => (cells[column]?.v ?? "") !== "";
    const last = isFilled(cells.length - 1) ? cells.length - 1 : Object.keys(cells).map(Number).findLast(isFilled);
    if (last !== undefined) [height, width] = [row + 1, Math.max(width, last + 1)];
  }
  checkSheetSize(height, width, limits);
  const cellOf = cellReader(calendar);
  const declared = Array.from({ length: width }, (): Declared => ({}));
  const listeners = declared.map((column) => (what: string): void => {
    column.corrected = what;
  });
  return {
    rows: Array.from({ length: height }, (_, row) =>
      listeners.map((listener, at) => cellOf(rows[row]?.[at], listener)),
    ),
    merges: (sheet["!merges"] ?? []).map(({ s, e }) => ({ column: s.c, top: s.r, bottom: e.r })),
    declared,
  };
}
