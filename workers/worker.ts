/** The worker: it takes turns from the queue, as many at a time as it has threads. */
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Job, Worker } from "bullmq";
import type { Logger } from "pino";
import type { Blobs } from "../src/jobs/blobs/blobs.js";
import type { Metrics } from "../src/jobs/maintenance/metrics.js";
import type { Stop } from "../src/jobs/maintenance/periodic-tasks.js";
import { isOutage } from "../src/jobs/outage.js";
import { sendHeartbeats } from "../src/jobs/queue/heartbeats.js";
import { QUEUE_NAME } from "../src/jobs/queue/turn-queue.js";
import type { Connections } from "../src/jobs/redis/connections.js";
import { PREFIX } from "../src/jobs/redis/keys.js";
import { Database } from "../src/jobs/store/database.js";
import { JobStore } from "../src/jobs/store/job-store.js";
import type { Limits } from "../src/spec/limits.js";
import { Executor } from "./executor.js";
import { Runner } from "./runner.js";

export interface WorkerSettings {
  threads: number;
  limits: Limits;
  /** About how long a step may run past its job's `maxSeconds`. */
  overrunSeconds: number;
}

const QUEUE_OPTIONS = {
  prefix: PREFIX,
  // Locks can be short because sampling never occupies the event loop that renews them.
  lockDuration: 4000,
  lockRenewTime: 1000,
  stalledInterval: 1000,
  // Crashes are counted in the job's record, where saved work resets the count.
  maxStalledCount: 1_000_000,
  runRetryDelay: 250,
  // A failure of BullMQ's one attempt to ask the version, as when Redis restarts just then, would be permanent.
  skipVersionCheck: true,
};

/**
 * Work begins once `opened` has settled. Answers a function that pauses the running slices, stores their checkpoints
 * and closes.
 */
export async function startWorker(
  connections: Connections,
  blobs: Blobs,
  opened: Promise<void>,
  { threads, limits, overrunSeconds }: WorkerSettings,
  metrics: Metrics,
  log: Logger,
): Promise<Stop> {
  const stopping = new AbortController();
  setMaxListeners(threads + 1, stopping.signal);
  const redis = connections.open("patient");
  const jobs = new JobStore(new Database(redis, blobs), metrics, log);
  const executor = new Executor(jobs, threads, limits, stopping.signal, overrunSeconds);
  const runner = new Runner(jobs, executor, metrics, log, stopping.signal);
  await executor.warmUp();

  const take = async ({ id, timestamp }: Job): Promise<void> => {
    metrics.queueWait.observe(Math.max(0, Date.now() - timestamp) / 1000);
    await runner.take(String(id)).catch(async (error): Promise<void> => {
      if (!isOutage(error)) log.error({ err: error }, "A turn was put off.");
      await sleep(QUEUE_OPTIONS.runRetryDelay);
    });
  };
  const stops: Stop[] = [];
  opened.then((): void => {
    if (stopping.signal.aborted) return;
    const worker = new Worker(QUEUE_NAME, take, { ...QUEUE_OPTIONS, connection: redis, concurrency: threads });
    // Lost locks and lost connections are expected, and mend themselves.
    worker.on("error", (error) => log.debug({ err: error }, "The queue had a fault."));
    stops.push(() => worker.close(), sendHeartbeats(connections.main, log));
  });

  return async (): Promise<void> => {
    const stopped = Promise.all(stops.map((stop) => stop()));
    stopping.abort();
    await stopped;
    await executor.close();
    redis.disconnect();
  };
}
