/** Finds what a request names, among the things that its caller owns. Another's id is as unknown as any. */
import type { FastifyRequest } from "fastify";
import { ID_PATTERN } from "../jobs/redis/keys.js";
import type { DatasetRecord } from "../jobs/store/dataset-store.js";
import type { JobRecord } from "../jobs/store/job-record.js";
import type { StoredJob } from "../jobs/store/job-store.js";
import { loadTable, type StoredTable } from "../jobs/store/tables.js";
import { quote, TemperaError } from "../spec/errors.js";
import type { Context } from "./context.js";
import type { Source } from "./thread/source.js";

export type ById = { Params: { id: string } };

export function notFound(kind: "job" | "data set", id: string): TemperaError {
  return new TemperaError("not_found", `There is no ${kind} ${quote(id)}. It may have been deleted, or have expired.`);
}

export async function findJob({ jobs }: Context, { owner, params: { id } }: FastifyRequest<ById>): Promise<StoredJob> {
  const job = ID_PATTERN.test(id) ? await jobs.read(id) : undefined;
  if (job?.record.owner !== owner) throw notFound("job", id);
  return job;
}

/** For what needs no spec, and so can be done whatever has become of the blob store. */
export async function findRecord(
  { jobs }: Context,
  { owner, params: { id } }: FastifyRequest<ById>,
): Promise<JobRecord> {
  const record = ID_PATTERN.test(id) ? await jobs.record(id) : undefined;
  if (record?.owner !== owner) throw notFound("job", id);
  return record;
}

export async function findDataset({ datasets }: Context, owner: string, id: string): Promise<DatasetRecord> {
  const dataset = ID_PATTERN.test(id) ? await datasets.read(id) : undefined;
  if (dataset?.owner !== owner) throw notFound("data set", id);
  return dataset;
}

export async function findTable(context: Context, owner: string, source: Source): Promise<StoredTable> {
  if (!("dataset" in source)) return source;
  const { table: hash } = await findDataset(context, owner, source.dataset);
  const bytes = await loadTable(context.jobs.database, hash);
  if (!bytes) throw notFound("data set", source.dataset);
  return { hash, bytes };
}
