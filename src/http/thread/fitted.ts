/** What is made from a job's checkpoints on request: the draws, the model file and the report. */
import type { MessagePort } from "node:worker_threads";
import {
  checkpointBytes,
  drawsCsv,
  drawsOf,
  exhibits,
  footprintOf,
  type Problem,
  writeModelFile,
} from "../../engine/engine.js";
import { noteDropped } from "../../jobs/threads/garbage.js";
import { sum } from "../../math/statistics.js";
import type { Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { decode } from "../../storage/bytes.js";
import { feedDownload } from "../download.js";

export interface Fitted {
  spec: Spec;
  problem: Uint8Array;
  checkpoints: Record<string, Uint8Array>;
}

export function problemOf({ problem, spec }: Pick<Fitted, "problem" | "spec">): Problem {
  return { ...decode<Problem>(problem), spec };
}

/** The draws are garbage once the present work has returned, and a thread would be slow to collect them. */
export function noteUsedUp({ checkpoints }: Fitted): void {
  noteDropped(sum(Object.values(checkpoints).map(checkpointBytes)));
}

export function footprint(job: Pick<Fitted, "problem" | "spec">): number {
  return footprintOf(problemOf(job));
}

export function sendDraws({ fitted, port }: { fitted: Fitted; port: MessagePort }): Promise<void> {
  return feedDownload(drawsCsv(problemOf(fitted), fitted.checkpoints), port).finally(() => noteUsedUp(fitted));
}

function parsed(result: Uint8Array): Result {
  return JSON.parse(new TextDecoder().decode(result));
}

export function modelFile({ fitted, result }: { fitted: Fitted; result: Uint8Array }): Uint8Array {
  noteUsedUp(fitted);
  const problem = problemOf(fitted);
  return writeModelFile({ problem, draws: drawsOf(problem, fitted.checkpoints), result: parsed(result) });
}

export async function report({ fitted, result }: { fitted: Fitted; result: Uint8Array }): Promise<Uint8Array> {
  // The plotting library is slow to load, and most threads never need it.
  const { renderReport } = await import("../../report/render-report.js");
  noteUsedUp(fitted);
  const page = renderReport({
    spec: fitted.spec,
    result: parsed(result),
    exhibits: exhibits(problemOf(fitted), fitted.checkpoints),
  });
  return new TextEncoder().encode(page);
}
