/** The service's settings, read from the environment and checked before anything starts. */
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { z } from "zod";
import type { WorkerSettings } from "../../workers/worker.js";
import type { ApiSettings } from "../http/context.js";
import { Tenants } from "../http/tenants.js";
import { blobStoreAt } from "../jobs/blobs/blob-address.js";
import type { BlobStore } from "../jobs/blobs/blob-store.js";
import type { BlobSettings } from "../jobs/blobs/blobs.js";
import { FolderStore } from "../jobs/blobs/folder-store.js";
import { REDIS_ADDRESS_FORMS, redisAddressOf } from "../jobs/redis/redis-address.js";
import { messageOf } from "../spec/errors.js";
import { limitsFrom, MEGABYTE } from "../spec/limits.js";
import { webhookSecret } from "../spec/spec.js";

export interface Settings {
  host: string;
  port: number;
  workerPort: number;
  redisUrl: string | undefined;
  replicas: number;
  dataDir: string;
  blobs: BlobSettings;
  logLevel: string;
  api: ApiSettings;
  worker: WorkerSettings;
}

const DAY_MILLISECONDS = 86_400_000;
/** The first parts of the service's own paths, which could not be told from a prefix. */
const OWN_PATHS = /^\/(v1|assets|docs|healthz|readyz|metrics|openapi\.json)(\/|$)/;
/** Each of these may be given as NAME_FILE, the path of a file that holds it. */
export const SECRETS = [
  "REDIS_URL",
  "BLOB_URL",
  "AWS_ACCESS_KEY_ID",
  "AWS_SECRET_ACCESS_KEY",
  "AWS_SESSION_TOKEN",
  "API_KEYS",
  "TENANTS",
  "WEBHOOK_SECRET",
];

const number = z.coerce.number("give a number");
const count = number.int().min(1);
const port = number.int().min(0).max(65_535);
const list = z.string().transform((text) =>
  text
    .split(/[,\n]/)
    .map((item) => item.trim())
    .filter(Boolean),
);
const host = z
  .string()
  .toLowerCase()
  .regex(/^([a-z0-9._-]+|\[[0-9a-f:]+\])(:\d+)?$/, "give hosts, such as example.org or example.org:8443");
