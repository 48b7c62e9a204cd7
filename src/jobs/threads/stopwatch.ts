/** Measures what a piece of work costs the thread that does it. */
import { threadCpuSeconds } from "../../engine/engine.js";

export interface Spent {
  cpuSeconds: number;
  seconds: number;
}

/** Answers a function that tells what has been spent since. */
export function stopwatch(): () => Spent {
  const [cpuStart, start] = [threadCpuSeconds(), performance.now()];
  return (): Spent => ({ cpuSeconds: threadCpuSeconds() - cpuStart, seconds: (performance.now() - start) / 1000 });
}
