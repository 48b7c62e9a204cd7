/**
 * The BullMQ queue, whose messages are turns: each lets a thread take the step that is next in the fair queue. BullMQ wakes
 * a worker for a turn, and hands the turn on if that worker dies. A spare turn does nothing, and a lost one is replaced.
 */
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { keys, newId, PREFIX } from "../redis/keys.js";
import { countSteps } from "./fair-queue.js";
import { countWorkers } from "./heartbeats.js";

export const QUEUE_NAME = "steps";

const MOST_AT_ONCE = 1000;

export class TurnQueue {
  private readonly queue: Queue;

  constructor(private readonly redis: Redis) {
    this.queue = new Queue(QUEUE_NAME, {
      connection: redis,
      prefix: PREFIX,
      // BullMQ would wait for Redis and ask its version once, and a failure of that one attempt would be permanent.
      skipWaitingForReady: true,
      skipVersionCheck: true,
      streams: { events: { maxLen: 100 } },
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    });
    // These are the connection's errors, which the check of readiness reports.
    this.queue.on("error", () => {});
  }

  async offer(count: number): Promise<void> {
    await this.add(Array.from({ length: count }, () => `turn-${newId()}`));
  }

  /** Sees that each step has a turn. While all is well it reads a few counts, however many jobs wait, and writes nothing. */
  async balance(): Promise<void> {
    const [{ waiting, claimed }, turns] = await Promise.all([countSteps(this.redis), this.count()]);
    if (claimed > turns.active) await this.replaceLostTurns();
    const lacking = waiting + claimed - turns.waiting - turns.active;
    if (lacking > 0) await this.offer(Math.min(lacking, waiting, MOST_AT_ONCE));
    // Cancelled jobs leave spare turns, which a worker would use up.
    else if (lacking < 0 && waiting + claimed === 0 && (await countWorkers(this.redis)) === 0) await this.queue.drain();
  }

  /** A claim is held by its turn's id. */
  private async replaceLostTurns(): Promise<void> {
    const turns = await this.redis.hkeys(keys.claims);
    const exists = await Promise.all(turns.map((turn) => this.redis.exists(this.queue.toKey(turn))));
    await this.add(turns.filter((_, i) => !exists[i]));
  }

  private async add(ids: string[]): Promise<void> {
    if (ids.length > 0) await this.queue.addBulk(ids.map((jobId) => ({ name: "turn", data: {}, opts: { jobId } })));
  }

  /** A process of format 1 sends messages with priorities, which serve as turns too. */
  private async count(): Promise<{ waiting: number; active: number }> {
    const { waiting, prioritized, active } = await this.queue.getJobCounts("waiting", "prioritized", "active");
    return { waiting: waiting + prioritized, active };
  }
}
