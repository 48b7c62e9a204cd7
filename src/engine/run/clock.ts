/** The time that a run takes, and when a slice of it pauses. Neither has any bearing on the draws. */
import { existsSync, readFileSync } from "node:fs";

const SCHEDULER_RECORD = "/proc/thread-self/schedstat";
const hasRecord: boolean = existsSync(SCHEDULER_RECORD);

/** Of the calling thread alone, which only Linux records. Elsewhere elapsed time, which is never less, stands in. */
export function threadCpuSeconds(): number {
  // Asking for the process's usage makes the kernel bring the running thread's record up to date.
  process.cpuUsage();
  return hasRecord ? Number.parseInt(readFileSync(SCHEDULER_RECORD, "latin1"), 10) / 1e9 : performance.now() / 1000;
}

export interface Clock {
  cpuSeconds: number;
  wallSeconds: number;
}

/** Runs for `seconds` from the end of the first iteration, so that slow set-up cannot crowd sampling out. */
export function pauseAfter(seconds: number): () => boolean {
  let deadline: number | undefined;
  return (): boolean => {
    const now = performance.now();
    deadline ??= now + 1000 * seconds;
    return now >= deadline;
  };
}
