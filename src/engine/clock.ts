/** The CPU time of the calling thread alone. */
import { existsSync, readFileSync } from "node:fs";

const SCHEDULER_RECORD = "/proc/thread-self/schedstat";
const hasRecord: boolean = existsSync(SCHEDULER_RECORD);

/** Only Linux keeps such a record. Elsewhere elapsed time stands in, which is never less while a thread computes. */
export function threadCpuSeconds(): number {
  // Asking for the process's usage makes the kernel bring the running thread's record up to date.
  process.cpuUsage();
  return hasRecord ? Number.parseInt(readFileSync(SCHEDULER_RECORD, "latin1"), 10) / 1e9 : performance.now() / 1000;
}
