// Jobs for tests of the store and the state machine, which look into neither tasks nor checkpoints.
import { Blobs } from "#src/jobs/blobs/blobs.js";
import { Metrics } from "#src/jobs/maintenance/metrics.js";
import { newId } from "#src/jobs/redis/keys.js";
import { Database } from "#src/jobs/store/database.js";
import { JobStore } from "#src/jobs/store/job-store.js";
import { quiet } from "../support/service.js";

export const ALLOWANCE = { unfinishedJobs: 1000, bytes: Infinity };
export const storeOn = (redis, blobs) =>
  new JobStore(new Database(redis, new Blobs(redis, blobs)), new Metrics(), quiet);

export const SPEC = { run: { maxSeconds: 100 } };
export const PLAN = { tasks: [{ slot: "a" }, { slot: "b" }] };
export const PROGRESS = { iterations: 5, fraction: 0.5, etaSeconds: 1, minEss: 2, maxRhat: 1.1 };

export function newJob(overrides = {}) {
  const usage = { bytes: 0, cpuSeconds: 0, runningSeconds: 0 };
  return {
    id: newId(),
    owner: "o",
    table: null,
    keepMilliseconds: 0,
    plan: PLAN,
    mainSlots: ["a", "b"],
    ...usage,
    ...overrides,
  };
}

export const cost = (seconds, fromSeconds = 0) => ({ cpuSeconds: seconds, seconds, fromSeconds });
export const outcome = (finished, saveSeconds = 0) => ({ finished, iterations: 5, saveSeconds });
