/** The library call: the service's own engine, on the calling thread and with no Redis. */

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Result } from "../spec/result.js";
import type { SpecInput } from "../spec/spec.js";
import { pauseAfter } from "./run/clock.js";
import type { Task } from "./run/plan.js";
import { type Data, type Executor, type FitOptions, runRounds, type SliceTime, type TimedSlice } from "./run/rounds.js";
import type { Session } from "./run/session.js";

export function onThisThread(session: Session): Executor {
  return {
    size: 1,
    run: async (task: Task, saved: Uint8Array | undefined, { length, left }: SliceTime): Promise<TimedSlice> => {
      await nextTurn();
      return { ...session.run(task, saved, pauseAfter(length), left), cpu: 0 };
    },
  };
}

/** Fits a model to a file's bytes or to inline data. It lets other work run about once a second. */
export async function fit(data: Data, spec: SpecInput, options: FitOptions = {}): Promise<Result> {
  return (await runRounds(data, spec, options, onThisThread)).result;
}
