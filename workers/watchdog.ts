/** Asks a step to pause when it is unwanted, in the way, or the process must stop. Ends one that is deaf or overdue. */

import { isNewJobNext } from "../src/jobs/queue/fair-queue.js";
import { findStep } from "../src/jobs/queue/steps.js";
import type { JobStore } from "../src/jobs/store/job-store.js";

const LOOK_MILLISECONDS = 200;
/** A thread that is deaf to the request for this long, as in a long set-up, is ended. Wanted work is waited for longer. */
const GRACE_MILLISECONDS = { unwanted: 1000, stopping: 2000 };

/** A step was ended at its deadline. */
export class Overrun extends Error {
  constructor(readonly seconds: number) {
    super(`A step was stopped after ${Math.round(seconds)} s.`);
  }
}

export class Watchdog {
  /** Non-zero asks the thread to pause. */
  readonly pause: Int32Array = new Int32Array(new SharedArrayBuffer(4));
  private readonly ending: AbortController = new AbortController();
  private readonly looking: NodeJS.Timeout;
  private grace: NodeJS.Timeout | undefined;
  private isLooking: boolean = false;
  /** Counted in looks, and not by the clock, so that neither a frozen process nor an absent Redis uses it up. */
  private seconds: number = 0;

  /** After `givesWayAt`, a time as Date.now() gives it, the step pauses for a new job that is waiting. */
  constructor(
    private readonly jobs: JobStore,
    private readonly job: string,
    private readonly step: string,
    private readonly givesWayAt: number,
    private readonly stopping: AbortSignal,
    private readonly mostSeconds: number = Infinity,
  ) {
    this.looking = setInterval(() => this.look().catch(() => {}), LOOK_MILLISECONDS);
    stopping.addEventListener("abort", this.stop);
    if (stopping.aborted) this.stop();
  }

  /** Aborts when the thread is to be ended, with an `Overrun` if its time is up. */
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
      this.seconds += LOOK_MILLISECONDS / 1000;
      if (this.seconds > this.mostSeconds) this.ending.abort(new Overrun(this.seconds));
    } finally {
      this.isLooking = false;
    }
  }
}
