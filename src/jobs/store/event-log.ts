/** Each job's capped log of events, written in the same transaction as the change that they announce. */
import type { Redis } from "ioredis";
import { hasEnded, type JobEvent } from "../../spec/job.js";
import { keys } from "../redis/keys.js";
import type { Command } from "../redis/transaction.js";
import type { JobRecord } from "./job-record.js";

const EVENTS_KEPT = 200;

/** The commands that log a change, and the id of the job's last event after them. */
export function announce(before: JobRecord | undefined, after: JobRecord): { commands: Command[]; lastEvent: number } {
  const { id, status, progress } = after;
  const events: Omit<JobEvent, "id">[] = [];
  if (before && after.lastMerge.count > before.lastMerge.count) events.push({ event: "progress", data: progress });
  if (status !== before?.status) {
    events.push({ event: "status", data: { status } });
    if (hasEnded(status)) events.push({ event: "done", data: { status } });
  }

  let { lastEvent } = after;
  const log = keys.events(id);
  const commands = events.map(
    (event): Command => ["XADD", log, "MAXLEN", EVENTS_KEPT, `${++lastEvent}-0`, "json", JSON.stringify(event)],
  );
  // An extended job starts a new log, so that no one is told of its former end.
  if (before && after.revision > before.revision) commands.unshift(["DEL", log]);
  if (events.length > 0) commands.push(["PUBLISH", keys.news, id]);
  return { commands, lastEvent };
}

export async function eventsAfter(redis: Redis, id: string, lastEvent: number): Promise<JobEvent[]> {
  const entries = await redis.xrange(keys.events(id), `${lastEvent + 1}-0`, "+");
  return entries.map(([entry, [, json]]) => ({ id: entry.split("-")[0], ...JSON.parse(json) }));
}
