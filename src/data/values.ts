/**
 * The numbers of one column. They are doubles, or a byte each if the table is wide and they are small whole numbers, as
 * genotypes are. Every function here gives the same for both. Nobody changes a column's numbers once it is made.
 */
import { ByteColumn, NO_VALUE } from "../math/kernels/byte-column.js";

/** Each byte is a place in `NUMBER_OF_BYTE`. It is wrapped, so that no byte is taken for the number that it stands for. */
export interface Packed {
  bytes: Uint8Array;
}

/** A gap is NaN. */
export type Values = Float64Array | Packed;

/** A column, or anything else that has such numbers. */
export interface Holder {
  values: Values;
}

/** A table of so many columns is packed. A narrower one has no need, and is quicker to use as doubles. */
export const FEWEST_PACKED_COLUMNS = 256;

const ZERO = 127;
const GAP = NO_VALUE;
const NUMBER_OF_BYTE = Float64Array.from({ length: 256 }, (_, byte) => (byte === GAP ? Number.NaN : byte - ZERO));

const inKernels = new ByteColumn();

/** The byte for a gap or for a whole number from -127 to 127, and -1 for any other number. */
export function byteOf(value: number): number {
  const byte = (value | 0) + ZERO;
  if (byte - ZERO === value) return byte >>> 0 < GAP ? byte : -1;
  return Number.isNaN(value) ? GAP : -1;
}

/** Writes the numbers to `bytes` and returns those, or returns the numbers as they are if one has no byte. */
export function packed(numbers: Float64Array, bytes: Uint8Array = new Uint8Array(numbers.length)): Values {
  for (let row = 0; row < numbers.length; row++) {
    const byte = byteOf(numbers[row]);
    if (byte < 0) return numbers;
    bytes[row] = byte;
  }
  return { bytes };
}

export function isPacked(values: Values): values is Packed {
  return !ArrayBuffer.isView(values);
}

export function lengthOf({ values }: Holder): number {
  return isPacked(values) ? values.bytes.length : values.length;
}

export function numberAt({ values }: Holder, row: number): number {
  return isPacked(values) ? NUMBER_OF_BYTE[values.bytes[row]] : values[row];
}

/** Packed numbers are written out on each call, to `room` if that is given. A pass over a whole table should give it. */
export function numbersOf({ values }: Holder, room?: Float64Array): Float64Array {
  if (!isPacked(values)) return values;
  const out = room ?? new Float64Array(values.bytes.length);
  inKernels.load(values.bytes).writeLookedUp(out, NUMBER_OF_BYTE, Number.NaN);
  return out;
}

/** The numbers of some rows, with `fill` in each gap. */
export function numbersOn(
  { values }: Holder,
  rows: Int32Array,
  fill: number = Number.NaN,
  out: Float64Array = new Float64Array(rows.length),
): Float64Array {
  if (isPacked(values)) inKernels.load(values.bytes, rows).writeLookedUp(out, NUMBER_OF_BYTE, fill);
  else {
    for (let i = 0; i < rows.length; i++) {
      const value = values[rows[i]];
      out[i] = Number.isNaN(value) ? fill : value;
    }
  }
  return out;
}

/** Numbers made from the column's own, which are packed if those were and they can be. */
export function remade(column: Holder, make: (numbers: Float64Array) => Float64Array): Values {
  const numbers = make(numbersOf(column));
  return isPacked(column.values) ? packed(numbers) : numbers;
}

export interface Summary {
  gaps: number;
  /** Infinity and -Infinity if there is no number. */
  least: number;
  most: number;
  isWhole: boolean;
}

const summaries = new WeakMap<Values, Summary>();

/** It takes one pass, the first time that it is asked for. */
export function summaryOf({ values }: Holder): Summary {
  let summary = summaries.get(values);
  if (!summary) {
    summary = isPacked(values) ? summaryOfBytes(values.bytes) : summaryOfDoubles(values);
    summaries.set(values, summary);
  }
  return summary;
}

