/** Stored records as callers see them. */
import { fitsEnded } from "../jobs/store/batch-transitions.js";
import type { DatasetRecord } from "../jobs/store/dataset-store.js";
import { readFields } from "../jobs/store/job-fields.js";
import type { JobRecord } from "../jobs/store/job-record.js";
import type { JobStore, StoredJob } from "../jobs/store/job-store.js";
import type { Dataset, DatasetList, Job } from "../spec/job.js";

export function jobView({ record, spec }: StoredJob): Job {
  const { id, name, status, progress, error, batch } = record;
  const fits = batch && { fits: { count: batch.count, ended: fitsEnded(batch), failed: batch.failed } };
  return { id, name, status, spec, progress, ...fits, error, ...datesOf(record) };
}

export function datasetView(record: DatasetRecord): Dataset {
  const { id, rows, columns, sheet } = record;
  return { id, rows, columns, sheet, ...datesOf(record) };
}

export function datasetSummary(record: DatasetRecord): DatasetList["datasets"][number] {
  const { id, rows, columns, entry } = record;
  return { id, rows, columnCount: entry?.columnCount ?? columns.length, ...datesOf(record) };
}

function datesOf(record: JobRecord | DatasetRecord): Pick<Job, "createdAt" | "expiresAt"> {
  const { createdAt, expiresAt } = record;
  return {
    createdAt: new Date(createdAt).toISOString(),
    expiresAt: expiresAt ? new Date(expiresAt).toISOString() : null,
  };
}

/** The job's latest result as JSON, if it has one. It may run to megabytes, so it is spliced and never parsed here. */
export async function resultJson(jobs: JobStore, id: string): Promise<Buffer | undefined> {
  const found = await readFields(jobs.database, id, ["result"]);
  const result = found?.values[0];
  if (!result) return undefined;
  if (found.record.status === "succeeded") return result;
  return Buffer.concat([Buffer.from('{"partial":true,'), result.subarray(1)]);
}

export function jobJson(job: Job, result: Buffer | undefined): Buffer | string {
  const json = JSON.stringify(job);
  return result ? Buffer.concat([Buffer.from(`${json.slice(0, -1)},"result":`), result, Buffer.from("}")]) : json;
}
