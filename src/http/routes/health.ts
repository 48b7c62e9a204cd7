/** What monitors ask: is the process alive, is Redis reachable, and the metrics. */
import type { FastifyInstance } from "fastify";
import type { Context } from "../context.js";

export function healthRoutes(app: FastifyInstance, { jobs, metrics }: Pick<Context, "jobs" | "metrics">): void {
  app.get("/healthz", async () => ({ status: "ok" }));

  app.get("/readyz", async () => {
    await jobs.redis.ping();
    return { status: "ok" };
  });

  app.get("/metrics", async (_, reply) => {
    const depth = await jobs.queue.depth().catch(() => undefined);
    metrics.redisUp.set(depth ? 1 : 0);
    metrics.queueDepth.reset();
    for (const [state, count] of Object.entries(depth ?? {})) metrics.queueDepth.set({ state }, count);
    return reply.type(metrics.registry.contentType).send(await metrics.registry.metrics());
  });
}
