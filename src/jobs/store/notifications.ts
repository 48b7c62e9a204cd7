/** Wakes those who follow a job when it has new events. One subscription serves the whole process. */
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.js";

export class Notifications {
  private readonly followers: Map<string, Set<() => void>> = new Map();
  private isClosed: boolean = false;

  constructor(private readonly subscriber: Redis) {
    subscriber.on("message", (_: string, id: string): void => this.wake(id));
    // Whatever was published while the connection was down is lost, so everyone looks again.
    subscriber.on("ready", (): void => {
      subscriber.subscribe(keys.news).then(
        () => this.wakeAll(),
        () => subscriber.disconnect(!this.isClosed),
      );
    });
  }

  /**
   * Yields at once, then whenever the job may have changed, and at least every `quietMilliseconds`. News that comes
   * while the caller is busy is folded into one turn, so nothing piles up behind a slow caller.
   */
  async *follow(id: string, quietMilliseconds: number, signal: AbortSignal): AsyncGenerator<void> {
    let hasNews = false;
    let resume = (): void => {};
    const wake = (): void => {
      hasNews = true;
      resume();
    };
    const followers = this.followers.get(id) ?? new Set();
    this.followers.set(id, followers.add(wake));
    signal.addEventListener("abort", wake);
    const timer = setInterval(wake, quietMilliseconds);
    try {
      while (!signal.aborted && !this.isClosed) {
        hasNews = false;
        yield;
        if (hasNews) continue;
        await new Promise<void>((resolve) => {
          resume = resolve;
        });
      }
    } finally {
      clearInterval(timer);
      signal.removeEventListener("abort", wake);
      followers.delete(wake);
      if (followers.size === 0) this.followers.delete(id);
    }
  }

  /** Ends all following. */
  close(): void {
    this.isClosed = true;
    this.wakeAll();
    this.subscriber.disconnect();
  }

  private wake(id: string): void {
    for (const wake of this.followers.get(id) ?? []) wake();
  }

  private wakeAll(): void {
    for (const id of this.followers.keys()) this.wake(id);
  }
}
