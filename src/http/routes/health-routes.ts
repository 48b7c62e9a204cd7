/** What monitors ask: is the process alive, can a job be stored, and the metrics. */
import type { Redis } from "ioredis";
import type { Shared } from "../../jobs/maintenance/metrics.js";
import { countSteps } from "../../jobs/queue/fair-queue.js";
import { countWorkers } from "../../jobs/queue/heartbeats.js";
import { memoryOf, readInfo } from "../../jobs/redis/server-info.js";
import { usageOfAll } from "../../jobs/tenants/ledger.js";
import { sum } from "../../math/statistics.js";
import type { Monitored } from "../context.js";
import type { Route, RouteGroup } from "./route.js";

const checkHealth: Route<Monitored> = {
  method: "GET",
  url: "/healthz",
  schema: {
    operationId: "checkHealth",
    summary: "Is the process alive?",
    answers: { 200: { description: "It is.", content: "Health" } },
  },
  async handler() {
    return { status: "ok" };
  },
};

const checkReadiness: Route<Monitored> = {
  method: "GET",
  url: "/readyz",
  schema: {
    operationId: "checkReadiness",
    summary: "Can a job be stored?",
    description: "Redis takes writes and has room, and so does the blob store. If not, the detail says why.",
    answers: { 200: { description: "It can.", content: "Health" } },
    faults: [503],
  },
  async handler({ readiness }) {
    const fault = await readiness.check();
    if (fault) throw fault;
    return { status: "ok" };
  },
};

const getMetrics: Route<Monitored> = {
  method: "GET",
  url: "/metrics",
  schema: {
    operationId: "getMetrics",
    summary: "Read the metrics",
    answers: { 200: { description: "Prometheus text.", content: "text/plain" } },
  },
  async handler({ jobs, metrics, readiness }, _, reply) {
    const shared = readiness.isOpen ? await readShared(jobs.redis).catch(() => undefined) : undefined;
    metrics.showShared(shared);
    metrics.ready.set(readiness.isOpen && !readiness.fault ? 1 : 0);
    return reply.type(metrics.registry.contentType).send(await metrics.registry.metrics());
  },
};

async function readShared(redis: Redis): Promise<Shared> {
  const [{ waiting, claimed }, workers, info, usage] = await Promise.all([
    countSteps(redis),
    countWorkers(redis),
    readInfo(redis, "memory"),
    usageOfAll(redis),
  ]);
  // A dead worker's steps stay claimed until another comes for them.
  const active = workers > 0 ? claimed : 0;
  const steps = { waiting: waiting + claimed - active, active };
  return { steps, workers, memory: memoryOf(info), storedBytes: sum(usage.map(([, bytes]) => bytes)) };
}

export const healthRoutes: RouteGroup<Monitored> = {
  name: "Monitoring",
  description: "These need no key.",
  routes: [checkHealth, checkReadiness, getMetrics],
};
