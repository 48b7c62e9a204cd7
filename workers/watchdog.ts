/** Watches over a step in its thread, and asks it to pause when it is unwanted, in the way, or the process must stop. */

import { isNewJobNext } from "../src/jobs/queue/fair-queue.js";
import { findStep } from "../src/jobs/queue/steps.js";
import type { JobStore } from "../src/jobs/store/job-store.js";

const LOOK_MILLISECONDS = 200;
/** A thread that is deaf to the request for this long, as in a long set-up, is ended. Wanted work is waited for longer. */
const GRACE_MILLISECONDS = { unwanted: 1000, stopping: 2000 };

export class Watchdog {
  /** Non-zero asks the thread to pause. */
  readonly pause: Int32Array = new Int32Array(new SharedArrayBuffer(4));
  private readonly ending: AbortController = new AbortController();
  private readonly looking: NodeJS.Timeout;
  private grace: NodeJS.Timeout | undefined;
  private isLooking: boolean = false;

  /** After `givesWayAt`, a time as Date.now() gives it, the step pauses for a new job that is waiting. */
  constructor(
    private readonly jobs: JobStore,
    private readonly job: string,
    private readonly step: string,
    private readonly givesWayAt: number,
    private readonly stopping: AbortSignal,
  ) {
    this.looking = setInterval(() => this.look().catch(() => {}), LOOK_MILLISECONDS);
    stopping.addEventListener("abort", this.stop);
    if (stopping.aborted) this.stop();
  }

  /** Aborts when the thread is to be ended. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  close(): void {
    clearInterval(this.looking);
    clearTimeout(this.grace);
    this.stopping.removeEventListener("abort", this.stop);
  }

  private readonly stop = (): void => this.dismiss(GRACE_MILLISECONDS.stopping);

  private dismiss(graceMilliseconds: number): void {
    Atomics.store(this.pause, 0, 1);
    this.grace ??= setTimeout(() => this.ending.abort(), graceMilliseconds).unref();
  }

  private async look(): Promise<void> {
    if (this.isLooking) return;
    this.isLooking = true;
    try {
      if (!findStep(await this.jobs.record(this.job), this.step)) this.dismiss(GRACE_MILLISECONDS.unwanted);
      else if (Date.now() >= this.givesWayAt && (await isNewJobNext(this.jobs.redis))) Atomics.store(this.pause, 0, 1);
    } finally {
      this.isLooking = false;
    }
  }
}
