/** As `fit`, with the chains spread over threads. */
import { Piscina } from "piscina";
import type { Table } from "../data/table.js";
import type { SpecInput } from "../spec/spec.js";
import { encode, shared } from "../storage/bytes.js";
import { onThisThread } from "./fit.js";
import type { Problem } from "./problem.js";
import { type Data, type Executor, type FitOptions, type Fitted, runRounds } from "./run/rounds.js";
import type { Session } from "./run/session.js";

export async function fitOnThreads(
  data: Data,
  spec: SpecInput,
  { threads, ...options }: FitOptions & { threads: number },
): Promise<Fitted> {
  let pool: Piscina | undefined;
  const createExecutor = (session: Session, problem: Problem, table: Table | undefined): Executor => {
    const size = problem.spec.validation ? threads : Math.min(threads, problem.spec.run.chains);
    if (size === 1) return onThisThread(session);
    const filename = new URL("./fit-thread.js", import.meta.url).href;
    const workerData = shared(encode({ problem, table }));
    const started = new Piscina({ filename, workerData, minThreads: size, maxThreads: size });
    pool = started;
    return { size, run: (task, saved, time) => started.run({ task, saved, time }) };
  };
  try {
    return await runRounds(data, spec, options, createExecutor);
  } finally {
    await pool?.destroy();
  }
}
