/** What Parquet has no type for, Arrow and pandas store as integers and describe in the file's metadata. */
import { Type, tableFromIPC } from "@uwdata/flechette";
import type { FileMetaData } from "hyparquet";
import { DAY, monthIndexOf } from "../dates.js";

export interface ArrowType {
  /** Of a duration: its units in a second. */
  perSecond?: number;
  /** Of a period: the moment at which the one with this ordinal starts. */
  startOf?: (ordinal: number) => number;
}

const UNITS = ["s", "ms", "us", "ns"];
const MILLISECONDS: Record<string, number> = { d: DAY, h: 3_600_000, min: 60_000, t: 60_000, s: 1000, ms: 1, l: 1 };
const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];

/** By the name of the column. */
export function arrowTypes({ key_value_metadata: entries = [] }: FileMetaData): Map<string, ArrowType> {
  const entry = (name: string): string | undefined => entries.find(({ key }) => key === name)?.value;
  const types = new Map<string, ArrowType>();
  const { columns = [] }: { columns?: Record<string, unknown>[] } = JSON.parse(
    entry("pandas")?.replaceAll(": NaN", ": null") ?? "{}",
  );
  for (const { field_name: name, numpy_type: type } of columns) {
    const [, kind, unit] = /^(period|timedelta64)\[\d*(.+)\]$/.exec(String(type).toLowerCase()) ?? [];
    if (kind === "period") types.set(String(name), { startOf: periodStart(unit) });
    else if (kind) types.set(String(name), { perSecond: 1000 ** UNITS.indexOf(unit) });
  }
  const schema = entry("ARROW:schema");
  const fields = schema ? tableFromIPC(new Uint8Array(Buffer.from(schema, "base64"))).schema.fields : [];
  for (const { name, type } of fields)
    if (type.typeId === Type.Duration) types.set(name, { perSecond: 1000 ** type.unit });
  return types;
}

/** pandas counts periods from 1970. A frequency such as "q-mar" or "w-sun" names the month or the day that ends one. */
function periodStart(frequency: string): ArrowType["startOf"] {
  const [unit, end] = frequency.split("-");
  const months = { y: 12, a: 12, q: 3, m: 1 }[unit];
  if (months) return (ordinal: number): number => Date.UTC(1970, months * ordinal + monthIndexOf(end ?? "dec") - 11);
  // 1970 began on a Thursday.
  if (unit === "w") return (ordinal: number): number => DAY * (7 * ordinal - 10 + WEEKDAYS.indexOf(end ?? "sun"));
  if (unit === "b") return (ordinal: number): number => DAY * (ordinal + 2 * Math.floor((ordinal + 3) / 5));
  const length = MILLISECONDS[unit];
  return length ? (ordinal: number): number => length * ordinal : undefined;
}
