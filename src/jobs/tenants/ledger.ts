/** Who stores how much. The sums change in the same transaction as the records that they count. */
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.js";
import { type Command, joined, type Transaction } from "../redis/transaction.js";

/** What one job or data set adds to the sums. */
export interface Holding {
  owner: string;
  /** An owner pays for a table once, however many of its jobs and data sets use that. */
  table: string | null;
  tableBytes: number;
  /** Stored beside the table. */
  bytes: number;
  /** Expected to come. They are charged already, so that what was accepted can always finish. */
  reservedBytes: number;
}

/** The part of a transaction that takes one holding out of the sums and puts another in. */
export async function rebook(redis: Redis, before?: Holding, after?: Holding): Promise<Transaction> {
  const reserved = (after?.reservedBytes ?? 0) - (before?.reservedBytes ?? 0);
  const reservation = { commands: reserved === 0 ? [] : [["INCRBY", keys.reserved, reserved] satisfies Command] };
  if (before && after && before.owner === after.owner)
    return joined(reservation, charge(after.owner, chargeOf(after) - chargeOf(before)));
  return joined(reservation, before ? await book(redis, before, -1) : {}, after ? await book(redis, after, 1) : {});
}

/** What a new holding would add to its owner's sum. */
export async function priceOf(redis: Redis, holding: Holding): Promise<number> {
  return chargeOf(holding) + ((await usersOfTable(redis, holding)) === 0 ? holding.tableBytes : 0);
}

export async function usageOf(redis: Redis, owner: string): Promise<number> {
  return Number(await redis.hget(keys.usage, owner));
}

/** The bytes of each owner that has any. */
export async function usageOfAll(redis: Redis): Promise<[owner: string, bytes: number][]> {
  const sums = Object.entries(await redis.hgetall(keys.usage));
  return sums.map(([owner, bytes]): [string, number] => [owner, Number(bytes)]).filter(([, bytes]) => bytes > 0);
}

function chargeOf({ bytes, reservedBytes }: Holding): number {
  return bytes + reservedBytes;
}

function charge(owner: string, bytes: number): Partial<Transaction> {
  return { commands: bytes === 0 ? [] : [["HINCRBY", keys.usage, owner, bytes]] };
}

async function usersOfTable(redis: Redis, { owner, table }: Holding): Promise<number> {
  return table === null ? 0 : Number(await redis.hget(keys.tablesOf(owner), table));
}

/** The owner's first user of a table brings its charge, and the last takes that away. */
async function book(redis: Redis, holding: Holding, sign: 1 | -1): Promise<Partial<Transaction>> {
  const { owner, table, tableBytes } = holding;
  if (table === null) return charge(owner, sign * chargeOf(holding));
  const tables = keys.tablesOf(owner);
  const read: Command = ["HGET", tables, table];
  const itself = sign === 1 ? 0 : 1;
  const isShared = (await usersOfTable(redis, holding)) > itself;
  const count: Command = isShared || sign === 1 ? ["HINCRBY", tables, table, sign] : ["HDEL", tables, table];
  return joined(
    { guards: [isShared ? { read, above: itself } : { read, below: itself + 1 }], commands: [count] },
    charge(owner, sign * (chargeOf(holding) + (isShared ? 0 : tableBytes))),
  );
}
