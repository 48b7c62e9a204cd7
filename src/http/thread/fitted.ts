/** What is made from a job's checkpoints on request: predictions, the draws, the model file and the report. */
import type { MessagePort } from "node:worker_threads";
import { amended } from "../../data/amend.js";
import type { Table } from "../../data/table.js";
import {
  drawsCsv,
  drawsOf,
  effects,
  exhibits,
  footprintOf,
  type Problem,
  predict,
  writeModelFile,
} from "../../engine/engine.js";
import type { StoredTable } from "../../jobs/store/tables.js";
import { noteDropped } from "../../jobs/threads/garbage.js";
import { sum } from "../../math/statistics.js";
import { predictionsCsv } from "../../report/prediction-table.js";
import { checkLimit, type Limits } from "../../spec/limits.js";
import type { EffectsQuestion, PredictOptions } from "../../spec/questions.js";
import type { Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { decode, decodedBytes } from "../../storage/bytes.js";
import { feedDownload } from "../download.js";

export interface Fitted {
  spec: Spec;
  problem: Uint8Array;
  checkpoints: Record<string, Uint8Array>;
}

function problemOf({ problem, spec }: Pick<Fitted, "problem" | "spec">): Problem {
  return { ...decode<Problem>(problem), spec };
}

/** The draws are garbage once the present work has returned, and a thread would be slow to collect them. */
function noteUsedUp({ checkpoints }: Fitted): void {
  noteDropped(sum(Object.values(checkpoints).map(decodedBytes)));
}

export function footprint(job: Pick<Fitted, "problem" | "spec">): number {
  return footprintOf(problemOf(job));
}

interface Asked {
  fitted: Fitted;
  table: StoredTable;
}

/** As JSON or CSV. A row can take a millisecond, and holds a thread that others wait for, so the rows are bounded. */
export function predictions(request: Asked & { options: PredictOptions; isCsv: boolean; limits: Limits }): Uint8Array {
  const { fitted, options, limits } = request;
  noteUsedUp(fitted);
  const table = decode<Table>(request.table.bytes);
  checkLimit(limits, "predictionRows", table.rows, "The table to predict");
  const predictions = predict(problemOf(fitted), fitted.checkpoints, table, options);
  const text = request.isCsv ? predictionsCsv(predictions, undefined, options.times) : JSON.stringify({ predictions });
  return new TextEncoder().encode(text);
}

/** As JSON. A job's own table is stored as it was read, before the amendments of its spec. */
export function averagedEffects(request: Asked & { question: EffectsQuestion; isOwn: boolean }): Uint8Array {
  const { fitted, question, isOwn } = request;
  noteUsedUp(fitted);
  const table = amended(decode<Table>(request.table.bytes), isOwn ? fitted.spec.format : {});
  return new TextEncoder().encode(JSON.stringify(effects(problemOf(fitted), fitted.checkpoints, table, question)));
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
