/** What makes two requests for a job the same. */

import type { Column, Table } from "../../data/table.js";
import { numberAt } from "../../data/values.js";
import { hashOf } from "../../jobs/redis/keys.js";
import type { ParsedSpec } from "../../spec/spec.js";
import { decode } from "../../storage/bytes.js";
import type { Source } from "./source.js";

export interface Asked<Spec = ParsedSpec> {
  spec: Spec;
  source?: Source;
  /** Both are equal for requests that mean the same, however they were written. */
  specText: string;
  fingerprint: string;
}

export function askedOf<Spec>(spec: Spec, specText: string, source: Source | undefined): Asked<Spec> {
  const origin = source && ("dataset" in source ? source.dataset : source.hash);
  return { spec, source, specText, fingerprint: fingerprintOf(specText, origin) };
}

/** `origin` is a data set's id or a table's hash. Fingerprints are stored, so this is a stored format. */
export function fingerprintOf(specText: string, origin: string | undefined): string {
  return hashOf(specText + origin);
}

/** Whether two stored tables come from the same data, though different releases read it. */
export function holdSameCells(stored: [Uint8Array, Uint8Array]): boolean {
  const [one, other] = stored.map((bytes) => decode<Table>(bytes));
  return (
    one.rows === other.rows &&
    one.columns.length === other.columns.length &&
    one.columns.every((column, at) => isSameColumn(column, other.columns[at], one.rows))
  );
}

function isSameColumn(one: Column, other: Column, rows: number): boolean {
  const asText = one.type === "text" || other.type === "text";
  for (let row = 0; row < rows; row++)
    if (!Object.is(cellOf(one, row, asText), cellOf(other, row, asText))) return false;
  return one.name === other.name;
}

/** Months and durations, which were once left as text, keep the way in which they were written. */
function cellOf(column: Column, row: number, asText: boolean): string | number | undefined {
  if (column.type === "text") return column.levels[column.codes[row]];
  return asText && column.written ? column.written.levels[column.written.codes[row]] : numberAt(column, row);
}
