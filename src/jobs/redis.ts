/** Connections to Redis, which come back by themselves, and the errors that mean it is away or full. */
import { Redis, type RedisOptions } from "ioredis";
import type { Logger } from "pino";
import { messageOf } from "../spec/errors.js";

const TEMPERS = {
  /** For requests, which must be refused at once while Redis is away. */
  impatient: { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: 5000 },
  /** For work, which waits for Redis however long it takes. */
  patient: { maxRetriesPerRequest: null },
} satisfies Record<string, RedisOptions>;

const CONNECTION_FAULT = /^(Stream isn't writeable|Connection is closed|Command timed out|Reached the max retries)/;
const REFUSAL = /\b(OOM command not allowed|LOADING|READONLY|MISCONF|BUSY|MASTERDOWN|NOREPLICAS)\b/;

/** `address` is a redis:// or rediss:// URL, or the path of a socket. */
export function connect(address: string, temper: keyof typeof TEMPERS, log: Logger): Redis {
  const options = {
    ...TEMPERS[temper],
    retryStrategy: (attempt: number): number => Math.min(50 * attempt, 500),
    maxLoadingRetryTime: 200,
  };
  const redis = /^rediss?:\/\//.test(address) ? new Redis(address, options) : new Redis({ ...options, path: address });
  let isAway = false;
  redis.on("error", (error: unknown): void => {
    if (!isAway) log.warn(`Redis cannot be reached: ${messageOf(error)}`);
    isAway = true;
  });
  redis.on("ready", (): void => {
    if (isAway) log.info("Redis is back.");
    isAway = false;
  });
  return redis;
}

/** Whether the same command may well succeed a little later. */
export function isOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return (error.name === "ReplyError" ? REFUSAL : CONNECTION_FAULT).test(error.message);
}

/** Warns of the settings under which Redis may lose an accepted job. */
export async function reviewSettings(redis: Redis, log: Logger): Promise<void> {
  const info = await redis.info();
  if (/^maxmemory_policy:(?!noeviction)/m.test(info)) {
    log.warn("Redis may evict keys, and jobs with them. Set its maxmemory-policy to noeviction.");
  }
  if (/^aof_enabled:0/m.test(info)) {
    log.warn("Redis keeps no append-only file, so its restart may lose jobs. Set its appendonly to yes.");
  }
}
