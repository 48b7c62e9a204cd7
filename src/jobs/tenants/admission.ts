/** Whether there is room for more: within its owner's allowance, and in Redis. */
import type { Redis } from "ioredis";
import { TemperaError } from "../../spec/errors.js";
import { MEGABYTE } from "../../spec/limits.js";
import { Outage, REDIS_IS_FULL } from "../outage.js";
import { keys } from "../redis/keys.js";
import { readInfo, replicasOf, roomOf } from "../redis/server-info.js";
import type { Guard } from "../redis/transaction.js";
import { type Database, TOO_FEW_REPLICAS } from "../store/database.js";
import { usageOf } from "./ledger.js";

/** What each owner may have. */
export interface Allowance {
  unfinishedJobs: number;
  /** May be infinite. */
  bytes: number;
}

/** What a job takes in Redis when its data is elsewhere, at most: its record, its spec and a full log of events. */
const RECORD_BYTES = 100_000;

/** Each of these throws if there is no room, and otherwise answers the guards that hold for as long as there is. */

export async function placeForJob(redis: Redis, owner: string, { unfinishedJobs }: Allowance): Promise<Guard[]> {
  const active = keys.jobsOf(owner, "active");
  if ((await redis.zcard(active)) < unfinishedJobs) return [{ read: ["ZCARD", active], below: unfinishedJobs }];
  const reached = `You have reached the limit of ${unfinishedJobs} unfinished jobs.`;
  throw new TemperaError("too_many_jobs", `${reached} Wait for one to end, cancel one, or raise MAX_WAITING_JOBS.`);
}

export async function roomInQuota(redis: Redis, owner: string, bytes: number, allowance: Allowance): Promise<Guard[]> {
  if (allowance.bytes === Infinity) return [];
  const used = await usageOf(redis, owner);
  if (used + bytes <= allowance.bytes)
    return [{ read: ["HGET", keys.usage, owner], below: allowance.bytes - bytes + 1 }];
  const [needed, held, quota] = [bytes, used, allowance.bytes].map((size) => `${(size / MEGABYTE).toFixed(2)} MB`);
  const wayOut = "Delete some jobs, data sets or models, or raise MAX_STORAGE_MB.";
  throw new TemperaError("quota_exceeded", `This needs ${needed}, and you hold ${held} of your ${quota}. ${wayOut}`);
}

/** Without a blob store, Redis must also hold `bytes`, and all that the unfinished jobs are yet to store. */
export async function roomInRedis({ redis, blobs, replicas }: Database, bytes: number): Promise<Guard[]> {
  const [reserved, info] = await Promise.all([
    blobs.isInUse ? 0 : redis.get(keys.reserved),
    readInfo(redis, "memory", ...(replicas > 0 ? ["replication"] : [])),
  ]);
  if (info.role && replicasOf(info) < replicas) throw new Outage(TOO_FEW_REPLICAS);
  const spare = roomOf(info) - RECORD_BYTES - (blobs.isInUse ? 0 : bytes);
  if (spare <= Number(reserved)) throw new Outage(REDIS_IS_FULL);
  return blobs.isInUse || spare === Infinity ? [] : [{ read: ["GET", keys.reserved], below: spare }];
}
