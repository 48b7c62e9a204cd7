/** Work that falls due with time. Any number of processes may do it at once, and any may die at it. */
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { isOutage } from "../outage.js";

const PAUSE_MILLISECONDS = 500;
const BATCH = 100;

/** Settles once the work in hand is over, after which nothing more is written. */
export type Stop = () => Promise<void>;

/** Does `work` again and again, with a pause between. An outage is not its to report. */
export function repeat(
  task: string,
  work: (stopping: AbortSignal) => Promise<unknown>,
  log: Logger,
  pauseMilliseconds: number = PAUSE_MILLISECONDS,
): Stop {
  const stopping = new AbortController();
  let inHand: Promise<unknown> | undefined;
  const timer = setTimeout(async (): Promise<void> => {
    inHand = work(stopping.signal).catch((error): void => {
      if (!stopping.signal.aborted && !isOutage(error)) log.error({ err: error }, `Could not ${task}.`);
    });
    await inHand;
    if (!stopping.signal.aborted) timer.refresh();
  }, pauseMilliseconds);
  return async (): Promise<void> => {
    stopping.abort();
    clearTimeout(timer);
    await inHand;
  };
}

/** Twice a second, hands `handle` the ids whose time in a sorted set has come. It must take each out of the set. */
export function pollDue(redis: Redis, key: string, handle: (id: string) => Promise<void>, log: Logger): Stop {
  const turn = async (stopping: AbortSignal): Promise<void> => {
    for (let last: string | undefined; !stopping.aborted; ) {
      const due = await redis.zrangebyscore(key, "-inf", Date.now(), "LIMIT", 0, BATCH);
      const outcomes = await Promise.allSettled(due.map(handle));
      for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
      // A backlog is worked off without a pause, for as long as it shrinks.
      if (due.length < BATCH || due.at(-1) === last) return;
      last = due.at(-1);
    }
  };
  return repeat(`poll ${key}`, turn, log);
}

export function together(...stops: Stop[]): Stop {
  return async (): Promise<void> => {
    await Promise.all(stops.map((stop) => stop()));
  };
}
