import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readInline } from "#src/data/read/read-table.js";
import { TemperaError } from "#src/spec/errors.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { plain, read, readWorkbook, workbook } from "./helpers.js";

const seeded = (numRuns) => ({ seed: 5, numRuns });

const number = fc.tuple(fc.integer({ min: -1e8, max: 1e8 }), fc.nat(5)).map(([whole, shift]) => whole / 10 ** shift);
const date = fc.nat(30_000).map((days) => new Date(days * 86_400_000).toISOString().slice(0, 10));
const text = fc
  .string({ unit: fc.constantFrom(...'ab ,;|\t"\n1', "aé", "b€"), maxLength: 6 })
  .map((middle) => `t${middle}z`);

/** Columns by name. The first is full and has a half in it, so that no row is empty and the decimal mark shows. */
const tables = fc.integer({ min: 1, max: 12 }).chain((rows) => {
  const listOf = (cell) => fc.array(cell, { minLength: rows, maxLength: rows });
  const column = fc.oneof(...[number, date, text].map((cell) => listOf(fc.option(cell))));
  const others = fc.uniqueArray(fc.tuple(text, column), { minLength: 1, maxLength: 5, selector: ([name]) => name });
  return fc
    .tuple(listOf(number), others)
    .map(([y, rest]) => ({ y: [0.5, ...y.slice(1)], ...Object.fromEntries(rest) }));
});
const rowsOf = (columns) => columns.y.map((_, row) => Object.values(columns).map((cells) => cells[row]));
const recordsOf = (columns) =>
  rowsOf(columns).map((cells) => Object.fromEntries(Object.keys(columns).map((name, at) => [name, cells[at]])));

const dialects = fc.record({
  locale: fc.constantFrom("en-US", "de-DE", "fr-FR", "de-CH"),
  useGrouping: fc.boolean(),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  missing: fc.constantFrom("", "NA", "NaN", "null", "?", "#N/A", "."),
  quoteAll: fc.boolean(),
  padding: fc.constantFrom("", " "),
  above: fc.constantFrom("nothing", "title", "sep"),
  encoding: fc.constantFrom("utf-8", "utf-16le", "utf-16be", "windows-1252"),
  addBOM: fc.boolean(),
  pack: fc.constantFrom("none", "gzip", "zip"),
});

function write(columns, delimiter, dialect) {
  const { locale, useGrouping, lineEnd, missing, quoteAll, padding, above, encoding, addBOM, pack } = dialect;
  const numbers = new Intl.NumberFormat(locale, { useGrouping, maximumFractionDigits: 5 });
  const spell = (cell) =>
    typeof cell === "number" ? numbers.format(cell).replaceAll("\u202f", "\u00a0") : (cell ?? missing);
  const needsQuotes = (cell) =>
    cell.includes(delimiter) || /["\n\t]/.test(cell) || (delimiter === " " && /^$|^t.*[,;|]/.test(cell));
  const field = (cell) => (quoteAll || needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const lines = [Object.keys(columns), ...rowsOf(columns)].map((cells) =>
    cells
      .map(spell)
      .map(field)
      .join(delimiter + padding),
  );
  const top = { nothing: [], title: ["Survey", ""], sep: [`sep=${delimiter}`] }[above];
  const bytes = iconv.encode([...top, ...lines, ""].join(lineEnd), encoding, { addBOM });
  return { none: () => bytes, gzip: () => gzipSync(bytes), zip: () => zipSync({ "table.csv": bytes }) }[pack]();
}

function writeWorkbook(columns) {
  const typed = (cell) => (typeof cell === "string" && /^\d/.test(cell) ? new Date(cell) : cell);
  return workbook({ Data: [Object.keys(columns), ...rowsOf(columns).map((cells) => cells.map(typed))] });
}

const contentOf = ({ rows, warnings, columns }) => ({
  rows,
  warnings,
  columns: columns.map(({ convention: _, speltGaps: __, ...content }) => content),
});
const inline = (data) => readInline(data, {}, STANDARD_LIMITS);

test.each([",", ";", "\t", "|", " "])("a table delimited by %j reads back in every dialect", async (delimiter) => {
  const readsBack = async (columns, dialect) => {
    const table = await read(write(columns, delimiter, dialect));
    expect(plain(table)).toEqual(columns);
    expect(contentOf(table)).toEqual(contentOf(await inline({ columns })));
  };
  await fc.assert(fc.asyncProperty(tables, dialects, readsBack), seeded(150));
});

test.each([
  ["inline rows", (columns) => inline({ rows: recordsOf(columns) })],
  ["JSON columns", (columns) => read(JSON.stringify(columns))],
  ["JSON rows", (columns) => read(JSON.stringify(recordsOf(columns), null, 2))],
  [
    "JSON Lines",
    (columns) =>
      read(
        recordsOf(columns)
          .map((row) => JSON.stringify(row))
          .join("\n"),
      ),
  ],
  ["a workbook", async (columns) => ({ ...(await readWorkbook(await writeWorkbook(columns))), sheet: undefined })],
])("a table reads back from %s", async (_, route) => {
  const readsBack = async (columns) => {
    expect(await route(columns)).toEqual(await inline({ columns }));
  };
  await fc.assert(fc.asyncProperty(tables, readsBack), seeded(40));
});

const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",;\n\r\t {}[]')));
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), fc.array(byte, { maxLength: 3 })), { minLength: 1, maxLength: 5 });

test.each([
  ["delimited", (columns, dialect) => write(columns, ",", dialect), 600],
  ["space-delimited", (columns, dialect) => write(columns, " ", dialect), 300],
  ["JSON", (columns) => Buffer.from(JSON.stringify(recordsOf(columns))), 300],
  ["xlsx", writeWorkbook, 20],
])("a mutated %s file gives a sound table or a coded error", async (_, save, runs) => {
  const isSoundOrRefused = async (columns, dialect, changes) => {
    const bytes = [...(await save(columns, dialect))];
    for (const [at, removed, added] of changes) bytes.splice(at % bytes.length, removed, ...added);
    const table = await read(bytes).catch((error) => error);
    if (table instanceof Error) {
      expect(table).toBeInstanceOf(TemperaError);
      expect(table.status).toBeLessThan(500);
      // The last resort, for errors that the reader did not foresee.
      expect(table.message).not.toMatch(/^The data could not be read/);
      return;
    }
    expect(new Set(table.columns.map(({ name }) => name)).size).toBe(table.columns.length);
    for (const { values, codes, levels } of table.columns) {
      expect((values ?? codes).length).toBe(table.rows);
      expect(
        values?.every((value) => Math.abs(value) !== Infinity) ?? codes.every((code) => code < levels.length),
      ).toBe(true);
    }
  };
  await fc.assert(fc.asyncProperty(tables, dialects, edits, isSoundOrRefused), seeded(runs));
});
