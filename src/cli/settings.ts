/** The service's settings, read from the environment and checked before anything starts. */
import { availableParallelism } from "node:os";
import { z } from "zod";
import type { WorkerSettings } from "../../workers/worker.js";
import type { ApiSettings } from "../http/context.js";
import { limitsFrom } from "../spec/limits.js";
import { webhookSecret } from "../spec/spec.js";

export interface Settings {
  host: string;
  port: number;
  workerPort: number;
  redisUrl: string | undefined;
  dataDir: string;
  logLevel: string;
  api: ApiSettings;
  worker: WorkerSettings;
}

const DAY_MILLISECONDS = 86_400_000;

const number = z.coerce.number("give a number");
const count = number.int().min(1);
const port = number.int().min(0).max(65_535);
const list = z.string().transform((text) =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean),
);
const host = z
  .string()
  .toLowerCase()
  .regex(/^([a-z0-9._-]+|\[[0-9a-f:]+\])(:\d+)?$/, "give hosts, such as example.org or example.org:8443");

export const environmentSchema = z.object({
  HOST: z.string().default("127.0.0.1"),
  PORT: port.optional(),
  WORKER_PORT: port.optional(),
  REDIS_URL: z
    .string()
    .regex(/^(rediss?:\/\/|\.{0,2}\/)/, "give a redis:// or rediss:// URL, or a socket's path")
    .optional(),
  DATA_DIR: z.string().default("tempera-data"),
  WORKER_THREADS: count.max(1024).default(availableParallelism()),
  API_KEYS: list.pipe(z.array(z.string()).min(1, "give at least one key")).default([]),
  ALLOW_ANONYMOUS: z.stringbool().default(false),
  WEBHOOK_HOSTS: list.pipe(z.array(host)).default([]),
  WEBHOOK_SECRET: webhookSecret.optional(),
  JOB_TTL_DAYS: number.min(0).max(36_500).default(30),
  MAX_REQUESTS_PER_MINUTE: count.default(1_000_000),
  MAX_WAITING_JOBS: count.default(10_000),
  HEARTBEAT_SECONDS: number.min(0.05).max(120).default(10),
  LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
});

export function readSettings(environment: NodeJS.ProcessEnv): Settings {
  const given = Object.fromEntries(Object.entries(environment).filter(([, value]) => value !== ""));
  const env = checked(environmentSchema, given);
  const limits = limitsFrom(environment);
  return {
    host: env.HOST,
    port: env.PORT ?? 8080,
    workerPort: env.WORKER_PORT ?? env.PORT ?? 9464,
    redisUrl: env.REDIS_URL,
    dataDir: env.DATA_DIR,
    logLevel: env.LOG_LEVEL,
    worker: { threads: env.WORKER_THREADS, limits },
    api: {
      apiKeys: env.API_KEYS,
      allowAnonymous: env.ALLOW_ANONYMOUS,
      requestsPerMinute: env.MAX_REQUESTS_PER_MINUTE,
      waitingJobs: env.MAX_WAITING_JOBS,
      keepMilliseconds: Math.ceil(env.JOB_TTL_DAYS * DAY_MILLISECONDS),
      heartbeatMilliseconds: 1000 * env.HEARTBEAT_SECONDS,
      webhooks: { hosts: env.WEBHOOK_HOSTS, secret: env.WEBHOOK_SECRET },
      limits,
    },
  };
}

/** A fault names the setting and not its value, which may be a secret. */
function checked<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  throw new Error(parsed.error.issues.map(({ path, message }) => `${String(path[0])}: ${message}`).join("; "));
}
