/** A job's events, as a stream that resumes after `Last-Event-ID`. */
import type { FastifyInstance } from "fastify";
import type { Context } from "../context.js";
import { streamEvents } from "../event-stream.js";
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
