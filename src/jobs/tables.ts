/** Tables, stored once under their hash and kept for as long as a job or a data set uses them. */
import type { Redis } from "ioredis";
import { MEGABYTE } from "../spec/limits.js";
import { keys, newId } from "./keys.js";
import { commit, type Transaction } from "./transaction.js";

/** Redis serves one command at a time, so a large table goes in pieces and other requests pass between them. */
const CHUNK_BYTES = 2 * MEGABYTE;
const UPLOAD_SECONDS = 600;

export interface StoredTable {
  hash: string;
  bytes: Uint8Array;
}

/**
 * Gives `use` the part of a transaction that makes `user` hold the table. A new table is first written under a
 * temporary key, which expires if the process dies and is removed if the transaction is not made.
 */
export async function withTable<T>(
  redis: Redis,
  { hash, bytes }: StoredTable,
  user: string,
  use: (link: Transaction) => Promise<T>,
): Promise<T> {
  const table = keys.table(hash);
  const hold: Transaction["commands"] = [["SADD", keys.tableUsers(hash), user]];
  if (await redis.exists(table)) return use({ guards: [{ read: ["EXISTS", table], gives: 1 }], commands: hold });

  const upload = keys.upload(newId());
  const chunks = Math.ceil(bytes.length / CHUNK_BYTES);
  try {
    for (let chunk = 0; chunk < chunks; chunk++) {
      const piece = bytes.subarray(chunk * CHUNK_BYTES, (chunk + 1) * CHUNK_BYTES);
      const commands: Transaction["commands"] = [
        ["HSET", upload, "size", bytes.length, chunk, piece],
        ["EXPIRE", upload, UPLOAD_SECONDS],
      ];
      await commit(redis, { guards: [], commands });
    }
    return await use({
      guards: [{ read: ["HLEN", upload], gives: chunks + 1 }],
      commands: [...hold, ["RENAMENX", upload, table], ["PERSIST", table]],
    });
  } finally {
    redis.unlink(upload).catch(() => {});
  }
}

/** The part of a transaction in which `user` lets go of a table; the last to do so removes it. */
export async function releaseTable(redis: Redis, hash: string, user: string): Promise<Transaction> {
  const users = keys.tableUsers(hash);
  const count = await redis.scard(users);
  return {
    guards: [{ read: ["SCARD", users], gives: count }],
    commands: [count > 1 ? ["SREM", users, user] : ["UNLINK", users, keys.table(hash)]],
  };
}

/** Undefined if the table has been removed. */
export async function loadTable(
  redis: Redis,
  hash: string,
  Memory: new (size: number) => ArrayBufferLike = ArrayBuffer,
): Promise<Uint8Array | undefined> {
  const size = await redis.hget(keys.table(hash), "size");
  if (size === null) return undefined;
  const bytes = new Uint8Array(new Memory(Number(size)));
  for (let chunk = 0, filled = 0; filled < bytes.length; chunk++) {
    const piece = await redis.hgetBuffer(keys.table(hash), String(chunk));
    if (!piece) return undefined;
    bytes.set(piece, filled);
    filled += piece.length;
  }
  return bytes;
}
