/** The two places where `tempera fit` can run: on this machine's cores, or on a service. */
import { availableParallelism } from "node:os";
import { TemperaClient } from "../client/client.js";
import type { Progress } from "../spec/job.js";
import type { Result } from "../spec/result.js";
import type { ParsedSpec, SpecInput } from "../spec/spec.js";
import type { Outputs } from "./outputs.js";

export interface Watch {
  onProgress: (progress: Progress) => void;
  signal: AbortSignal;
}

interface Task extends Watch {
  data: Uint8Array | undefined;
  spec: SpecInput;
}

export interface Outcome extends Outputs {
  spec: ParsedSpec;
  result: Result;
}

export async function runHere(task: Task, threads: number = availableParallelism()): Promise<Outcome> {
  const { fitOnThreads } = await import("../engine/fit-threads.js");
  const { modelOfRun } = await import("../library/fitted-model.js");
  const { onProgress, signal } = task;
  return modelOfRun(await fitOnThreads(task.data, task.spec, { onProgress, signal, threads }));
}

export async function runOnService({ data, spec, onProgress, signal }: Task, url: string): Promise<Outcome> {
  const client = new TemperaClient(url, { apiKey: process.env.TEMPERA_API_KEY });
  const job = await client.submit(data, spec);
  console.error(`Submitted job ${job.id}.`);
  try {
    const result = await client.wait(job.id, { onProgress, signal });
    return {
      spec: job.spec,
      result,
      report: (): Promise<string> => client.report(job.id),
      save: (): Promise<Uint8Array> => client.model(job.id),
      draws: (): Promise<string> => client.draws(job.id),
    };
  } catch (error) {
    if (signal.aborted) await client.cancel(job.id);
    throw error;
  }
}
