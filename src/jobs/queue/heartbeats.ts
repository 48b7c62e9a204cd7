/** Which workers are alive. One that is killed cannot say so, and so each must keep saying that it is there. */
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { repeat, type Stop } from "../maintenance/periodic-tasks.js";
import { keys, newId } from "../redis/keys.js";
import { commit } from "../redis/transaction.js";

const HEARTBEAT_MILLISECONDS = 1500;
const ALIVE_SECONDS = 5;

/** Redis's clock, so that no two machines' clocks are compared. */
async function secondsNow(redis: Redis): Promise<number> {
  return Number((await redis.time())[0]);
}

export function sendHeartbeats(redis: Redis, log: Logger): Stop {
  const id = newId();
  const beat = async (): Promise<void> => {
    const now = await secondsNow(redis);
    await commit(redis, {
      commands: [
        ["ZREMRANGEBYSCORE", keys.workers, "-inf", now],
        ["ZADD", keys.workers, now + ALIVE_SECONDS, id],
      ],
    });
  };
  const first = beat().catch(() => {});
  const stop = repeat("send a heartbeat", beat, log, HEARTBEAT_MILLISECONDS);
  return async (): Promise<void> => {
    await Promise.all([first, stop()]);
    await redis.zrem(keys.workers, id).catch(() => {});
  };
}

export async function countWorkers(redis: Redis): Promise<number> {
  return redis.zcount(keys.workers, `(${await secondsNow(redis)}`, "+inf");
}
