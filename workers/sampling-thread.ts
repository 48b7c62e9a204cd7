/** A sampling thread: it runs openings, slices, merges and a batch's fits, and keeps the models of the last few jobs built. */

import { decodeTable } from "../src/data/table.js";
import {
  BatchSession,
  checkpointBytes,
  type Members,
  type Plan,
  type Problem,
  Session,
  type Task,
} from "../src/engine/engine.js";
import type { Merge } from "../src/jobs/queue/steps.js";
import type { MergeOutcome, OpeningOutcome } from "../src/jobs/store/transitions.js";
import { noteDropped } from "../src/jobs/threads/garbage.js";
import { type Spent, stopwatch } from "../src/jobs/threads/stopwatch.js";
import { expose } from "../src/jobs/threads/threads.js";
import { sum } from "../src/math/statistics.js";
import type { Limits } from "../src/spec/limits.js";
import type { Result } from "../src/spec/result.js";
import { decode } from "../src/storage/bytes.js";
import { type FitRun, type FitsOrder, runFits } from "./fit-run.js";
import { jobCache } from "./job-cache.js";
import { type Contents, type JobInputs, LARGE_JOB_BYTES, type Used } from "./job-inputs.js";
import { runOpening } from "./opening.js";
import { warmUp } from "./warm-up.js";

interface SliceOrder {
  inputs: JobInputs;
  task: Task;
  saved: Uint8Array | undefined;
  seconds: number;
  /** Of the job's `maxSeconds`. */
  secondsLeft: number;
  /** Shared with the main thread, which sets it to end the slice early. */
  pause: Int32Array;
}

interface SliceReport extends Spent {
  checkpoint: Uint8Array;
  finished: boolean;
  iterations: number;
  /** The time from the decision to pause until the checkpoint was ready. */
  packingSeconds: number;
}

interface MergeOrder {
  inputs: JobInputs;
  plan: Plan;
  checkpoints: Record<string, Uint8Array>;
  occasion: Merge["kind"];
  clock: { cpuSeconds: number; wallSeconds: number };
}

interface MergeReport extends MergeOutcome, Spent {
  /** As JSON. */
  result: Uint8Array;
}

type OpeningOrder = Pick<SliceOrder, "inputs" | "seconds" | "secondsLeft" | "pause"> &
  Pick<MergeOrder, "plan" | "clock">;

interface OpeningReport extends OpeningOutcome, Spent {
  checkpoints: Record<string, Uint8Array>;
  result?: Uint8Array;
}

const sessions = jobCache<{ bytes: number; session: Session | BatchSession }>(({ session }) => session.release());

/** Undefined if the thread has neither a session for the job nor the means to open one. */
function withSession<Held extends Session | BatchSession, T>(
  { key, bytes, contents }: JobInputs,
  open: (contents: Contents) => Held,
  work: (session: Held) => T,
): (T & Used) | undefined {
  const entry = sessions.get(key) ?? (contents && { bytes, session: open(contents) });
  if (!entry) return undefined;
  // This makes room before the work builds the model.
  sessions.set(key, entry);
  const session = entry.session as Held;
  try {
    const outcome = work(session);
    // Idle time counts from the end of the work.
    sessions.set(key, entry);
    if (contents && !session.holdsTable && bytes > LARGE_JOB_BYTES) noteDropped(bytes);
    return { ...outcome, holdsTable: session.holdsTable };
  } catch (error) {
    sessions.delete(key);
    throw error;
  }
}

function openJob({ spec, problem, table }: Contents): Session {
  return new Session({ ...decode<Problem>(problem), spec: JSON.parse(spec) }, table && decodeTable(table));
}

/** `shouldPause` holds from `seconds` after its first call, so that slow set-up cannot crowd sampling out. */
function pacer(seconds: number, pause: Int32Array): { shouldPause: () => boolean; secondsSincePause: () => number } {
  let deadline: number | undefined;
  let pausedAt: number | undefined;
  return {
    shouldPause(): boolean {
      const now = performance.now();
      deadline ??= now + 1000 * seconds;
      if (now >= deadline || Atomics.load(pause, 0) !== 0) pausedAt ??= now;
      return pausedAt !== undefined;
    },
    secondsSincePause: (): number => (pausedAt ? (performance.now() - pausedAt) / 1000 : 0),
  };
}

function later(clock: MergeOrder["clock"], { cpuSeconds, seconds }: Spent): MergeOrder["clock"] {
  return { cpuSeconds: clock.cpuSeconds + cpuSeconds, wallSeconds: clock.wallSeconds + seconds };
}

/** Whether a result is partial follows from the job's status when it is read, since a job may be extended. */
function asJson(result: Result, totals: MergeOrder["clock"]): Uint8Array {
  return new TextEncoder().encode(JSON.stringify({ ...result, ...totals, partial: undefined }));
}

function opening(order: OpeningOrder): (OpeningReport & Used) | undefined {
  const { inputs, plan, seconds, secondsLeft, pause, clock } = order;
  const spent = stopwatch();
  const now = (): MergeOrder["clock"] => later(clock, spent());
  return withSession(inputs, openJob, (session): OpeningReport => {
    const { merged, ...opened } = runOpening(session, plan, pacer(seconds, pause).shouldPause, now, secondsLeft);
    return { ...opened, progress: merged?.progress, result: merged && asJson(merged.result, now()), ...spent() };
  });
}

function slice({ inputs, task, saved, seconds, secondsLeft, pause }: SliceOrder): (SliceReport & Used) | undefined {
  const spent = stopwatch();
  const { shouldPause, secondsSincePause } = pacer(seconds, pause);
  return withSession(inputs, openJob, (session): SliceReport => {
    const outcome = session.run(task, saved, shouldPause, secondsLeft);
    noteDropped(2 * checkpointBytes(outcome.checkpoint));
    return { ...outcome, ...spent(), packingSeconds: secondsSincePause() };
  });
}

function merge({ inputs, plan, checkpoints, occasion, clock }: MergeOrder): (MergeReport & Used) | undefined {
  const spent = stopwatch();
  return withSession(inputs, openJob, (session): MergeReport => {
    const { result, progress, next } = session.merge(plan, checkpoints, occasion, clock);
    noteDropped(sum(Object.values(checkpoints).map(checkpointBytes)));
    return { result: asJson(result, later(clock, spent())), progress, next, ...spent() };
  });
}

function fits({
  inputs,
  limits,
  ...order
}: FitsOrder & { inputs: JobInputs; limits: Limits }): (FitRun & Spent & Used) | undefined {
  const spent = stopwatch();
  const openBatch = ({ problem, table }: Contents): BatchSession =>
    new BatchSession(decode<Members>(problem), table && decodeTable(table), limits);
  return withSession(inputs, openBatch, (session) => ({ ...runFits(session, order), ...spent() }));
}

const functions = { opening, slice, merge, fits, warmUp };
export type Sampling = typeof functions;
export default expose(functions);
