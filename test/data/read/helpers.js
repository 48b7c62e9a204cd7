// Short ways to read a file and to look at what came out.
import { expect } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { tableOf } from "#src/data/read/build.js";
import { workbookGrid } from "#src/data/read/formats/workbook.js";
import { readFile } from "#src/data/read/read-table.js";
import { numbersOf } from "#src/data/values.js";
import { TemperaError } from "#src/spec/errors.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";

export function read(content, format = {}, limits = {}) {
  return readFile(Buffer.from(content), format, { ...STANDARD_LIMITS, ...limits });
}

/** As `read`, without the cost of starting a process. */
export async function readWorkbook(bytes, { kind = "xlsx", format = {}, limits: given } = {}) {
  const limits = { ...STANDARD_LIMITS, ...given };
  return tableOf(workbookGrid(`.${kind}`, Buffer.from(bytes), format, limits), { format, limits });
}

/** A column's cells as numbers, texts, ISO dates and nulls. */
export function cellsOf(column) {
  if (column.type === "text") return [...column.codes].map((code) => column.levels[code] ?? null);
  const iso = (days) => new Date(Math.round(days * 86_400_000)).toISOString().replace("T00:00:00.000Z", "");
  return [...numbersOf(column)].map((value) =>
    Number.isNaN(value) ? null : column.type === "date" ? iso(value) : value,
  );
}

export function plain(table) {
  return Object.fromEntries(table.columns.map((column) => [column.name, cellsOf(column)]));
}

export async function readPlain(content, format) {
  return plain(await read(content, format));
}

/** The column that these cells make, in a file that proves nothing else about its conventions. */
export async function columnOf(cells, { delimiter = "\t", ...format } = {}) {
  const lines = cells.map((cell, row) => `${row + 1}${delimiter}"${cell}"`);
  return (await read([`id${delimiter}x`, ...lines].join("\n"), format)).columns[1];
}

export async function expectRefusal(reading, code, message) {
  const error = await reading.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TemperaError);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
  return error;
}

/** `sheets` maps each sheet's name to its rows. */
export function workbook(sheets) {
  const toCell = (value) => (value instanceof Date ? { value, format: "yyyy-mm-dd hh:mm" } : value);
  const toSheet = ([sheet, rows]) => ({ sheet, data: rows.map((row) => row.map(toCell)) });
  return writeExcelFile(Object.entries(sheets).map(toSheet)).toBuffer();
}
