/** A sampling thread: it runs slices and merges, and keeps the models of the last few jobs built. */

import type { Table } from "../src/data/table.js";
import { type Plan, type Problem, Session, type Task } from "../src/engine/index.js";
import type { Merge } from "../src/jobs/steps.js";
import { type Spent, stopwatch } from "../src/jobs/stopwatch.js";
import { expose } from "../src/jobs/threads.js";
import type { MergeOutcome } from "../src/jobs/transitions.js";
import { decode } from "../src/math/bytes.js";
import { sum } from "../src/math/statistics.js";
import { noteDropped } from "./garbage.js";
import type { Materials } from "./materials.js";
import { Recent } from "./recent.js";
import { warmUp } from "./warm-up.js";

interface SliceOrder {
  materials: Materials;
  task: Task;
  saved: Uint8Array | undefined;
  seconds: number;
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
  materials: Materials;
  plan: Plan;
  checkpoints: Record<string, Uint8Array>;
  occasion: Merge["kind"];
  clock: { cpuSeconds: number; wallSeconds: number };
}

interface MergeReport extends MergeOutcome, Spent {
  /** As JSON. */
  result: Uint8Array;
}

const sessions = new Recent<Session>((session, bytes): void => {
  session.release();
  noteDropped(bytes);
});

function withSession<T>({ key, spec, problem, table }: Materials, work: (session: Session) => T): T {
  const open = (): Session =>
    new Session({ ...decode<Problem>(problem), spec: JSON.parse(spec) }, table && decode<Table>(table));
  const size = problem.length + (table?.length ?? 0);
  try {
    const outcome = work(sessions.get(key, size, open));
    // Idle time counts from the end of the work.
    sessions.get(key, size, open);
    return outcome;
  } catch (error) {
    sessions.evict(key);
    throw error;
  }
}

function slice({ materials, task, saved, seconds, pause }: SliceOrder): SliceReport {
  const spent = stopwatch();
  let deadline: number | undefined;
  let pausedAt: number | undefined;
  const shouldPause = (): boolean => {
    const now = performance.now();
    deadline ??= now + 1000 * seconds;
    if (now >= deadline || Atomics.load(pause, 0) !== 0) pausedAt ??= now;
    return pausedAt !== undefined;
  };
  const outcome = withSession(materials, (session) => session.run(task, saved, shouldPause));
  noteDropped(2 * outcome.checkpoint.length);
  return { ...outcome, ...spent(), packingSeconds: pausedAt ? (performance.now() - pausedAt) / 1000 : 0 };
}

function merge({ materials, plan, checkpoints, occasion, clock }: MergeOrder): MergeReport {
  const spent = stopwatch();
  const { result, progress, next } = withSession(materials, (session) =>
    session.merge(plan, checkpoints, occasion, clock),
  );
  const { cpuSeconds, seconds } = spent();
  const totals = { cpuSeconds: clock.cpuSeconds + cpuSeconds, wallSeconds: clock.wallSeconds + seconds };
  // Whether a result is partial follows from the job's status when it is read, since a job may be extended.
  const json = JSON.stringify({ ...result, ...totals, partial: undefined });
  noteDropped(sum(Object.values(checkpoints).map(({ length }) => length)));
  return { result: new TextEncoder().encode(json), progress, next, ...spent() };
}

const functions = { slice, merge, warmUp };
export type Sampling = typeof functions;
export default expose(functions);
