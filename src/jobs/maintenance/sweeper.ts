/** Replaces the turns that a crash kept off the queue, and removes what has expired. */
import type { Logger } from "pino";
import { hasEnded } from "../../spec/job.js";
import { startCollector } from "../blobs/collector.js";
import { keys } from "../redis/keys.js";
import { DatasetStore } from "../store/dataset-store.js";
import type { JobRecord } from "../store/job-record.js";
import type { JobStore } from "../store/job-store.js";
import { pollDue, repeat, type Stop, together } from "./periodic-tasks.js";
import { takeOver } from "./upgrade.js";

export function startSweeper(jobs: JobStore, log: Logger): Stop {
  const { database, redis, turns } = jobs;
  const datasets = new DatasetStore(database);
  return together(
    repeat("balance the queue", () => turns.balance(), log),
    pollDue(redis, keys.due("check"), (id) => takeOver(jobs, id), log),
    pollDue(redis, keys.due("job-expiry"), (id) => jobs.remove(id, hasExpired), log),
    pollDue(redis, keys.due("dataset-expiry"), (id) => datasets.remove(id), log),
    startCollector(database, log),
  );
}

function hasExpired({ status, expiresAt }: JobRecord): boolean {
  return hasEnded(status) && expiresAt !== null && expiresAt <= Date.now();
}
