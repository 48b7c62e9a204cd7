/** The sorted sets in which a job is listed, and the claim on its idempotency key, kept in step with its record. */
import type { Redis } from "ioredis";
import { hasEnded, type PageQuery } from "../../spec/job.js";
import { keys } from "../redis/keys.js";
import type { Command, Transaction } from "../redis/transaction.js";
import type { JobRecord } from "./job-record.js";

/** The job's score in each set that lists it. */
function listingsOf(record: JobRecord | undefined): Map<string, number> {
  const listings = new Map<string, number>();
  if (!record) return listings;
  const { owner, status, sequence, expiresAt, deliveries } = record;
  if (record.batch) listings.set(keys.jobsOf(owner, "batches"), sequence);
  else listings.set(keys.jobsOf(owner, "all"), sequence).set(keys.jobsOf(owner, status), sequence);
  if (!hasEnded(status)) listings.set(keys.jobsOf(owner, "active"), sequence);
  else if (expiresAt !== null) listings.set(keys.due("job-expiry"), expiresAt);
  if (deliveries.length > 0) listings.set(keys.due("webhook"), Math.min(...deliveries.map(({ dueAt }) => dueAt)));
  return listings;
}

function claimOf(record: JobRecord | undefined): string | undefined {
  return record?.idempotency && keys.idempotency(record.owner, record.idempotency.key);
}

export function reindex(id: string, before: JobRecord | undefined, after: JobRecord | undefined): Transaction {
  const [old, fresh] = [listingsOf(before), listingsOf(after)];
  const commands = [
    ...[...old.keys()].filter((key) => !fresh.has(key)).map((key): Command => ["ZREM", key, id]),
    ...[...fresh]
      .filter(([key, score]) => old.get(key) !== score)
      .map(([key, score]): Command => ["ZADD", key, score, id]),
  ];
  const [oldClaim, claim] = [claimOf(before), claimOf(after)];
  if (oldClaim && oldClaim !== claim) commands.push(["UNLINK", oldClaim]);
  if (!claim || claim === oldClaim) return { guards: [], commands };
  return { guards: [{ read: ["EXISTS", claim], gives: 0 }], commands: [...commands, ["SET", claim, id]] };
}

/** A page of the ids in an index, newest first, and the cursor of the page after it. */
export async function pageOf(
  redis: Redis,
  index: string,
  { limit, cursor }: PageQuery,
): Promise<{ ids: string[]; next: string | null }> {
  const from = cursor ? `(${cursor}` : "+inf";
  const scored = await redis.zrevrangebyscore(index, from, "-inf", "WITHSCORES", "LIMIT", 0, limit + 1);
  return {
    ids: scored.filter((_, i) => i % 2 === 0 && i < 2 * limit),
    next: scored.length > 2 * limit ? String(scored[2 * limit - 1]) : null,
  };
}
