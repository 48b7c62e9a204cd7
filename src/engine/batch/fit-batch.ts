/** The library's call for many fits against one table, on this thread or on several. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { Piscina } from "piscina";
import { readFile, readInline } from "../../data/read/read-table.js";
import type { Table } from "../../data/table.js";
import type { BatchInput, BatchResult } from "../../spec/batch.js";
import { type Limits, limitsFrom } from "../../spec/limits.js";
import type { Result } from "../../spec/result.js";
import { encode, shared } from "../../storage/bytes.js";
import { pauseAfter } from "../run/clock.js";
import { fitsProgress } from "../run/estimate-progress.js";
import type { Data, FitOptions } from "../run/rounds.js";
import { batchResultOf, type Summary, summaryOf } from "./batch-result.js";
import { BatchSession, type Ended } from "./batch-session.js";
import { type Members, onWholeTable, parseBatch } from "./members.js";
import { prepareBatch } from "./prepare-batch.js";

export interface BatchOptions extends FitOptions {
  /** Default: 1, which is the calling thread. The results do not depend on it. */
  threads?: number;
  /** Is given each fit's whole result as it ends, with the fit's place in the batch. */
  onFit?: (result: Result, index: number) => void;
}

interface Fitter {
  run(index: number): Promise<Ended>;
  close(): unknown;
}

const SLICE_SECONDS = 1;

function onThisThread(members: Members, table: Table | undefined, limits: Limits, signal?: AbortSignal): Fitter {
  const session = new BatchSession(members, table, limits);
  const run = async (index: number, saved?: Uint8Array): Promise<Ended> => {
    await nextTurn();
    signal?.throwIfAborted();
    const outcome = session.run(index, saved, pauseAfter(SLICE_SECONDS));
    return "paused" in outcome ? run(index, outcome.paused) : outcome;
  };
  return { run, close: (): void => session.release() };
}

function onThreads(members: Members, table: Table | undefined, size: number, signal?: AbortSignal): Fitter {
  const filename = new URL("./batch-thread.js", import.meta.url).href;
  const workerData = shared(encode({ members, table }));
  const pool = new Piscina({ filename, workerData, minThreads: size, maxThreads: size });
  return { run: (index: number): Promise<Ended> => pool.run(index, { signal }), close: () => pool.destroy() };
}

/** Fits a spec's `responses` or `variants`. A fit that fails has its error in the result, and spoils no other. */
export async function fitBatch(data: Data, input: BatchInput, options: BatchOptions = {}): Promise<BatchResult> {
  const { onProgress, onFit, signal, threads = 1 } = options;
  const [limits, start] = [limitsFrom(process.env), performance.now()];
  const spec = parseBatch(input, limits);
  const read = data instanceof Uint8Array ? readFile : readInline;
  const table = data === undefined ? undefined : await read(data as Uint8Array, spec.format ?? {}, limits);
  const { members } = prepareBatch(spec, table, limits);
  const count = members.responses.length;
  const size = Math.min(Math.max(1, Math.floor(threads) || 1), count);
  const fitter = size === 1 ? onThisThread(members, table, limits, signal) : onThreads(members, table, size, signal);
  const summaries: Summary[] = [];
  let [begun, done] = [0, 0];
  const work = async (): Promise<void> => {
    for (let index = begun++; index < count; index = begun++) {
      const ended = await fitter.run(index);
      summaries[index] = summaryOf(members, index, ended);
      if ("result" in ended) onFit?.(onWholeTable(members, ended.result), index);
      done++;
      onProgress?.(fitsProgress(done, count, (performance.now() - start) / 1000));
    }
  };
  try {
    await Promise.all(Array.from({ length: size }, work));
  } finally {
    await fitter.close();
  }
  return batchResultOf(members, summaries, "cancelled");
}
