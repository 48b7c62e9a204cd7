/** Drives a run from its first round to its result, in this process. */

import { readFile, readInline } from "../../data/read/read-table.js";
import type { Table } from "../../data/table.js";
import type { Progress } from "../../spec/job.js";
import { limitsFrom } from "../../spec/limits.js";
import { parseWith } from "../../spec/parse.js";
import type { Result } from "../../spec/result.js";
import { type InlineData, type SpecInput, specSchema } from "../../spec/spec.js";
import { prepare } from "../prepare.js";
import type { Problem } from "../problem.js";
import { type Clock, threadCpuSeconds } from "./clock.js";
import { firstPlan, type Plan, type Slice, type Task } from "./plan.js";
import type { Checkpoints } from "./sample.js";
import { type Occasion, Session } from "./session.js";

export type Data = Uint8Array | InlineData | undefined;

export interface FitOptions {
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

/** `cpu` is the CPU seconds that the slice took on other threads than the one that drives the run. */
export type TimedSlice = Slice & { cpu: number };

/** In seconds: how long a slice is to last, and how long the run has left. */
export interface SliceTime {
  length: number;
  left: number;
}

/** The threads on which slices run. */
export interface Executor {
  /** How many slices may run at once. */
  size: number;
  run(task: Task, saved: Uint8Array | undefined, time: SliceTime): Promise<TimedSlice>;
}

export interface Fitted {
  problem: Problem;
  checkpoints: Checkpoints;
  result: Result;
  /** As it was read, before any amendment. */
  table?: Table;
}

const SLICE_SECONDS = 1;
const LATEST_START = 0.5;

export async function runRounds(
  data: Data,
  input: SpecInput,
  { onProgress, signal }: FitOptions,
  createExecutor: (session: Session, problem: Problem, table: Table | undefined) => Executor,
): Promise<Fitted> {
  const [startCpu, start] = [threadCpuSeconds(), performance.now()];
  const asked = parseWith(specSchema, input);
  const limits = limitsFrom(process.env);
  const read = data instanceof Uint8Array ? readFile : readInline;
  const table = data === undefined ? undefined : await read(data as Uint8Array, asked.format ?? {}, limits);
  const problem = prepare(asked, table, limits);
  const { maxSeconds } = problem.spec.run;
  const session = new Session(problem, table);
  const checkpoints: Checkpoints = {};
  let otherThreadsCpu = 0;
  const elapsed = (): number => (performance.now() - start) / 1000;
  const clock = (): Clock => ({
    cpuSeconds: otherThreadsCpu + threadCpuSeconds() - startCpu,
    wallSeconds: elapsed(),
  });

  /** Gives each task one slice, and returns those that are not finished. */
  const pass = async (executor: Executor, tasks: Task[]): Promise<Task[]> => {
    const share = ((maxSeconds - elapsed()) * executor.size) / tasks.length;
    const length = Math.min(SLICE_SECONDS, share);
    const [waiting, unfinished] = [[...tasks], new Set(tasks)];
    const work = async (): Promise<void> => {
      for (let task = waiting.shift(); task; task = waiting.shift()) {
        signal?.throwIfAborted();
        const left = maxSeconds - elapsed();
        // A result needs a main chain, so those start a little late, and the first however late.
        const isTooLate =
          task.fold !== undefined ? left <= 0 : left < -LATEST_START && Object.keys(checkpoints).length > 0;
        if (isTooLate) continue;
        const time = { length: Math.min(length, left), left };
        const { checkpoint, finished, cpu } = await executor.run(task, checkpoints[task.slot], time);
        checkpoints[task.slot] = checkpoint;
        otherThreadsCpu += cpu;
        if (finished) unfinished.delete(task);
      }
    };
    await Promise.all(Array.from({ length: executor.size }, work));
    return [...unfinished];
  };

  try {
    const executor = createExecutor(session, problem, table);
    let plan: Plan = firstPlan(problem.spec);
    for (let tasks = plan.tasks; ; ) {
      tasks = await pass(executor, tasks);
      const occasion: Occasion = tasks.length === 0 ? "round" : elapsed() >= maxSeconds ? "timeout" : "interim";
      if (occasion === "interim" && !onProgress) continue;
      const merged = session.merge(plan, checkpoints, occasion, clock());
      onProgress?.(merged.progress);
      if (occasion === "interim") continue;
      if (!merged.next) return { problem, checkpoints, table, result: { ...merged.result, ...clock() } };
      plan = merged.next;
      tasks = plan.tasks;
    }
  } finally {
    session.release();
  }
}
