/** A job's Server-Sent Events. A stream pulls what follows its last event, and only when its reader has caught up. */
import { once } from "node:events";
import type { ServerResponse } from "node:http";
import type { FastifyInstance } from "fastify";
import { eventsAfter } from "../../jobs/events.js";
import type { JobRecord } from "../../jobs/record.js";
import { isOutage } from "../../jobs/redis.js";
import type { JobStore } from "../../jobs/store.js";
import { hasEnded, type JobEvent } from "../../spec/job.js";
import type { Context } from "../context.js";
import { type ById, findJob } from "../lookup.js";

const HEADERS = { "content-type": "text/event-stream", "cache-control": "no-store", "x-accel-buffering": "no" };

export function eventRoutes(app: FastifyInstance, context: Context): void {
  app.get<ById>("/v1/jobs/:id/events", { exposeHeadRoute: false }, async (request, reply) => {
    const { record } = await findJob(context, request);
    const seen = Number(/^\d{1,15}$/.exec(String(request.headers["last-event-id"]))?.[0] ?? 0);
    reply.hijack();
    reply.raw.writeHead(200, HEADERS).write("retry: 1000\n\n");
    context.metrics.eventStreams.inc();
    try {
      await streamEvents(context, record, seen, reply.raw);
    } catch (error) {
      if (!reply.raw.destroyed) request.log.error({ err: error }, "An event stream failed.");
    } finally {
      context.metrics.eventStreams.dec();
      reply.raw.end();
    }
  });
}

export async function streamEvents(
  { jobs, news, settings }: Pick<Context, "jobs" | "news" | "settings">,
  { id, status, lastEvent }: JobRecord,
  seen: number,
  response: ServerResponse,
): Promise<void> {
  const gone = new AbortController();
  response.once("close", () => gone.abort());
  // Whatever a client says it has seen, an ended job's stream has its `done`.
  let after = Math.min(seen, hasEnded(status) ? lastEvent - 1 : lastEvent);
  for await (const _ of news.follow(id, settings.heartbeatMilliseconds, gone.signal)) {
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
