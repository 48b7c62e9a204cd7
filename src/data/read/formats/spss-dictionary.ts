/** Reads what an SPSS file says of its variables. The layout is that of "System File Format" in PSPP's manual. */
import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import type { Cell } from "../cells.js";
import { decodeAs } from "../charset.js";
import type { Cursor } from "./cursor.js";

export interface SpssVariable {
  name: string;
  /** The first of its 8-byte slots in a row. */
  slot: number;
  /** The bytes of a text, or 0 for a number. */
  width: number;
  /** The code of its display format. */
  display: number;
  isMissing: (cell: Cell) => boolean;
  labels?: Map<Cell, string>;
  corrected?: string;
}

export interface Dictionary {
  variables: SpssVariable[];
  slots: number;
  text: (bytes: Buffer) => string;
}

interface Declared {
  name: Buffer;
  width: number;
  display: number;
  /** With `hasRange`, the first two are the ends of a range. */
  missing: Buffer[];
  hasRange: boolean;
  labels?: Label[];
}

type Label = [value: Buffer, label: Buffer];

const RECORD = { variable: 2, labels: 3, labelled: 4, document: 6, extension: 7, end: 999 };
const EXTENSION = { machine: 3, longNames: 13, longTexts: 14, encoding: 20, textLabels: 21, textGaps: 22 };
/** A text of more than 255 bytes is stored as one variable for every so many. */
const SEGMENT = 252;

export function readDictionary(file: Cursor, encoding: string | undefined): Dictionary {
  const slots: Declared[] = [];
  const extensions = new Map<number, Buffer>();
  for (let type = file.signed(4); type !== RECORD.end; type = file.signed(4)) {
    if (type === RECORD.variable) slots.push(readVariable(file));
    else if (type === RECORD.labels) readLabels(file, slots);
    else if (type === RECORD.document) file.skip(80 * file.signed(4));
    else if (type === RECORD.extension) extensions.set(file.signed(4), file.take(file.signed(4) * file.signed(4)));
    else file.refuse(`it has a record of type ${type}`);
  }
  file.skip(4);

  const known = encoding ?? statedEncoding(file, extensions);
  const text = (bytes: Buffer): string =>
    decodeAs(bytes, known ?? (isUtf8(bytes) ? "utf-8" : "windows-1252"))
      .replaceAll("\0", "")
      .trimEnd();
  const pairs = (extension: number): Map<string, string> => {
    const entries = text(extensions.get(extension) ?? Buffer.alloc(0)).split("\t");
    return new Map(entries.map((entry) => entry.split("=", 2) as [string, string]));
  };
  const [longNames, longWidths] = [pairs(EXTENSION.longNames), pairs(EXTENSION.longTexts)];

  const variables: SpssVariable[] = [];
  const labelSets = new Map<Label[], Map<Cell, string>>();
  let segmentsLeft = 0;
  for (const [slot, declared] of slots.entries()) {
    if (declared.width < 0 || segmentsLeft-- > 0) continue;
    const name = text(declared.name);
    const width = declared.width > 0 ? Number(longWidths.get(name)) || declared.width : 0;
    segmentsLeft = width > 255 ? Math.ceil(width / SEGMENT) - 1 : 0;
    const cellOf = (bytes: Buffer): Cell => (width === 0 ? file.over(bytes).double() : text(bytes));
    const codes = declared.missing.map(cellOf);
    const [low, high] = declared.hasRange ? codes.splice(0, 2) : [];
    const isMissing = (cell: Cell): boolean => codes.includes(cell) || (cell >= low && cell <= high);
    const given = declared.labels;
    if (given && !labelSets.has(given)) {
      labelSets.set(given, new Map(given.map(([value, label]) => [cellOf(value), text(label)])));
    }
    const labels = given && labelSets.get(given);
    variables.push({ name: longNames.get(name) ?? name, slot, width, display: declared.display, isMissing, labels });
  }
  const record = (extension: number): Cursor => file.over(extensions.get(extension) ?? Buffer.alloc(0));
  declareLongTexts(variables, record(EXTENSION.textLabels), record(EXTENSION.textGaps), text);
  return { variables, slots: slots.length, text };
}

/** Texts of more than 8 bytes have their labels and their missing values in records of their own. */
function declareLongTexts(variables: SpssVariable[], labels: Cursor, gaps: Cursor, text: Dictionary["text"]): void {
  const byName = new Map(variables.map((variable) => [variable.name.toLowerCase(), variable]));
  const counted = (record: Cursor): string => text(record.take(record.signed(4)));
  const declare = (name: string, facts: Partial<SpssVariable>): void => {
    Object.assign(byName.get(name.toLowerCase()) ?? {}, facts, {
      corrected: "the labels and missing values of long texts",
    });
  };
  while (labels.left > 0) {
    const name = counted(labels);
    labels.skip(4);
    declare(name, { labels: new Map(labels.list(labels.signed(4), () => [counted(labels), counted(labels)])) });
  }
  while (gaps.left > 0) {
    const [name, count, length] = [counted(gaps), gaps.unsigned(1), gaps.take(4)];
    const codes = gaps.list(count, (): Cell => {
      // Older releases of PSPP repeat the length before each value.
      if (gaps.bytes.subarray(gaps.at, gaps.at + 4).equals(length)) gaps.skip(4);
      return text(gaps.take(gaps.over(length).signed(4)));
    });
    declare(name, { isMissing: (cell) => codes.includes(cell) });
  }
}

function readVariable(file: Cursor): Declared {
  const [width, hasLabel, missingCount, format] = file.list(5, () => file.signed(4));
  const name = file.take(8);
  if (hasLabel) file.skip(4 * Math.ceil(file.signed(4) / 4));
  const missing = file.list(Math.min(3, Math.abs(missingCount)), () => file.take(8));
  return { name, width, display: (format >> 16) & 0xff, missing, hasRange: missingCount < 0 };
}

function readLabels(file: Cursor, slots: Declared[]): void {
  const labels = file.list(file.signed(4), (): Label => {
    const [value, length] = [file.take(8), file.unsigned(1)];
    return [value, file.take(8 * Math.ceil((length + 1) / 8) - 1).subarray(0, length)];
  });
  if (file.signed(4) !== RECORD.labelled) file.refuse("some labels belong to no variable");
  for (const place of file.list(file.signed(4), () => file.signed(4))) {
    if (slots[place - 1]) slots[place - 1].labels = labels;
  }
}

function statedEncoding(file: Cursor, extensions: Map<number, Buffer>): string | undefined {
  const machine = extensions.get(EXTENSION.machine);
  const codePage = machine?.length === 32 ? file.over(machine.subarray(28)).signed(4) : 0;
  const names = [extensions.get(EXTENSION.encoding)?.toString() ?? "", codePage === 65_001 ? "utf-8" : `cp${codePage}`];
  return names.find((name) => /^(?:utf|windows|cp|iso|gb|big|euc|shift|koi)/i.test(name) && iconv.encodingExists(name));
}
