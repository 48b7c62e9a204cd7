/** Writes a job's Server-Sent Events, pulling what follows the last only when the reader has caught up. */
import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { isOutage } from "../jobs/outage.js";
import { eventsAfter } from "../jobs/store/event-log.js";
import type { JobRecord } from "../jobs/store/job-record.js";
import type { JobStore } from "../jobs/store/job-store.js";
import { hasEnded, type JobEvent } from "../spec/job.js";
import type { Context } from "./context.js";

export async function streamEvents(
  { jobs, notifications, settings }: Pick<Context, "jobs" | "notifications" | "settings">,
  { id, status, lastEvent }: JobRecord,
  seen: number,
  response: ServerResponse,
): Promise<void> {
  const gone = new AbortController();
  response.once("close", () => gone.abort());
  // A client may have seen more than a restored Redis has, and an ended job's stream still has its `done`.
  let after = Math.min(seen, hasEnded(status) ? lastEvent - 1 : lastEvent);
  for await (const _ of notifications.follow(id, settings.heartbeatMilliseconds, gone.signal)) {
    if (response.destroyed) return;
    const events = await pull(jobs, id, after);
    const hasRoom = response.write(events.map(format).join("") || ": heartbeat\n\n");
    const last = events.at(-1);
    if (last?.event === "done") return;
    if (last) after = Number(last.id);
    if (!hasRoom) await once(response, "drain", { signal: gone.signal });
  }
}

async function pull(jobs: JobStore, id: string, after: number): Promise<JobEvent[]> {
  try {
    const events = await eventsAfter(jobs.redis, id, after);
    if (events.length > 0) return events;
    const record = await jobs.record(id);
    // A deleted job was cancelled. An ended one gets here if a restored Redis is behind what the client has seen.
    const status = record?.status ?? "cancelled";
    const isOver = !record || (hasEnded(status) && record.lastEvent <= after);
    return isOver ? [{ id: String(after + 1), event: "done", data: { status } }] : [];
  } catch (error) {
    if (isOutage(error)) return [];
    throw error;
  }
}

function format({ id, event, data }: JobEvent): string {
  return `id: ${id}\nevent: ${event}\ndata: ${JSON.stringify(data)}\n\n`;
}
