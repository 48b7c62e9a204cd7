/** The totals that "Run longer" asks for. */
import type { Job } from "../src/spec/job.js";
import type { Result } from "../src/spec/result.js";
import type { Extension } from "../src/spec/spec.js";

/** A run that stopped short gets more time for the same goal. One that met its goal aims at half the error. */
export function longerRun({ status, spec: { run } }: Job, result: Result | undefined): Extension {
  const maxSeconds = Math.max(run.maxSeconds, Math.ceil(4 * (result?.wallSeconds ?? 0)));
  if (status === "cancelled" || !result) return { maxSeconds };
  const { iterations, converged, minEss } = result.diagnostics;
  if (run.iterations !== undefined) {
    return iterations < run.iterations ? { maxSeconds } : { maxSeconds, iterations: 4 * run.iterations };
  }
  if (!converged) return { maxSeconds };
  return { maxSeconds, targetEss: Math.ceil(4 * Math.max(run.targetEss, minEss ?? 0)) };
}
