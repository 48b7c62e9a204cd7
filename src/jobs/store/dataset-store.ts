/** Data sets: tables that an owner uploads once and fits many times. */
import type { Dataset, PageQuery } from "../../spec/job.js";
import { asBuffer, FORMAT_VERSION } from "../../storage/bytes.js";
import type { BlobRef } from "../blobs/blobs.js";
import { keys, newId } from "../redis/keys.js";
import { type Command, EVEN_IF_FULL, type Guard, joined, type Transaction } from "../redis/transaction.js";
import { type Allowance, roomInQuota, roomInRedis } from "../tenants/admission.js";
import { type Holding, priceOf, rebook } from "../tenants/ledger.js";
import type { Database } from "./database.js";
import { pageOf } from "./indexes.js";
import { parseRecord } from "./job-record.js";
import { releaseTable, type StoredTable, sizeOfTable, withTable } from "./tables.js";
import { expiryAfter } from "./transitions.js";

export interface DatasetRecord {
  format: number;
  id: string;
  owner: string;
  table: string;
  rows: number;
  /** Empty if they are in `blob`. */
  columns: Dataset["columns"];
  blob?: BlobRef;
  sheet?: string;
  createdAt: number;
  expiresAt: number | null;
  /** A record of format 1 lacks this until it is entered in its owner's list and sum. */
  entry?: { sequence: number; columnCount: number; tableBytes: number; bytes: number };
}

const MOST_COLUMN_BYTES_IN_REDIS = 16_384;

export class DatasetStore {
  constructor(private readonly database: Database) {}

  async create(
    about: Pick<DatasetRecord, "owner" | "rows" | "columns" | "sheet">,
    table: StoredTable,
    keepMilliseconds: number,
    allowance: Allowance,
  ): Promise<DatasetRecord> {
    const { database } = this;
    const { redis, blobs } = database;
    const { owner } = about;
    const id = newId();
    const columns = Buffer.from(JSON.stringify(about.columns));
    const isLarge = blobs.isInUse && columns.length > MOST_COLUMN_BYTES_IN_REDIS;
    const upload = database.pendingUpload({ kind: "dataset", id }, isLarge ? { columns } : {});
    const sizes = { columnCount: about.columns.length, tableBytes: table.bytes.length, bytes: columns.length };
    const entry = { sequence: await redis.incr(keys.sequence), ...sizes };
    const dates = { createdAt: Date.now(), expiresAt: expiryAfter(keepMilliseconds) };
    const whole = { ...about, ...dates, format: FORMAT_VERSION, id, table: table.hash, entry };
    for (;;) {
      const bytes = await priceOf(redis, holdingOf(whole));
      const room = await Promise.all([roomInQuota(redis, owner, bytes, allowance), roomInRedis(database, bytes)]);
      const { pieces, guards } = await upload.stage();
      const record = isLarge ? { ...whole, columns: [], blob: pieces.columns.blob } : whole;
      const insert = async (link: Transaction): Promise<boolean> =>
        database.commit({ guards: [...guards, ...room.flat()] }, await this.change(undefined, record), link);
      if (await withTable(database, table, id, insert)) return whole;
    }
  }

  async read(id: string): Promise<DatasetRecord | undefined> {
    return (await this.readGuarded(id))?.record;
  }

  /** The record with its columns, wherever they are kept. */
  async whole(record: DatasetRecord): Promise<DatasetRecord> {
    if (!record.blob) return record;
    return { ...record, columns: JSON.parse(asBuffer(await this.database.blobs.read(record.blob)).toString()) };
  }

  async list(owner: string, query: PageQuery): Promise<{ datasets: DatasetRecord[]; next: string | null }> {
    const { ids, next } = await pageOf(this.database.redis, keys.datasetsOf(owner), query);
    const records = await Promise.all(ids.map((id) => this.read(id)));
    return { datasets: records.filter((record) => record !== undefined), next };
  }

  /** Enters a data set in its owner's list and sum, if it is not there yet, and passes it to `heir` if one is named. */
  async enter(id: string, heir?: string): Promise<void> {
    for (let found = await this.readGuarded(id); found; found = await this.readGuarded(id)) {
      const { record, unchanged } = found;
      if (record.entry && !heir) return;
      const after = { ...record, owner: heir ?? record.owner, entry: record.entry ?? (await this.entryOf(record)) };
      if (await this.database.commit(EVEN_IF_FULL, { guards: [unchanged] }, await this.change(record, after))) return;
    }
  }

  async remove(id: string): Promise<void> {
    const { database } = this;
    for (let found = await this.readGuarded(id); found; found = await this.readGuarded(id)) {
      const { record, unchanged } = found;
      const isRemoved = await database.commit(
        { guards: [unchanged], commands: [["UNLINK", keys.dataset(id)]] },
        await this.change(record, undefined),
        await releaseTable(database, record.table, id),
        database.blobs.discard(record.blob ? [record.blob.key] : []),
      );
      if (isRemoved) return;
    }
  }

  private async readGuarded(id: string): Promise<{ record: DatasetRecord; unchanged: Guard } | undefined> {
    const text = await this.database.redis.get(keys.dataset(id));
    if (text === null) return undefined;
    return { record: parseRecord(text), unchanged: { read: ["GET", keys.dataset(id)], gives: text } };
  }

  private async entryOf({ table, columns }: DatasetRecord): Promise<DatasetRecord["entry"]> {
    const { redis } = this.database;
    const [sequence, tableBytes] = await Promise.all([redis.incr(keys.sequence), sizeOfTable(redis, table)]);
    return { sequence, columnCount: columns.length, tableBytes, bytes: Buffer.byteLength(JSON.stringify(columns)) };
  }

  /** The part of a transaction that writes a record and keeps the indexes and sums in step with it. */
  private async change(before?: DatasetRecord, after?: DatasetRecord): Promise<Transaction> {
    const expiry = keys.due("dataset-expiry");
    const commands: Command[] = [];
    if (before) commands.push(["ZREM", keys.datasetsOf(before.owner), before.id], ["ZREM", expiry, before.id]);
    if (after) {
      const { id, owner, entry, expiresAt } = after;
      commands.push(["SET", keys.dataset(id), JSON.stringify(after)]);
      commands.push(["ZADD", keys.datasetsOf(owner), entry?.sequence ?? 0, id]);
      if (expiresAt !== null) commands.push(["ZADD", expiry, expiresAt, id]);
    }
    const [old, fresh] = [before, after].map((record) => record?.entry && holdingOf(record));
    return joined({ commands }, await rebook(this.database.redis, old, fresh));
  }
}

function holdingOf({ owner, table, entry }: DatasetRecord): Holding {
  return { owner, table, tableBytes: entry?.tableBytes ?? 0, bytes: entry?.bytes ?? 0, reservedBytes: 0 };
}
