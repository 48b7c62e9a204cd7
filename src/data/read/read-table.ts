/** Reads a file or inline data into a table, telling each kind of file by its content. */

import { faultAt, messageOf, TemperaError } from "../../spec/errors.js";
import { checkLimit, type Limits, MEGABYTE } from "../../spec/limits.js";
import { isRecord } from "../../spec/parse.js";
import type { Format } from "../../spec/spec.js";
import { asBuffer } from "../../storage/bytes.js";
import type { ReadOptions } from "../read-options.js";
import type { Table } from "../table.js";
import { tableOf } from "./build.js";
import type { Grid } from "./cells.js";
import { decodeText } from "./charset.js";
import { delimitedGrid } from "./delimited.js";
import { archiveRefusal, refusal, refuseForeignFile } from "./formats/foreign.js";
import { readInIsolation } from "./formats/isolation.js";
import { columnsFrame, jsonTable, looksLikeJson, rowsFrame } from "./formats/json.js";
import type { WorkbookKind } from "./formats/sheets.js";
import { isSpss, spssFrame } from "./formats/spss.js";
import { isStata, stataFrame } from "./formats/stata.js";
import { inflate, listArchive, unzip } from "./formats/unpack.js";
import type { Instructions } from "./instructions.js";

/** Enough for a workbook inside an archive, which a client then compressed. */
const MOST_LAYERS = 3;
const WORKBOOK_PARTS: [path: string, kind: WorkbookKind][] = [
  ["xl/workbook.xml", ".xlsx"],
  ["xl/workbook.bin", ".xlsb"],
  ["content.xml", ".ods"],
];

/** `onDecoded` is called if the file is text, once its bytes are needed no more. */
export function readFile(
  bytes: Uint8Array,
  format: Format,
  limits: Limits,
  training?: ReadOptions,
  onDecoded?: () => void,
): Promise<Table> {
  return withCodedErrors(() => open(bytes, { format, limits, training }, 0, onDecoded));
}

/** `data` is `{csv}`, `{columns}` or `{rows}`, and need not have been checked. */
export function readInline(data: unknown, format: Format, limits: Limits, training?: ReadOptions): Promise<Table> {
  return withCodedErrors(() => tableOf(openInline(data, format, limits), { format, limits, training }));
}

async function withCodedErrors(read: () => Table | Promise<Table>): Promise<Table> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof TemperaError) throw error;
    // The engine has bounds of its own, on the length of a string and the size of a map.
    const code = error instanceof RangeError ? "too_large" : "invalid_data";
    throw new TemperaError(code, `The data could not be read: ${messageOf(error)}.`);
  }
}

async function open(
  content: Uint8Array,
  instructions: Instructions,
  layers: number,
  onDecoded?: () => void,
): Promise<Table> {
  const { format, limits, training } = instructions;
  checkLimit(limits, "uploadMegabytes", content.length / MEGABYTE, "The file");
  if (layers > MOST_LAYERS) throw refusal({ kind: "packed many times over", wayOut: "Unpack it and send the table." });
  const bytes = asBuffer(content);
  const start = bytes.toString("latin1", 0, 16);
  if (start.startsWith("\x1f\x8b")) return open(inflate(bytes, "gzip", limits), instructions, layers + 1);
  if (start.startsWith("PK\x03\x04")) return openArchive(bytes, instructions, layers);
  if (start.startsWith("\xd0\xcf\x11\xe0")) return readInIsolation({ kind: ".xls", bytes, ...instructions });
  if (start.startsWith("PAR1\x15")) return readInIsolation({ kind: "Parquet", bytes, ...instructions });
  if (isSpss(bytes)) return tableOf(spssFrame(bytes, format, limits), instructions);
  if (isStata(bytes)) return tableOf(stataFrame(bytes, format, limits), instructions);
  refuseForeignFile(bytes);

  const decoded = decodeText(bytes, format.encoding, training?.encoding);
  onDecoded?.();
  const text = unwrap(decoded.text);
  const isJson = format.delimiter === undefined && looksLikeJson(text);
  const grid = isJson ? jsonTable(text, instructions) : delimitedGrid(text, format, limits);
  return tableOf({ ...grid, encoding: decoded.codePage }, instructions);
}

function openArchive(bytes: Buffer, instructions: Instructions, layers: number): Promise<Table> {
  const { paths, size } = listArchive(bytes, instructions.limits);
  const kind = WORKBOOK_PARTS.find(([part]) => paths.includes(part))?.[1];
  // OpenDocument states its type near the start, uncompressed.
  const isOtherDocument = kind === ".ods" && /opendocument\.(?!spreadsheet)/.test(bytes.toString("latin1", 0, 100));
  if (kind && !isOtherDocument) return readInIsolation({ kind, bytes, ...instructions }, size);
  const files = unzip(bytes, instructions.limits);
  if (files.size > 1) throw archiveRefusal([...files.keys()]);
  return open([...files.values()][0], instructions, layers + 1);
}

function openInline(data: unknown, format: Format, limits: Limits): Grid {
  const [key, value] = isRecord(data) && Object.keys(data).length === 1 ? Object.entries(data)[0] : [];
  if (key === "columns") return columnsFrame(value, limits);
  if (key === "rows") return rowsFrame(value, limits);
  if (key !== "csv")
    throw faultAt("invalid_data", "data", "Give data as an object with one key: csv, columns or rows.");
  if (typeof value !== "string") throw faultAt("invalid_data", "data.csv", "Give csv as the text of a file.");
  checkLimit(limits, "uploadMegabytes", Buffer.byteLength(value) / MEGABYTE, "The data");
  return delimitedGrid(unwrap(value).replaceAll("\0", ""), format, limits);
}

/** Removes a byte-order mark, and the code fence around text copied from Markdown. Lines keep their numbers. */
function unwrap(marked: string): string {
  const text = marked.startsWith("\uFEFF") ? marked.slice(1) : marked;
  const fence = /^```\w*(?=[\r\n])/.exec(text)?.[0];
  return fence && text.trimEnd().endsWith("\n```") ? text.slice(fence.length, text.lastIndexOf("```")) : text;
}
