/** Turns the values of a Parquet column into cells, by the column's type. */
import { isUtf8 } from "node:buffer";
import type { SchemaElement } from "hyparquet";
import { asBuffer } from "../../../storage/bytes.js";
import { type Cell, momentCell, toCell } from "../cells.js";
import type { ArrowType } from "./arrow-types.js";
import { fromSingle } from "./typed-columns.js";

interface Conversion {
  convert: (value: unknown) => Cell;
  corrected?: string;
}

const PER_SECOND: Record<string, number> = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };
const DAY_SECONDS = 86_400;

/** The library refuses intervals, and rounds long whole decimals, so those are asked for as they are stored. */
export function isReadRaw({ converted_type: type, scale }: SchemaElement): boolean {
  return type === "INTERVAL" || (type === "DECIMAL" && !scale);
}

/** `convert` is not for nulls. Times of day and durations count seconds. */
export function conversionOf(element: SchemaElement, values: unknown[], arrow: ArrowType = {}): Conversion {
  const { type, converted_type: converted, logical_type: logical } = element;
  const unit = logical?.type === "TIME" ? logical.unit : /^TIME_(.*)/.exec(converted ?? "")?.[1];
  const perSecond = unit ? PER_SECOND[unit] : arrow.perSecond;
  const { startOf } = arrow;
  if (perSecond)
    return { convert: (value) => Number(value) / perSecond, corrected: perSecond > 1 ? "times" : undefined };
  if (startOf) return { convert: (value) => momentCell(startOf(Number(value))), corrected: "periods" };
  if (type === "FLOAT") return { convert: (value) => toCell(fromSingle(Number(value))) };
  if (!values.some((value) => value instanceof Uint8Array)) return { convert: toCell };

  const bytesOf = (value: unknown): Buffer => asBuffer(value as Uint8Array);
  if (converted === "INTERVAL") return { convert: (value) => secondsOf(bytesOf(value)) };
  if (converted === "DECIMAL") return { convert: (value) => toCell(integerOf(bytesOf(value))) };
  const distinct = [...new Set(values)].filter((value) => value instanceof Uint8Array);
  const isText = distinct.every((bytes) => isUtf8(bytes) && !bytes.some((byte) => byte > 0 && byte < 9));
  const cellOf = (bytes: Buffer): Cell => (isText ? bytes.toString() : `\\x${bytes.toString("hex")}`);
  const cells = new Map<unknown, Cell>(distinct.map((bytes) => [bytes, cellOf(bytesOf(bytes))]));
  return {
    convert: (value) => cells.get(value) ?? "",
    corrected: isText && type === "BYTE_ARRAY" ? undefined : "bytes",
  };
}

/** Months, days and milliseconds. A month counts 30 days, as in SQL. */
function secondsOf(interval: Buffer): number {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => interval.readUInt32LE(at));
  return (30 * months + days) * DAY_SECONDS + milliseconds / 1000;
}

function integerOf(bigEndian: Buffer): bigint {
  return BigInt.asIntN(8 * bigEndian.length, BigInt(`0x0${bigEndian.toString("hex")}`));
}