const origin = z
  .string()
  .refine(
    (text) => text === "*" || (/^https?:\/\/[^/*@?#]+\/?$/i.test(text) && URL.canParse(text)),
    "give origins, such as https://example.org, or *",
  )
  .transform((text) => URL.parse(text)?.origin ?? text);

/** The name ends at the first colon, as what follows may hold more. */
function namedList(what: string): z.ZodType<[string, string][], string> {
  const pair = z
    .string()
    .regex(/^[\w.-]{1,64}\s*:\s*\S/, `give name:${what} pairs, with names of letters, digits, _, . and -`)
    .transform((text): [string, string] => {
      const colon = text.indexOf(":");
      return [text.slice(0, colon).trim(), text.slice(colon + 1).trim()];
    });
  return list.pipe(z.array(pair).min(1, "give at least one pair")).refine((pairs) => {
    const names = new Map(pairs.map(([name, value]) => [value, name]));
    return pairs.every(([name, value]) => names.get(value) === name);
  }, `one ${what} is given to two names`);
}

function isRedisAddress(text: string): boolean {
  try {
    return Boolean(redisAddressOf(text));
  } catch {
    return false;
  }
}

export const environmentSchema = z.object({
  HOST: z.string().default("127.0.0.1"),
  PORT: port.optional(),
  WORKER_PORT: port.optional(),
  BASE_PATH: z
    .string()
    .regex(/^(\/\w[\w.~-]*)*\/?$/, "give a path, such as /tempera")
    .refine((path) => !OWN_PATHS.test(path), "give a path that is none of the service's own")
    .default(""),
  CORS_ORIGINS: list.pipe(z.array(origin)).default([]),
  REDIS_URL: z.string().refine(isRedisAddress, REDIS_ADDRESS_FORMS).optional(),
  REDIS_REPLICAS: number.int().min(0).default(0),
  DATA_DIR: z.string().default("tempera-data"),
  BLOB_URL: z.string().optional(),
  BLOB_GRACE_SECONDS: number.min(0.01).max(31_536_000).default(60),
  AWS_ACCESS_KEY_ID: z.string().optional(),
  AWS_SECRET_ACCESS_KEY: z.string().optional(),
  AWS_SESSION_TOKEN: z.string().optional(),
  AWS_REGION: z.string().optional(),
  AWS_ENDPOINT_URL: z.string().optional(),
  WORKER_THREADS: count.max(1024).default(availableParallelism()),
  OVERRUN_SECONDS: number.positive().default(30),
  API_KEYS: list.pipe(z.array(z.string()).min(1, "give at least one key")).default([]),
  TENANTS: namedList("key").default([]),
  INHERIT: namedList("owner").default([]),
  ALLOW_ANONYMOUS: z.stringbool().default(false),
  WEBHOOK_HOSTS: list.pipe(z.array(host)).default([]),
  WEBHOOK_SECRET: webhookSecret.optional(),
  JOB_TTL_DAYS: number.min(0).max(36_500).default(30),
  MAX_REQUESTS_PER_MINUTE: count.default(1_000_000),
  MAX_OPEN_REQUESTS: count.default(10_000),
  MAX_REQUEST_SECONDS: number.positive().max(86_400).default(240),
  STALL_SECONDS: number.min(0.05).max(3600).default(60),
  MAX_WAITING_JOBS: count.default(10_000),
  MAX_STORAGE_MB: number
    .positive()
    .max(2 ** 32)
    .optional(),
  HEARTBEAT_SECONDS: number.min(0.05).max(120).default(10),
  LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
});

type Environment = z.output<typeof environmentSchema>;

export function readSettings(environment: NodeJS.ProcessEnv): Settings {
  const given = Object.fromEntries(Object.entries(environment).filter(([, value]) => value !== ""));
  const env = checked(environmentSchema, { ...given, ...secretsIn(given) });
  const limits = limitsFrom(environment);
  const blobs = { store: blobStoreOf(env), graceMilliseconds: Math.ceil(1000 * env.BLOB_GRACE_SECONDS) };
  return {
    host: env.HOST,
    port: env.PORT ?? 8080,
    workerPort: env.WORKER_PORT ?? env.PORT ?? 9464,
    redisUrl: env.REDIS_URL,
    replicas: env.REDIS_REPLICAS,
    dataDir: env.DATA_DIR,
    blobs,
    logLevel: env.LOG_LEVEL,
    worker: { threads: env.WORKER_THREADS, limits, overrunSeconds: env.OVERRUN_SECONDS },
    api: {
      tenants: tenantsOf(env),
      allowAnonymous: env.ALLOW_ANONYMOUS,
      corsOrigins: env.CORS_ORIGINS,
      basePath: env.BASE_PATH.replace(/\/$/, ""),
      requestsPerMinute: env.MAX_REQUESTS_PER_MINUTE,
      openRequests: env.MAX_OPEN_REQUESTS,
      requestSeconds: env.MAX_REQUEST_SECONDS,
      stallSeconds: env.STALL_SECONDS,
      allowance: {
        unfinishedJobs: env.MAX_WAITING_JOBS,
        bytes: Math.floor((env.MAX_STORAGE_MB ?? Infinity) * MEGABYTE),
      },
      keepMilliseconds: Math.ceil(env.JOB_TTL_DAYS * DAY_MILLISECONDS),
      heartbeatMilliseconds: 1000 * env.HEARTBEAT_SECONDS,
      webhooks: { hosts: env.WEBHOOK_HOSTS, secret: env.WEBHOOK_SECRET },
      limits,
    },
  };
}

/** An empty file is a fault, since it would leave a service without the keys that it was meant to have. */
function secretsIn(environment: NodeJS.ProcessEnv): Record<string, string> {
  const secrets: Record<string, string> = {};
  for (const name of SECRETS) {
    const path = environment[`${name}_FILE`];
    if (!path) continue;
    try {
      secrets[name] = readFileSync(path, "utf8").trim();
    } catch (error) {
      throw new Error(`${name}_FILE: the file cannot be read (${(error as NodeJS.ErrnoException).code})`);
    }
    if (!secrets[name]) throw new Error(`${name}_FILE: the file is empty`);
  }
  return secrets;
}

function blobStoreOf(env: Environment): BlobStore | undefined {
  if (!env.BLOB_URL) return env.REDIS_URL ? undefined : new FolderStore(resolve(join(env.DATA_DIR, "blobs")));
  try {
    return blobStoreAt(env.BLOB_URL, env);
  } catch (error) {
    throw new Error(`BLOB_URL: ${messageOf(error)}`);
  }
}

function tenantsOf({ API_KEYS, TENANTS, INHERIT }: Environment): Tenants {
  if (INHERIT.some(([heir]) => !TENANTS.some(([name]) => name === heir)))
    throw new Error("INHERIT: give names that are in TENANTS");
  return new Tenants({ apiKeys: API_KEYS, tenants: TENANTS, transfers: INHERIT });
}

/** A fault names the setting and not its value, which may be a secret. */
function checked<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  throw new Error(parsed.error.issues.map(({ path, message }) => `${String(path[0])}: ${message}`).join("; "));
}
