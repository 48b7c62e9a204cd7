/** What the routes are given: the settings, the stores and the threads. */

import type { Metrics } from "../jobs/maintenance/metrics.js";
import type { Readiness } from "../jobs/maintenance/readiness.js";
import type { DatasetStore } from "../jobs/store/dataset-store.js";
import type { JobStore } from "../jobs/store/job-store.js";
import type { Notifications } from "../jobs/store/notifications.js";
import type { Allowance } from "../jobs/tenants/admission.js";
import type { WebhookSettings } from "../jobs/webhooks.js";
import type { Limits } from "../spec/limits.js";
import type { Pools } from "./pools.js";
import type { Tenants } from "./tenants.js";

export interface ApiSettings {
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
  notifications: Notifications;
  pools: Pools;
  metrics: Metrics;
  readiness: Readiness;
}

/** All that a lone worker has. */
export type Monitored = Pick<Context, "jobs" | "metrics" | "readiness">;
