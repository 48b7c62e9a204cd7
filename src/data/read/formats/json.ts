/** Takes tables from JSON and JSON Lines, checking each cell. */
import { faultAt, messageOf, quote, TemperaError } from "../../../spec/errors.js";
import { type Limits, pastLimit } from "../../../spec/limits.js";
import { isRecord } from "../../../spec/parse.js";
import { type Cell, type Frame, type Grid, type Row, tidyText } from "../cells.js";
import { readFactor } from "../factor.js";
import type { Instructions } from "../instructions.js";
import { checkWidth, countMarks, rowsAllowed } from "../size-limits.js";
import { orientationOf } from "./json-orientation.js";

const LEADING_COMMENTS = /^(?:\s*(?:\/\/.*|\/\*[\s\S]*?\*\/)){1,1000}/;
const START = /^\s*(?:\{\s*["}]|[[{]\s*\/[/*]|\[\s*(?:[[{"\]]|(?:[-\d.eE+]+|null|true|false)\s*(?:,|\]\s*$)))/;

/** Lines keep their numbers. */
function withoutLeadingComments(text: string): string {
  return text.replace(LEADING_COMMENTS, (comments) => comments.replace(/[^\r\n]+/g, ""));
}

export function looksLikeJson(text: string): boolean {
  return START.test(withoutLeadingComments(text));
}

/** A frame if the JSON names its columns, and a grid if it is bare lists of cells. */
export function jsonTable(text: string, instructions: Instructions): Frame | Grid {
  countMarks(text, ",[{", instructions.limits);
  return tableIn(parseDocument(keptAsWritten(withoutLeadingComments(text))), instructions);
}

/**
 * JavaScript would round an integer of 16 digits or more, and sort the keys that are integers, which would put rows out
 * of order. So the first is quoted, and the second get a space in front, which names lose again.
 */
function keptAsWritten(text: string): string {
  if (!/[:,[]\s*-?\d{16,}(?:\.0+)?\s*[,}\]]|\{\s*"\d+"\s*:/.test(text)) return text;
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?(?:\s*:)?|(?<![\d.eE+-])-?\d{16,}(?:\.0+)?(?![\d.eE])/g, (token) => {
    if (token[0] !== '"') return `"${token}"`;
    return /^"\d+"\s*:$/.test(token) ? `" ${token.slice(1)}` : token;
  });
}

function tableIn(value: unknown, instructions: Instructions): Frame | Grid {
  const { limits } = instructions;
  if (Array.isArray(value)) {
    if (Array.isArray(value[0])) return listsGrid(value);
    return isRecord(value[0]) ? rowsFrame(value, limits) : columnsFrame({ "": value }, limits);
  }
  if (!isRecord(value)) throw invalid("data", "The JSON must be a list of rows or an object of columns.");
  const parts = Object.values(value);
  if (isRecord(value.columns) && parts.length === 1) return columnsFrame(value.columns, limits);
  if (Array.isArray(value.columns) && Array.isArray(value.data) && Array.isArray(value.data[0])) {
    return splitFrame(value.columns, value.data);
  }
  const lists = parts.filter((part) => Array.isArray(part) && typeof part[0] === "object" && part[0] !== null);
  if (lists.length === 1) return tableIn(lists[0], instructions);
  if (parts.some(Array.isArray)) return columnsFrame(value, limits);
  return parts.length > 0 && parts.every(isRecord)
    ? indexedFrame(value, parts, instructions)
    : rowsFrame([value], limits);
}

/** One JSON value, or a list of those that stand one to a line. */
function parseDocument(text: string): unknown {
  try {
    return parseLeniently(text);
  } catch (error) {
    if (!/^\s*[[{].*[\]}][ \t]*[\r\n]\s*[[{]/.test(text)) throw notJson("The file", error);
  }
  const values: unknown[] = [];
  let line = 1;
  for (const [found] of text.matchAll(/[^\r\n]+|\r\n?|\n/g)) {
    try {
      if (found[0] === "\r" || found[0] === "\n") line++;
      else if (found.trim() !== "") values.push(parseLeniently(found));
    } catch (error) {
      throw notJson(`Line ${line}`, error);
    }
  }
  return values;
}

/** Python writes NaN and Infinity bare, which JSON does not allow. */
function parseLeniently(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!/NaN|Infinity/.test(text)) throw error;
    const token = /"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|-?Infinity/g;
    return JSON.parse(text.replace(token, (found) => (found[0] === '"' ? found : `"${found}"`)));
  }
}

/** `{name: [cell, ...], ...}`, where a factor is `{levels, codes, ordered}` in place of its list. */
export function columnsFrame(columns: unknown, limits: Limits): Frame {
  if (!isRecord(columns)) throw invalid("data.columns", 'Give columns as an object of lists, like {"x": [1, 2]}.');
  const keys = Object.keys(columns);
  checkWidth(keys.length, limits);
  const factors = keys.map((key) => {
    const column = columns[key];
    return isRecord(column) && "levels" in column ? readFactor(key, column) : undefined;
  });
  const lists = keys.map((key, at): unknown[] => {
    const list = factors[at] ? new Array(factors[at].codes.length).fill(null) : columns[key];
    if (Array.isArray(list)) return list;
    throw invalid(`data.columns.${key}`, `Column ${quote(key)} must be a list of cells.`);
  });
  const length = lists[0]?.length ?? 0;
  const odd = lists.findIndex((list) => list.length !== length);
  if (odd >= 0) {
    const counts = `Column ${quote(keys[odd])} has length ${lists[odd].length}, but ${quote(keys[0])} has ${length}.`;
    throw invalid(`data.columns.${keys[odd]}`, `${counts} Use null where a value is missing.`);
  }
  const pathOf = (row: number, at: number): string => `data.columns.${keys[at]}.${row}`;
  const column = (at: number): Cell[] =>
    isAllNumbers(lists[at])
      ? lists[at]
      : Array.from(lists[at], (value, row) => jsonCell(value) ?? refuseCell(pathOf(row, at), keys[at], row));
  const declared = factors.map((factor) => ({ factor }));
  return { ...frameOf(keys, length, (row, at) => lists[at][row], pathOf), column, declared };
}

