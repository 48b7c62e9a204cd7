/** Finds what a request names, among the things that its caller owns. Another's id is as unknown as any. */
import type { FastifyRequest } from "fastify";
import { ID_PATTERN } from "../jobs/redis/keys.js";
import type { DatasetRecord } from "../jobs/store/dataset-store.js";
import { sizeOfFields } from "../jobs/store/job-fields.js";
import type { JobRecord } from "../jobs/store/job-record.js";
import type { StoredJob } from "../jobs/store/job-store.js";
import { loadTable, type StoredTable } from "../jobs/store/tables.js";
import { quote, TemperaError } from "../spec/errors.js";
import type { Context } from "./context.js";
import type { Caller } from "./sharing/fair-semaphore.js";
import type { Source } from "./thread/source.js";

/** Each route has only those that its path names. */
export type ById = { Params: Record<"id" | "index" | "name" | "version", string> };

/** JSON that is parsed and written again takes about this many times its size. */
export const PARSED_SIZE = 4;

export function notFound(kind: "job" | "batch" | "data set", id: string): TemperaError {
  return new TemperaError("not_found", `There is no ${kind} ${quote(id)}. It may have been deleted, or have expired.`);
}

/** Jobs and batches share their handlers, and each is found only under its own path. */
export function kindAt({ routeOptions }: FastifyRequest): "job" | "batch" {
  return routeOptions.url?.startsWith("/v1/batches") ? "batch" : "job";
}

export async function findJob(context: Context, request: FastifyRequest<ById>): Promise<StoredJob> {
  const record = await findRecord(context, request);
  const bytes = PARSED_SIZE * sizeOfFields(record, ["spec"]);
  const job = await request.exchange.load(context.memory.answers, bytes, () => context.jobs.read(record.id));
  if (!job) throw notFound(kindAt(request), record.id);
  return job;
}

/** For what needs no spec, and so can be done whatever has become of the blob store. */
export async function findRecord(
  { jobs }: Context,
  request: FastifyRequest<ById>,
  id: string = request.params.id,
): Promise<JobRecord> {
  const record = ID_PATTERN.test(id) ? await jobs.record(id) : undefined;
  const kind = kindAt(request);
  if (record?.owner !== request.owner) throw notFound(kind, id);
  if (kind === (record.batch ? "batch" : "job")) return record;
  const way = record.batch
    ? `That is a batch, at /v1/batches/${id}. It keeps no draws: to predict from one of its fits, submit that fit's spec as a job.`
    : `That is a job, at /v1/jobs/${id}.`;
  throw new TemperaError("not_found", `There is no ${kind} ${quote(id)}. ${way}`);
}

export async function findDataset({ datasets }: Context, owner: string, id: string): Promise<DatasetRecord> {
  const dataset = ID_PATTERN.test(id) ? await datasets.read(id) : undefined;
  if (dataset?.owner !== owner) throw notFound("data set", id);
  return dataset;
}

/** Gives `use` the table. That of a data set is loaded once its tenant's share of memory has room for it. */
export async function withSource<T>(
  context: Context,
  caller: Caller,
  source: Source,
  use: (table: StoredTable) => Promise<T>,
): Promise<T> {
  if (!("dataset" in source)) return use(source);
  const { table: hash, entry } = await findDataset(context, caller.owner, source.dataset);
  return context.memory.tables.use(caller, entry?.tableBytes || 1, async (): Promise<T> => {
    const bytes = await loadTable(context.jobs.database, hash);
    if (!bytes) throw notFound("data set", source.dataset);
    return use({ hash, bytes });
  });
}
