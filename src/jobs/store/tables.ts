/** Tables and model files, stored once under their hash and kept for as long as a job, a data set or a model uses them. */
import type { Redis } from "ioredis";
import { MEGABYTE } from "../../spec/limits.js";
import { LostBlob, type Memory } from "../blobs/blobs.js";
import { keys, newId } from "../redis/keys.js";
import { type Command, commit, joined, type Transaction } from "../redis/transaction.js";
import type { Database } from "./database.js";

/** Redis serves one command at a time, so a large table goes in pieces and other requests pass between them. */
const CHUNK_BYTES = 2 * MEGABYTE;
const UPLOAD_SECONDS = 600;

export interface StoredTable {
  hash: string;
  bytes: Uint8Array;
}

/** Commits a part of a transaction along with its own, and answers nothing if that is refused. */
type Use<T> = (link: Transaction) => Promise<T>;

/** Gives `use` the part of a transaction that makes `user` hold the table, having stored the table if it is new. */
export async function withTable<T>(database: Database, table: StoredTable, user: string, use: Use<T>): Promise<T> {
  const key = keys.table(table.hash);
  const { redis, blobs } = database;
  const blob = await redis.hget(key, "blob");
  if (blob && !(await blobs.has(JSON.parse(blob)))) await markLost(redis, table.hash, blob);
  const [exists, isLost] = await Promise.all([redis.exists(key), redis.hexists(key, "lost")]);
  const hold: Transaction = {
    guards: [
      { read: ["EXISTS", key], gives: exists },
      { read: ["HEXISTS", key, "lost"], gives: isLost },
    ],
    commands: [["SADD", keys.tableUsers(table.hash), user]],
  };
  if (exists && !isLost) return use(hold);
  const store = blobs.isInUse ? throughBlob : throughUpload;
  return store(database, table, (link) => use(joined(hold, link)));
}

/** The same part, for a table that is stored already. Undefined if it is not. */
export async function holdTable(redis: Redis, hash: string, user: string): Promise<Transaction | undefined> {
  const key = keys.table(hash);
  if (!(await redis.exists(key))) return undefined;
  return { guards: [{ read: ["EXISTS", key], gives: 1 }], commands: [["SADD", keys.tableUsers(hash), user]] };
}

/** The next upload of the same table is then stored, and serves all its users. */
async function markLost(redis: Redis, hash: string, blob: string): Promise<void> {
  const key = keys.table(hash);
  await commit(redis, { guards: [{ read: ["HGET", key, "blob"], gives: blob }], commands: [["HSET", key, "lost", 1]] });
}

async function throughBlob<T>(database: Database, { hash, bytes }: StoredTable, use: Use<T>): Promise<T> {
  const upload = database.pendingUpload({ kind: "table", id: hash }, { bytes });
  const { pieces, guards } = await upload.stage();
  const entry: Command = ["HSET", keys.table(hash), "size", bytes.length, "blob", JSON.stringify(pieces.bytes.blob)];
  const outcome = await use({ guards, commands: [entry, ["HDEL", keys.table(hash), "lost"]] });
  if (!outcome) await database.abandon(upload);
  return outcome;
}

/** The table is first written under a temporary key, which expires if the process dies. */
async function throughUpload<T>({ redis }: Database, { hash, bytes }: StoredTable, use: Use<T>): Promise<T> {
  const [table, upload] = [keys.table(hash), keys.upload(newId())];
  const chunks = Math.ceil(bytes.length / CHUNK_BYTES);
  try {
    for (let chunk = 0; chunk < chunks; chunk++) {
      const piece = bytes.subarray(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES);
      const commands: Command[] = [
        ["HSET", upload, "size", bytes.length, chunk, piece],
        ["EXPIRE", upload, UPLOAD_SECONDS],
      ];
      await commit(redis, { commands });
    }
    return await use({
      guards: [{ read: ["HLEN", upload], gives: chunks + 1 }],
      commands: [
        ["RENAMENX", upload, table],
        ["PERSIST", table],
      ],
    });
  } finally {
    redis.unlink(upload).catch(() => {});
  }
}

/** The part of a transaction in which `user` lets go of a table; the last to do so removes it. */
export async function releaseTable({ redis, blobs }: Database, hash: string, user: string): Promise<Transaction> {
  const [table, users] = [keys.table(hash), keys.tableUsers(hash)];
  const [count, blob] = await Promise.all([redis.scard(users), redis.hget(table, "blob")]);
  if (count > 1) return { guards: [{ read: ["SCARD", users], above: 1 }], commands: [["SREM", users, user]] };
  return joined(
    { guards: [{ read: ["SCARD", users], gives: count }], commands: [["UNLINK", users, table]] },
    blobs.discard(blob ? [JSON.parse(blob).key] : []),
  );
}

/** 0 if there is no such table. */
export async function sizeOfTable(redis: Redis, hash: string | null): Promise<number> {
  return hash === null ? 0 : Number(await redis.hget(keys.table(hash), "size"));
}

/** Undefined if the table has been removed. */
export async function loadTable(
  { redis, blobs }: Database,
  hash: string,
  Memory: Memory = ArrayBuffer,
): Promise<Uint8Array | undefined> {
  const [size, blob] = await redis.hmget(keys.table(hash), "size", "blob");
  if (size === null) return undefined;
  if (blob) {
    return blobs.read(JSON.parse(blob), Memory).catch(async (error): Promise<never> => {
      if (error instanceof LostBlob) await markLost(redis, hash, blob);
      throw error;
    });
  }
  const bytes = new Uint8Array(new Memory(Number(size)));
  for (let chunk = 0, filled = 0; filled < bytes.length; chunk++) {
    const piece = await redis.hgetBuffer(keys.table(hash), String(chunk));
    if (!piece) return undefined;
    bytes.set(piece, filled);
    filled += piece.length;
  }
  return bytes;
}
