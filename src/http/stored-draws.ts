/** Loads what a job has found, within its tenant's share of memory. */
import { sizeOfFields } from "../jobs/store/job-fields.js";
import type { JobField, JobRecord } from "../jobs/store/job-record.js";
import type { JobStore } from "../jobs/store/job-store.js";
import { TemperaError } from "../spec/errors.js";
import { hasEnded } from "../spec/job.js";
import { MEGABYTE } from "../spec/limits.js";
import { notFound } from "./lookup.js";
import type { Exchange } from "./sharing/exchange.js";
import type { FairSemaphore } from "./sharing/fair-semaphore.js";
import type { Fitted } from "./thread/fitted.js";
import { resultJson } from "./views.js";

/** For what is made of the draws. It also keeps the downloads fewer than their threads take at once. */
export const ANSWER_BYTES = 4 * MEGABYTE;

export async function resultOf(jobs: JobStore, record: JobRecord): Promise<Buffer> {
  const result = await resultJson(jobs, record.id);
  if (!result) throw noResult(record);
  return result;
}

/** Throws if it has none yet. */
export function sizeOfDraws(record: JobRecord): number {
  if (record.lastMerge.count === 0) throw noResult(record);
  return sizeOfFields(record, [
    "spec",
    "problem",
    "result",
    ...record.mainSlots.map((slot): JobField => `checkpoint:${slot}`),
  ]);
}

export async function readFitted(jobs: JobStore, { id, mainSlots }: JobRecord): Promise<Fitted> {
  const [checkpoints, [spec, problem]] = await Promise.all([
    jobs.checkpoints(id, mainSlots),
    jobs.fields(id, "spec", "problem"),
  ]);
  if (!spec || !problem) throw notFound("job", id);
  return { spec: JSON.parse(spec.toString()), problem, checkpoints };
}

/** Loads the draws once the tenant's share of `memory` has room for them. */
export function fittedOf(
  jobs: JobStore,
  record: JobRecord,
  exchange: Exchange,
  memory: FairSemaphore,
): Promise<Fitted> {
  return exchange.load(memory, sizeOfDraws(record) + ANSWER_BYTES, () => readFitted(jobs, record));
}

function noResult({ status, error }: JobRecord): TemperaError {
  const detail = hasEnded(status)
    ? `The job ended before it had any estimates. ${error?.detail ?? "Extend it to go on."}`
    : `The job is ${status} and has no estimates yet. Ask again shortly, or follow its events.`;
  return new TemperaError("no_result_yet", detail);
}
