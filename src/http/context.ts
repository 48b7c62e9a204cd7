/** What the routes are given: the settings, the stores, the threads and the shares of memory. */

import type { Metrics } from "../jobs/maintenance/metrics.js";
import type { Readiness } from "../jobs/maintenance/readiness.js";
import type { DatasetStore } from "../jobs/store/dataset-store.js";
import type { JobStore } from "../jobs/store/job-store.js";
import type { ModelStore } from "../jobs/store/model-store.js";
import type { Notifications } from "../jobs/store/notifications.js";
import type { Allowance } from "../jobs/tenants/admission.js";
import type { WebhookSettings } from "../jobs/webhooks.js";
import type { Limits } from "../spec/limits.js";
import type { LoadedModels } from "./loaded-models.js";
import type { ExchangeSettings } from "./sharing/exchange.js";
import type { Memory } from "./sharing/memory.js";
import type { Pools } from "./sharing/pools.js";
import type { Tenants } from "./tenants.js";

export interface ApiSettings extends ExchangeSettings {
  tenants: Tenants;
  allowAnonymous: boolean;
  corsOrigins: string[];
  /** Empty, or with a slash at its start and none at its end. */
  basePath: string;
  requestsPerMinute: number;
  allowance: Allowance;
  /** 0 keeps jobs and data sets for ever. */
  keepMilliseconds: number;
  heartbeatMilliseconds: number;
  webhooks: WebhookSettings;
  limits: Limits;
}

export interface Context {
  settings: ApiSettings;
  jobs: JobStore;
  datasets: DatasetStore;
  models: ModelStore;
  loadedModels: LoadedModels;
  notifications: Notifications;
  pools: Pools;
  memory: Memory;
  metrics: Metrics;
  readiness: Readiness;
}

/** All that a lone worker has. */
export type Monitored = Pick<Context, "jobs" | "metrics" | "readiness">;
