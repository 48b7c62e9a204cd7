/**
 * Removes the blobs that no record points to. Most are discarded by the commit that replaces or deletes them. A census
 * of the store finds the rest, which a crash or a failover left between their write and their commit.
 */

import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { pollDue, repeat, type Stop, together } from "../maintenance/periodic-tasks.js";
import { keys } from "../redis/keys.js";
import { commit, EVEN_IF_FULL, joined } from "../redis/transaction.js";
import { blobsOfPart } from "../store/batch-parts.js";
import type { Database } from "../store/database.js";
import type { DatasetRecord } from "../store/dataset-store.js";
import { type JobRecord, parseRecord } from "../store/job-record.js";
import { type Holder, readBlobKey } from "./blob-key.js";
import type { BlobRef } from "./blobs.js";

/** Censuses are this many periods of grace apart, and this many times their own length. */
const GRACES_PER_CENSUS = 60;
const REST_PER_CENSUS = 100;
const BATCH = 200;

const BLOBS_OF: Record<Holder["kind"], (redis: Redis, id: string) => Promise<(BlobRef | undefined)[]>> = {
  async job(redis, id) {
    const text = await redis.hget(keys.job(id), "record");
    return Object.values((text && parseRecord<JobRecord>(text).stored) || {}).map((field) => field?.blob);
  },
  part: blobsOfPart,
  async dataset(redis, id) {
    const text = await redis.get(keys.dataset(id));
    return text ? [parseRecord<DatasetRecord>(text).blob] : [];
  },
  async table(redis, hash) {
    const text = await redis.hget(keys.table(hash), "blob");
    return text ? [JSON.parse(text)] : [];
  },
  trial: async () => [],
};

/** What is not of Tempera's naming counts as in use. */
async function isInUse(redis: Redis, key: string): Promise<boolean> {
  const holder = readBlobKey(key);
  return !holder || (await BLOBS_OF[holder.kind](redis, holder.id)).some((blob) => blob?.key === key);
}

export function startCollector(database: Database, log: Logger): Stop {
  const { redis, blobs } = database;
  const remove = async (key: string): Promise<void> => {
    await blobs.era();
    if (!(await isInUse(redis, key))) await blobs.store.remove(key);
    await redis.zrem(keys.due("blob-removal"), key);
  };
  const count = async (stopping: AbortSignal): Promise<void> => {
    const orphans = blobs.isInUse ? await takeCensus(database, stopping) : 0;
    if (orphans > 0) log.info({ orphans }, "Found blobs that no record points to, which will be removed.");
  };
  return together(pollDue(redis, keys.due("blob-removal"), remove, log), repeat("count the blobs", count, log));
}

/** Does nothing unless a census is due and this process is the first to see that. Answers how many it discarded. */
async function takeCensus({ redis, blobs }: Database, stopping: AbortSignal): Promise<number> {
  const start = Date.now();
  const dueAt = Number(await redis.hget(keys.blobs, "census"));
  if (start < dueAt) return 0;
  const { home, number: ending } = await blobs.era();
  const nextAt = start + Math.ceil(GRACES_PER_CENSUS * blobs.graceMilliseconds);
  const isOurs = await commit(redis, {
    guards: [
      { read: ["HGET", keys.blobs, "census"], gives: dueAt },
      { read: ["HGET", keys.blobs, "era"], gives: ending },
    ],
    commands: [["HSET", keys.blobs, "census", nextAt, "era", ending + 1]],
  });
  if (!isOurs) return 0;

  let count = 0;
  for await (const listed of blobs.store.list(`${home}/`)) {
    // A blob of the era that has just ended may still be committed. No older one can be.
    const settled = listed.filter((key) => (readBlobKey(key)?.era ?? ending) < ending);
    while (settled.length > 0) {
      if (stopping.aborted) return count;
      const batch = settled.splice(0, BATCH);
      const used = await Promise.all(batch.map((key) => isInUse(redis, key)));
      const orphans = batch.filter((_, i) => !used[i]);
      if (orphans.length > 0) await commit(redis, joined(EVEN_IF_FULL, blobs.discard(orphans)));
      count += orphans.length;
    }
  }
  await redis.hset(keys.blobs, "census", Math.max(nextAt, start + REST_PER_CENSUS * (Date.now() - start)));
  return count;
}
