/** Starts the service, or one part of it, and stops it in good order on SIGTERM or SIGINT. */
import { setTimeout as sleep } from "node:timers/promises";
import type { FastifyInstance } from "fastify";
import type { Logger } from "pino";
import { startWorker } from "../../workers/worker.js";
import { isLoopback } from "../http/access.js";
import { openApi } from "../http/api.js";
import { buildMonitor } from "../http/app.js";
import { Blobs } from "../jobs/blobs/blobs.js";
import { keepLocalRedis } from "../jobs/local/server.js";
import { Metrics } from "../jobs/maintenance/metrics.js";
import { Readiness } from "../jobs/maintenance/readiness.js";
import { startSweeper } from "../jobs/maintenance/sweeper.js";
import { upgradeRecords } from "../jobs/maintenance/upgrade.js";
import { Connections } from "../jobs/redis/connections.js";
import { Database } from "../jobs/store/database.js";
import { JobStore } from "../jobs/store/job-store.js";
import { messageOf } from "../spec/errors.js";
import { logCrashes, openLog } from "./log.js";
import { readSettings, type Settings } from "./settings.js";

type Role = "serve" | "api" | "worker";

const GRACE_MILLISECONDS = 4000;

/** Settles once the service is up. It throws, having stopped what it started, if it cannot get there. */
export async function serve(role: Role): Promise<void> {
  const settings = readSettings(process.env);
  if (role !== "worker") checkExposure(settings);
  const log = openLog(settings.logLevel);
  logCrashes(log);
  const signalled = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  const giveUp = ({ message }: Error): void => {
    log.fatal(message);
    process.exit(1);
  };
  const local = settings.redisUrl ? undefined : await keepLocalRedis(settings.dataDir, log, giveUp);
  const stops: (() => unknown)[] = [];
  // What is unfinished when time runs out is no worse off than after a crash.
  const stop = async (): Promise<void> => {
    await within(GRACE_MILLISECONDS, Promise.allSettled(stops.map((stopPart) => stopPart())));
    await within(GRACE_MILLISECONDS / 2, local?.leave());
  };

  try {
    await start(role, local?.socket ?? String(settings.redisUrl), settings, log, stops);
  } catch (error) {
    await stop();
    // Open connections would keep the process alive after the caller has reported the error.
    setTimeout(() => process.exit(1), 100).unref();
    throw error;
  }
  signalled.then(async (): Promise<void> => {
    log.info("Stopping.");
    await stop();
    process.exit(0);
  });
}

function checkExposure({ host, api }: Settings): void {
  if (api.tenants.needKeys || api.allowAnonymous) return;
  const wayOut = "Set API_KEYS or TENANTS, or ALLOW_ANONYMOUS=true.";
  if (!isLoopback(host)) throw new Error(`HOST=${host} would let anyone who reaches it in. ${wayOut}`);
  if (api.corsOrigins.includes("*")) throw new Error(`CORS_ORIGINS=* would let any site's page in. ${wayOut}`);
}

async function start(
  role: Role,
  address: string,
  settings: Settings,
  log: Logger,
  stops: (() => unknown)[],
): Promise<void> {
  const metrics = new Metrics();
  const connections = new Connections(address);
  const { replicas } = settings;
  const replication = replicas > 0 ? { replicas, writer: connections.open("impatient") } : undefined;
  const blobs = new Blobs(connections.main, settings.blobs);
  const database = new Database(connections.main, blobs, replication);
  const jobs = new JobStore(database, metrics, log);
  const prepare = async (): Promise<void> => {
    if (role === "worker") return;
    await upgradeRecords(jobs);
    await settings.api.tenants.transferOwnership(jobs, log);
    await settings.api.tenants.warnOfOrphans(jobs, log);
  };
  const readiness = new Readiness(connections, database, prepare, log);
  readiness.opened.then(() => stops.push(startSweeper(jobs, log)));

  const monitored = { jobs, metrics, readiness };
  const keep = (stop: () => unknown): number => stops.push(stop);
  const [app] = await Promise.all([
    role === "worker"
      ? buildMonitor(monitored, log)
      : openApi(connections, { ...monitored, settings: settings.api }, log),
    role !== "api" && startWorker(connections, blobs, readiness.opened, settings.worker, metrics, log).then(keep),
    // Without Redis the service starts all the same, and answers 503 until it comes.
    readiness.start().then(keep),
  ]);
  stops.push(() => close(app));
  if (role !== "worker")
    return log.info(`Tempera is listening on ${await listen(app, settings.host, settings.port, "PORT")}`);
  await listen(app, settings.host, settings.workerPort, "WORKER_PORT").then(
    (url) => log.info(`The worker is running, with its metrics on ${url}/metrics`),
    (error) => log.warn(`The worker is running, but serves no metrics. ${messageOf(error)}`),
  );
}

function listen(app: FastifyInstance, host: string, port: number, setting: string): Promise<string> {
  return app.listen({ host, port, backlog: 4096 }).catch((error: NodeJS.ErrnoException): never => {
    throw error.code === "EADDRINUSE" ? new Error(`Port ${port} is in use. Set ${setting} to another.`) : error;
  });
}

/** Streams and waits end as the app closes, and the connections that they leave idle must not keep it open. */
async function close(app: FastifyInstance): Promise<void> {
  const timer = setInterval(() => app.server.closeIdleConnections(), 50);
  await app.close().finally(() => clearInterval(timer));
}

async function within(milliseconds: number, work: Promise<unknown> | undefined): Promise<void> {
  await Promise.race([work, sleep(milliseconds, undefined, { ref: false })]);
}