function summaryOfDoubles(numbers: Float64Array): Summary {
  let gaps = 0;
  let least = Number.POSITIVE_INFINITY;
  let most = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row];
    if (value < least) least = value;
    if (value > most) most = value;
    if (Number.isNaN(value)) gaps++;
  }
  let row = 0;
  while (row < numbers.length && !(numbers[row] > Math.floor(numbers[row]))) row++;
  return { gaps, least, most, isWhole: row === numbers.length };
}

function summaryOfBytes(bytes: Uint8Array): Summary {
  const { least, most } = inKernels.load(bytes);
  const gaps = inKernels.count(GAP);
  if (least === GAP) return { ...summaryOfDoubles(new Float64Array(0)), gaps };
  return { gaps, least: least - ZERO, most: most - ZERO, isWhole: true };
}

/** The different numbers, of which it gathers no more than one past `enough`. */
export function distinctOf(column: Holder, enough: number): Set<number> {
  const { least, most, isWhole } = summaryOf(column);
  const possible = Math.min(enough + 1, isWhole ? most - least + 1 : Number.POSITIVE_INFINITY);
  const seen = new Set<number>();
  for (let row = 0, rows = lengthOf(column); row < rows && seen.size < possible; row++) {
    const value = numberAt(column, row);
    if (!Number.isNaN(value)) seen.add(value);
  }
  return seen;
}

/** So many whole numbers in a row. */
export interface Span {
  least: number;
  count: number;
}

/** The span that holds all of a column's numbers, if they are whole. */
export function spanOf(column: Holder): Span | undefined {
  const { least, most, isWhole } = summaryOf(column);
  return isWhole && Number.isSafeInteger(least) && Number.isSafeInteger(most)
    ? { least, count: most - least + 1 }
    : undefined;
}

/** Writes each row's place in the column's span, and the span's count for a gap. */
export function codesOn({ values }: Holder, rows: Int32Array, { least, count }: Span, out: Uint8Array): void {
  if (isPacked(values)) inKernels.load(values.bytes, rows).writeLowered(out, least + ZERO, count);
  else for (let i = 0; i < rows.length; i++) out[i] = Number.isNaN(values[rows[i]]) ? count : values[rows[i]] - least;
}

/** Numbers, among which a gap is NaN, and how much each counts. */
export interface Weighted {
  numbers: Float64Array;
  weights: Float64Array;
}

/** Up to so many different bytes, a pass of a kernel for each is quicker than one loop for all. */
const FEW_BYTES = 16;
const weightOfByte = new Float64Array(256);

/**
 * Gives the numbers of any column on some rows, which have these weights, for a sum or a mean to be taken. Packed numbers
 * come once each, with the weight of all their rows. The numbers are the caller's to change, until the next call.
 */
export function weigherOn(rows: Int32Array, weights: Float64Array): (column: Holder) => Weighted {
  const [room, areOnes] = [new Float64Array(rows.length), weights.every((weight) => weight === 1)];
  return (column: Holder): Weighted => {
    const { values } = column;
    if (!isPacked(values)) return { numbers: numbersOn(column, rows, Number.NaN, room), weights };
    const [{ bytes }, possible] = [values, bytesIn(column)];
    if (areOnes && possible.length <= FEW_BYTES) {
      inKernels.load(bytes, rows);
      for (const byte of possible) weightOfByte[byte] = inKernels.count(byte);
    } else {
      weightOfByte.fill(0);
      for (let i = 0; i < rows.length; i++) weightOfByte[bytes[rows[i]]] += weights[i];
    }
    const used = possible.filter((byte) => weightOfByte[byte] > 0);
    return {
      numbers: new Float64Array(used.map((byte) => NUMBER_OF_BYTE[byte])),
      weights: new Float64Array(used.map((byte) => weightOfByte[byte])),
    };
  };
}

/** Those that a packed column may hold, in order. */
function bytesIn(column: Holder): number[] {
  const { gaps, least, most } = summaryOf(column);
  const bytes: number[] = [];
  for (let value = least; value <= most; value++) bytes.push(value + ZERO);
  if (gaps > 0) bytes.push(GAP);
  return bytes;
}
