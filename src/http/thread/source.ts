/** Turns a request's data into a table to store, or into the name of a stored one. */

import { readFile, readInline } from "../../data/read/read-table.js";
import type { ReadOptions } from "../../data/read-options.js";
import type { Table } from "../../data/table.js";
import { hashOf } from "../../jobs/redis/keys.js";
import type { StoredTable } from "../../jobs/store/tables.js";
import { discard, freeGarbage, withSlowHeapGrowth } from "../../jobs/threads/garbage.js";
import { faultAt } from "../../spec/errors.js";
import type { Limits } from "../../spec/limits.js";
import { isRecord } from "../../spec/parse.js";
import type { Format } from "../../spec/spec.js";
import { encode } from "../../storage/bytes.js";

export type Source = StoredTable | { dataset: string };

/** A large file's bytes are used up. */
export function readTable(data: unknown, format: Format, limits: Limits, options?: ReadOptions): Promise<Table> {
  if (data === undefined) {
    throw faultAt(
      "invalid_spec",
      "data",
      "There is no data. Upload a file as data, or give data.csv, .columns or .rows.",
    );
  }
  if (data instanceof Uint8Array)
    return withSlowHeapGrowth(data.length, () =>
      readFile(data, format, limits, options, () => discard([data], data.length)),
    );
  const size = isRecord(data) && typeof data.csv === "string" ? data.csv.length : 0;
  return withSlowHeapGrowth(size, () => readInline(data, format, limits, options));
}

export function namesDataset(data: unknown): data is Record<string, unknown> {
  return !(data instanceof Uint8Array) && isRecord(data) && "dataset" in data;
}

export async function readSource(data: unknown, format: Format, limits: Limits): Promise<Source> {
  return namesDataset(data) ? datasetIn(data) : stored(await readTable(data, format, limits));
}

export function datasetIn(data: Record<string, unknown>): { dataset: string } {
  if (typeof data.dataset === "string" && Object.keys(data).length === 1) return { dataset: data.dataset };
  throw faultAt("invalid_spec", "data.dataset", "Give the id of a data set as a string, and nothing else in data.");
}

export function stored(table: Table): StoredTable {
  freeGarbage(8 * table.rows * table.columns.length);
  const bytes = encode(table);
  return { hash: hashOf(bytes), bytes };
}
