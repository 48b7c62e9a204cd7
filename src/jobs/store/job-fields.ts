/** A job's bytes beside its record: each field lies in the job's Redis hash, or in a blob that the record points to. */

import type { Redis } from "ioredis";
import { LRUCache } from "lru-cache";
import { sum } from "../../math/statistics.js";
import { hasEnded } from "../../spec/job.js";
import { MEGABYTE } from "../../spec/limits.js";
import { asBuffer, FORMAT_VERSION } from "../../storage/bytes.js";
import { LostBlob } from "../blobs/blobs.js";
import type { PendingUpload, Staged } from "../blobs/pending-upload.js";
import { keys } from "../redis/keys.js";
import { type Command, joined, type Transaction } from "../redis/transaction.js";
import type { Holding } from "../tenants/ledger.js";
import type { PendingPart } from "./batch-parts.js";
import type { Database } from "./database.js";
import { type Fields, type JobField, type JobRecord, parseRecord, type StoredFields } from "./job-record.js";
import { sizeOfTable } from "./tables.js";

/** Every request for a job's status reads its spec, so that stays in Redis unless it is large, and is cached if it is. */
const LARGEST_SPEC_IN_REDIS = 16_384;
const largeSpecs: LRUCache<string, Buffer> = new LRUCache({
  maxSize: 16 * MEGABYTE,
  sizeCalculation: ({ length }) => length,
});

/** Fields on their way to a job: those for its hash, and those for the blob store. */
export interface PendingFields {
  inline: Record<string, Uint8Array>;
  upload: PendingUpload;
  part?: PendingPart;
}

export function pendingFieldsOf(database: Database, id: string, fields: Fields): PendingFields {
  const [inline, outside]: Record<string, Uint8Array>[] = [{}, {}];
  for (const [name, value = ""] of Object.entries(fields)) {
    const bytes = typeof value === "string" ? Buffer.from(value) : value;
    const staysInRedis = !database.blobs.isInUse || (name === "spec" && bytes.length <= LARGEST_SPEC_IN_REDIS);
    (staysInRedis ? inline : outside)[name] = bytes;
  }
  return { inline, upload: database.pendingUpload({ kind: "job", id }, outside) };
}

/** The record once it holds the pending fields. A release of format 1 must refuse one that points to a blob. */
export function withFields(record: JobRecord, { inline }: PendingFields, { pieces }: Staged): JobRecord {
  const stored: StoredFields = { ...record.stored, ...pieces };
  for (const [name, { length }] of Object.entries(inline)) stored[name as JobField] = { size: length };
  return {
    ...record,
    stored,
    format: Object.keys(pieces).length > 0 ? FORMAT_VERSION : record.format,
  };
}

/** The part of a transaction that drops the fields which a record had and has no longer, or has elsewhere. */
export function dropFields({ blobs }: Database, id: string, before: StoredFields, after: StoredFields): Transaction {
  const keysIn = (fields: StoredFields): string[] => Object.values(fields).flatMap((field) => field?.blob?.key ?? []);
  const isInRedis = (field: StoredFields[JobField]): boolean => field !== undefined && !field.blob;
  const gone = (Object.keys(before) as JobField[]).filter((name) => isInRedis(before[name]) && !isInRedis(after[name]));
  const kept = new Set(keysIn(after));
  return joined(
    { commands: gone.map((name): Command => ["HDEL", keys.job(id), name]) },
    blobs.discard(keysIn(before).filter((key) => !kept.has(key))),
  );
}

/** The record and some fields, as they were at one moment. Undefined if there is no such job. */
export async function readFields(
  database: Database,
  id: string,
  names: JobField[],
): Promise<{ record: JobRecord; values: (Buffer | null)[] } | undefined> {
  for (let lastText = ""; ; ) {
    const [bytes, ...inline] = await database.redis.hmgetBuffer(keys.job(id), "record", ...names);
    if (!bytes) return undefined;
    const text = bytes.toString();
    const record = parseRecord<JobRecord>(text);
    const reading = new Map<string, Promise<Uint8Array>>();
    const read = async (name: JobField, i: number): Promise<Buffer | null> => {
      const { blob, at = 0, size = 0 } = record.stored?.[name] ?? {};
      if (!blob) return inline[i];
      const cached = name === "spec" && largeSpecs.get(blob.key);
      if (cached) return cached;
      const whole = reading.get(blob.key) ?? database.blobs.read(blob);
      reading.set(blob.key, whole);
      // A buffer of its own can be moved to a thread.
      const value = asBuffer(size === blob.size ? await whole : (await whole).slice(at, at + size));
      if (name === "spec") largeSpecs.set(blob.key, value);
      return value;
    };
    try {
      return { record, values: await Promise.all(names.map(read)) };
    } catch (error) {
      // A blob that was replaced while it was being read is not lost.
      if (!(error instanceof LostBlob) || text === lastText) throw error;
      lastText = text;
    }
  }
}

/** The stored bytes of some fields, as far as the record tells. */
export function sizeOfFields({ stored = {} }: JobRecord, names: JobField[]): number {
  return sum(names.map((name) => stored[name]?.size ?? 0));
}

/** Whether the blob store has lost what the job cannot do without. One that has not ended computes the rest again. */
export async function hasLostData({ blobs }: Database, { status, error, stored = {} }: JobRecord): Promise<boolean> {
  if (error?.detail === new LostBlob().message) return true;
  const needed = hasEnded(status) ? Object.values(stored) : [stored.spec, stored.problem];
  const refs = new Map(needed.flatMap((field) => (field?.blob ? [[field.blob.key, field.blob]] : [])));
  return (await Promise.all([...refs.values()].map((ref) => blobs.has(ref)))).includes(false);
}

/** A record of format 1 with the sizes that it lacks. */
export async function measured(redis: Redis, record: JobRecord): Promise<JobRecord> {
  const names = (await redis.hkeys(keys.job(record.id))).filter((name) => name !== "record");
  const sizes = await Promise.all(names.map((name) => redis.hstrlen(keys.job(record.id), name)));
  const stored = Object.fromEntries(names.map((name, i) => [name, { size: sizes[i] }]));
  return { ...record, stored, tableBytes: await sizeOfTable(redis, record.table) };
}

/** Undefined for a record of format 1 that has not been measured, and so is in no sum. */
export function holdingOf(record: JobRecord | undefined): Holding | undefined {
  if (!record?.stored) return undefined;
  const { owner, table, tableBytes = 0, expectedBytes = 0, status, stored, batch } = record;
  const inParts = batch ? batch.summaryBytes + batch.resultBytes : 0;
  const bytes = inParts + sizeOfFields(record, Object.keys(stored) as JobField[]);
  return { owner, table, tableBytes, bytes, reservedBytes: hasEnded(status) ? 0 : Math.max(0, expectedBytes - bytes) };
}
