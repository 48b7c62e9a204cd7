/** Connections to Redis. Each comes back by itself, and leaves a server that has gone silent or become a replica. */
import { Redis, type RedisOptions } from "ioredis";
import { isRefused, READ_ONLY } from "../outage.js";
import { redisAddressOf } from "./redis-address.js";

const PROFILES = {
  /** For requests, which must be refused at once while Redis is away. */
  impatient: { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: 5000, socketTimeout: 5000 },
  /** For work, which waits for Redis however long it takes. A large checkpoint may be slow to send. */
  patient: { maxRetriesPerRequest: null, socketTimeout: 60_000 },
} satisfies Record<string, RedisOptions>;

type Profile = keyof typeof PROFILES;

export function connect(address: string, profile: Profile): Redis {
  const { url, options: place } = redisAddressOf(address);
  const options = {
    ...place,
    ...PROFILES[profile],
    connectTimeout: 5000,
    retryStrategy: (attempt: number): number => Math.min(50 * attempt, 500),
    // After a failover the address leads to the new primary, while open connections stay with the old one.
    reconnectOnError: ({ message }: Error): boolean => READ_ONLY.test(message),
    maxLoadingRetryTime: 200,
  };
  const redis = url ? new Redis(url, options) : new Redis(options);
  allowMissingInfo(redis);
  return redis.on("error", ({ command }: Error & { command?: { name: string } }): void => {
    // ioredis would go on in database 0.
    if (command?.name === "select") redis.stream.destroy();
  });
}

/** ioredis asks INFO whether a server has loaded its files, and would never be ready if that is refused. */
function allowMissingInfo(redis: Redis): void {
  type Check = (done: (error: unknown, info?: object) => void) => void;
  const inner = redis as unknown as { _readyCheck: Check };
  const check = inner._readyCheck.bind(redis);
  inner._readyCheck = (done): void => {
    redis.info("persistence").then(
      (text) => (text.includes("loading:1") ? check(done) : done(null, {})),
      (error) => done(isRefused(error) ? null : error, {}),
    );
  };
}

/**
 * All the connections of one process. Only the main one is sure to notice a failover, as it is never idle and never
 * waits long. So whenever it has had to connect again, the others do too.
 */
export class Connections {
  readonly main: Redis;
  /** Why the main connection is down, if it is known. */
  fault: Error | undefined;
  private readonly others: Set<Redis> = new Set();

  constructor(readonly address: string) {
    let hasClosed = false;
    this.main = connect(address, "impatient")
      .on("error", (error: Error): void => {
        // What fails on a connection that is already closing says nothing of the cause.
        if (!/^(Stream isn't|Connection is closed|Reached the max)/.test(error.message)) this.fault = error;
      })
      .on("close", (): void => {
        hasClosed = true;
      })
      .on("ready", (): void => {
        this.fault = undefined;
        if (hasClosed) for (const other of this.others) other.stream?.destroy();
      });
  }

  open(profile: Profile): Redis {
    const redis = connect(this.address, profile);
    this.others.add(redis);
    // BullMQ waits for messages on a duplicate.
    redis.duplicate = (() => this.open(profile)) as Redis["duplicate"];
    return redis;
  }
}
