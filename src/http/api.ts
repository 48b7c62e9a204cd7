/** The API as a running thing: its connections, its threads, its app and its webhooks. */

import type { FastifyInstance } from "fastify";
import type { Logger } from "pino";
import { repeat, type Stop, together } from "../jobs/maintenance/periodic-tasks.js";
import type { Connections } from "../jobs/redis/connections.js";
import { DatasetStore } from "../jobs/store/dataset-store.js";
import { ModelStore } from "../jobs/store/model-store.js";
import { Notifications } from "../jobs/store/notifications.js";
import { startWebhookDelivery } from "../jobs/webhooks.js";
import { buildApp } from "./app.js";
import type { Context, Monitored } from "./context.js";
import { LoadedModels } from "./loaded-models.js";
import { shareMemory } from "./sharing/memory.js";
import { Pools } from "./sharing/pools.js";

const TRANSFER_MILLISECONDS = 5000;

/** Closing the app releases all but what it was given. */
export async function openApi(
  connections: Connections,
  given: Monitored & Pick<Context, "settings">,
  log: Logger,
): Promise<FastifyInstance> {
  const { jobs, metrics, readiness, settings } = given;
  const notifications = new Notifications(connections.open("patient"));
  const pools = new Pools(settings, settings.tenants.areSeveral);
  const memory = shareMemory(settings.limits, settings.requestSeconds);
  const { small, large, results } = pools;
  metrics.watchShares({
    ...memory,
    smallThreads: small.slots,
    largeThreads: large.slots,
    resultThreads: results.slots,
  });
  const stores = { datasets: new DatasetStore(jobs.database), models: new ModelStore(jobs.database) };
  const app = buildApp({ ...given, ...stores, loadedModels: new LoadedModels(), notifications, pools, memory }, log);
  let stopPeriodicTasks: Stop | undefined;
  readiness.opened.then((): void => {
    stopPeriodicTasks = together(
      startWebhookDelivery(jobs, settings.webhooks, metrics, log),
      repeat("pass on jobs", () => settings.tenants.transferOwnership(jobs, log), log, TRANSFER_MILLISECONDS),
    );
  });
  app.addHook("preClose", async (): Promise<void> => {
    notifications.close();
    await stopPeriodicTasks?.();
  });
  app.addHook("onClose", () => pools.close());
  await Promise.all([app.ready(), pools.warmUp()]);
  return app;
}