/** `[{name: cell, ...}, ...]`. A name that a row leaves out is missing there. */
export function rowsFrame(rows: unknown, limits: Limits): Frame {
  if (!Array.isArray(rows)) throw invalid("data.rows", 'Give rows as a list of objects, like [{"x": 1}].');
  const seen = new Set<string>();
  for (const [index, row] of rows.entries()) {
    if (!isRecord(row)) throw invalid(`data.rows.${index}`, `Row ${index + 1} must be an object, like {"x": 1}.`);
    for (const key of Object.keys(row)) seen.add(key);
    checkWidth(seen.size, limits);
  }
  if (rows.length > rowsAllowed(seen.size, limits)) throw pastLimit(limits, "cells", "The table");
  const keys = [...seen];
  return frameOf(
    keys,
    rows.length,
    (row, at) => own(rows[row], keys[at]),
    (row, at) => `data.rows.${row}.${keys[at]}`,
  );
}

/** pandas' `{name: {index: cell, ...}, ...}`, or the same turned over. The index is no column. */
function indexedFrame(
  value: object,
  parts: Record<string, unknown>[],
  { format, limits, training }: Instructions,
): Frame {
  const [outer, inner] = [Object.keys(value), [...new Set(parts.flatMap((part) => Object.keys(part)))]];
  const { orient, isGuess } = format.orient
    ? { orient: format.orient, isGuess: false }
    : orientationOf(outer, inner, parts, training);
  if (orient === "index") {
    const frame = rowsFrame(parts, limits);
    const corrected = format.orient ? undefined : `pandas' orient="index"`;
    return { ...frame, declared: frame.names.map(() => ({ corrected })) };
  }
  checkWidth(outer.length, limits);
  if (inner.length > rowsAllowed(outer.length, limits)) throw pastLimit(limits, "cells", "The table");
  const message =
    `The JSON's outer keys, such as ${quote(tidyText(outer[0]))}, were taken for the names of columns. ` +
    'If they name rows, set format.orient to "index".';
  const frame = frameOf(
    outer,
    inner.length,
    (row, at) => own(parts[at], inner[row]),
    () => "data",
  );
  return { ...frame, warnings: isGuess ? [{ code: "json_orientation", message }] : [] };
}

/** pandas' "split", `{columns: [name, ...], data: [[cell, ...], ...]}`. */
function splitFrame(names: unknown[], rows: unknown[]): Frame {
  const lists = rows.map(listAt);
  const odd = lists.findIndex((list) => list.length !== names.length);
  if (odd >= 0) throw invalid("data", `Row ${odd + 1} has ${lists[odd].length} cells for ${names.length} columns.`);
  return frameOf(
    names.map((name) => String(jsonCell(name) ?? "")),
    lists.length,
    (row, at) => lists[row][at],
    () => "data",
  );
}

/** `[[cell, ...], ...]`, where the first list may be a header. */
function listsGrid(rows: unknown[]): Grid {
  const toRow = (row: unknown, index: number): Row => ({
    cells: listAt(row, index).map((value, at) => jsonCell(value) ?? refuseCell("data", `V${at + 1}`, index)),
    line: index + 1,
  });
  return { rows: (): Row[] => rows.map(toRow), mostRows: rows.length };
}

type ByPosition<Result> = (row: number, at: number) => Result;

function frameOf(keys: string[], length: number, valueAt: ByPosition<unknown>, pathOf: ByPosition<string>): Frame {
  if (length === 0) throw invalid("data", "The data has no rows.");
  function* rows(): Generator<Row> {
    for (let row = 0; row < length; row++) {
      const cells = keys.map((key, at) => jsonCell(valueAt(row, at)) ?? refuseCell(pathOf(row, at), key, row));
      yield { cells, line: row + 1 };
    }
  }
  return { names: keys.map(tidyText), rows, mostRows: length };
}

function isAllNumbers(list: unknown[]): list is number[] {
  for (let row = 0; row < list.length; row++) if (!Number.isFinite(list[row])) return false;
  return true;
}

function jsonCell(value: unknown): Cell | undefined {
  if (typeof value === "string") return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "boolean") return String(value);
  return value === null || value === undefined ? "" : undefined;
}

function own(record: Record<string, unknown>, key: string): unknown {
  return Object.hasOwn(record, key) ? record[key] : null;
}

function listAt(row: unknown, index: number): unknown[] {
  if (Array.isArray(row)) return row;
  throw invalid("data", `Row ${index + 1} must be a list of cells, as the first row is.`);
}

function refuseCell(path: string, name: string, row: number): never {
  const place = `Column ${quote(name)} has a list or an object in row ${row + 1}`;
  throw invalid(path, `${place}. A cell must be a number, a text, true, false or null.`);
}

function invalid(path: string, message: string): TemperaError {
  return faultAt("invalid_data", path.slice(0, 200), message);
}

function notJson(subject: string, error: unknown): TemperaError {
  const wayOut = "Correct it, or set format.delimiter if it is delimited text.";
  return new TemperaError("invalid_data", `${subject} is not valid JSON: ${messageOf(error)}. ${wayOut}`);
}
