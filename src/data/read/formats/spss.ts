/** Reads SPSS's .sav and .zsav files, with their value labels, dates and declared missing values. */
import { checkLimit, type Limits, MEGABYTE } from "../../../spec/limits.js";
import type { Format } from "../../../spec/spec.js";
import { type Cell, type Frame, momentCell } from "../cells.js";
import { Cursor } from "./cursor.js";
import { type Dictionary, readDictionary, type SpssVariable } from "./spss-dictionary.js";
import { checkSize, type TypedColumn, typedFrame } from "./typed-columns.js";
import { inflate, UNPACKED } from "./unpack.js";

const HEADER_SIZE = 176;
const SLOT = 8;
const COMPRESSION = { none: 0, codes: 1, zlib: 2 };
/** A code from 1 to 251 is a small whole number, plus the file's bias. */
const CODE = { padding: 0, end: 252, literal: 253, spaces: 254, missing: 255 };
const SYSTEM_MISSING = -Number.MAX_VALUE;
/** DATE, DATETIME, ADATE, JDATE, MOYR, QYR, WKYR, EDATE, SDATE and YMDHMS, which count seconds from the epoch. */
const DATE_DISPLAYS = new Set([20, 22, 23, 24, 28, 29, 30, 38, 39, 41]);
const EPOCH = Date.UTC(1582, 9, 14);

export function isSpss(bytes: Buffer): boolean {
  return /^\$FL[23]@\(#\)/.test(bytes.toString("latin1", 0, 8));
}

export function spssFrame(bytes: Buffer, format: Format, limits: Limits): Frame {
  const file = new Cursor(bytes, "SPSS");
  file.skip(64);
  file.isLittleEndian = file.take(4)[0] !== 0;
  const [, compression, weightSlot, statedRows] = file.list(4, () => file.signed(4));
  const bias = file.double();
  file.skip(HEADER_SIZE - file.at);
  const dictionary = readDictionary(file, format.encoding);
  const { variables, slots } = dictionary;
  if (variables.length === 0) file.refuse("it has no variables");
  checkSize(statedRows, variables.length, limits);

  const stored = compression === COMPRESSION.zlib ? inflateBlocks(file, limits) : file.take(file.left);
  const data = file.over(compression === COMPRESSION.none ? stored : expand(file.over(stored), bias, limits));
  const rowsHeld = Math.floor(data.left / (SLOT * slots));
  if (statedRows > rowsHeld) file.refuse(`it holds ${rowsHeld} of its ${statedRows} rows`);
  const rows = statedRows < 0 ? rowsHeld : statedRows;
  checkSize(rows, variables.length, limits);
  return typedFrame(
    variables.map((variable) => ({
      ...columnOf(variable, dictionary, data),
      isWeight: variable.slot === weightSlot - 1,
    })),
    rows,
    limits,
  );
}

function columnOf(variable: SpssVariable, { slots, text }: Dictionary, data: Cursor): TypedColumn {
  const { name, slot, width, display, isMissing, labels, corrected } = variable;
  const cellAt = (row: number): Cell => {
    data.at = SLOT * (row * slots + slot);
    const cell = width === 0 ? data.double() : text(joinSegments(data, width));
    if (isMissing(cell)) return "";
    if (typeof cell === "string") return cell;
    return Number.isFinite(cell) && cell !== SYSTEM_MISSING ? cell : "";
  };
  const convert = DATE_DISPLAYS.has(display)
    ? (seconds: number): Cell => momentCell(EPOCH + 1000 * seconds)
    : undefined;
  return { name, cellAt, labels, convert, corrected };
}

/** A long text lies in segments of 255 bytes, each padded to 256. */
function joinSegments(data: Cursor, width: number): Buffer {
  if (width <= 255) return data.take(width);
  const segment = (at: number): Buffer => data.take(Math.min(256, width - 255 * at)).subarray(0, 255);
  return Buffer.concat(data.list(Math.ceil(width / 255), segment));
}

/** The blocks of a .zsav file, which a trailer lists. */
function inflateBlocks(file: Cursor, limits: Limits): Buffer {
  const [, trailerAt] = file.list(3, () => file.unsigned(8));
  const trailer = file.over(file.bytes.subarray(trailerAt));
  trailer.skip(20);
  let size = 0;
  const blocks = trailer.list(trailer.signed(4), () => {
    trailer.skip(20);
    const block = inflate(file.take(trailer.unsigned(4)), "SPSS", limits);
    size += block.length;
    checkLimit(limits, "uploadMegabytes", size / MEGABYTE, UNPACKED);
    return block;
  });
  return Buffer.concat(blocks);
}

/** Undoes the compression in which eight codes stand before the literal slots that they call for. */
function expand(packed: Cursor, bias: number, limits: Limits): Buffer {
  const forEachSlot = (visit: (code: number, literalAt: number) => void): void => {
    for (packed.at = 0; packed.left >= SLOT; ) {
      for (const code of packed.take(SLOT)) {
        if (code === CODE.end) return;
        if (code !== CODE.padding) visit(code, code === CODE.literal ? packed.skip(SLOT) : 0);
      }
    }
  };
  let size = 0;
  forEachSlot(() => {
    size += SLOT;
  });
  checkLimit(limits, "uploadMegabytes", size / MEGABYTE, UNPACKED);
  const slots = Buffer.alloc(size, " ");
  const view = new DataView(slots.buffer, slots.byteOffset, size);
  let at = 0;
  forEachSlot((code, literalAt) => {
    if (code === CODE.literal) packed.bytes.copy(slots, at, literalAt, literalAt + SLOT);
    else if (code !== CODE.spaces) {
      view.setFloat64(at, code === CODE.missing ? SYSTEM_MISSING : code - bias, packed.isLittleEndian);
    }
    at += SLOT;
  });
  return slots;
}
