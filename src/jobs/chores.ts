/** Work that falls due with time. Any number of processes may do it at once, and any may die at it. */
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { isOutage } from "./redis.js";

const PAUSE_MILLISECONDS = 500;
const BATCH = 100;

/** Twice a second, hands `handle` the ids whose time in a sorted set has come. Answers a function that stops it. */
export function attendTo(redis: Redis, key: string, handle: (id: string) => Promise<void>, log: Logger): () => void {
  let isStopped = false;
  const report = (error: unknown): void => {
    if (!isStopped && !isOutage(error)) log.error({ err: error }, `Could not attend to ${key}.`);
  };
  const turn = async (): Promise<void> => {
    const due = await redis.zrangebyscore(key, "-inf", Date.now(), "LIMIT", 0, BATCH);
    for (const id of due) if (!isStopped) await handle(id).catch(report);
  };
  const timer = setTimeout(async (): Promise<void> => {
    await turn().catch(report);
    if (!isStopped) timer.refresh();
  }, PAUSE_MILLISECONDS);
  return (): void => {
    isStopped = true;
    clearTimeout(timer);
  };
}
