/** Loads what a batch has stored, within its tenant's share of memory, and has a thread put it together. */
import type { Summary } from "../engine/engine.js";
import { findFit, readSummaries } from "../jobs/store/batch-parts.js";
import { sizeOfFields } from "../jobs/store/job-fields.js";
import type { JobRecord } from "../jobs/store/job-record.js";
import { TemperaError } from "../spec/errors.js";
import { hasEnded } from "../spec/job.js";
import { asBuffer } from "../storage/bytes.js";
import type { Context } from "./context.js";
import { notFound, PARSED_SIZE } from "./lookup.js";
import type { Exchange } from "./sharing/exchange.js";
import type { Rendering } from "./thread/batches.js";

/** A result is this many times its compressed size, at most. */
const UNPACKED_SIZE = 8;
const BYTES_PER_WAITING_FIT = 100;

async function membersOf({ jobs }: Context, { id }: JobRecord): Promise<Uint8Array> {
  const [problem] = await jobs.fields(id, "problem");
  if (!problem) throw notFound("batch", id);
  return problem;
}

export function batchResultOf(
  context: Context,
  exchange: Exchange,
  record: JobRecord,
  rendering: Rendering,
): Promise<Buffer> {
  const { summaryBytes = 0, count = 0 } = record.batch ?? {};
  const bytes = PARSED_SIZE * (summaryBytes + BYTES_PER_WAITING_FIT * count + sizeOfFields(record, ["problem"]));
  return exchange.load(context.memory.draws, bytes, async (): Promise<Buffer> => {
    const [problem, parts] = await Promise.all([
      membersOf(context, record),
      readSummaries(context.jobs.database, record.id, exchange.signal),
    ]);
    const otherwise = hasEnded(record.status) ? "cancelled" : "queued";
    return asBuffer(await context.pools.results.run(exchange, "batchResult", { problem, parts, otherwise, rendering }));
  });
}

export async function fitResultOf(
  context: Context,
  exchange: Exchange,
  record: JobRecord,
  index: number,
): Promise<Buffer> {
  const found = await findFit(context.jobs.database, record.id, index);
  if (!found) {
    const cause = hasEnded(record.status) ? `The batch ended before fit ${index} did.` : `Fit ${index} has not ended.`;
    throw new TemperaError("no_result_yet", `${cause} The batch's result gives the status of each fit.`);
  }
  if (found.hasFailed) {
    const { error }: Summary = JSON.parse(asBuffer(await found.load()).toString())[found.place];
    throw new TemperaError("no_result_yet", `Fit ${index} failed, with ${error?.code}. ${error?.detail}`);
  }
  const bytes = UNPACKED_SIZE * found.bytes + PARSED_SIZE * sizeOfFields(record, ["problem"]);
  return exchange.load(context.memory.draws, bytes, async (): Promise<Buffer> => {
    const [problem, packed] = await Promise.all([membersOf(context, record), found.load()]);
    return asBuffer(await context.pools.results.run(exchange, "fitResult", { problem, packed }));
  });
}
