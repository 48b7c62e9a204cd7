/** Turns a request into a stored job or batch, or into the one that an earlier request with its idempotency key made. */

import { firstPlan, mainSlotsOf } from "../engine/engine.js";
import { newId } from "../jobs/redis/keys.js";
import { newBatch } from "../jobs/store/batch-transitions.js";
import type { StoredJob } from "../jobs/store/job-store.js";
import type { StoredTable } from "../jobs/store/tables.js";
import type { NewJob } from "../jobs/store/transitions.js";
import { placeForJob } from "../jobs/tenants/admission.js";
import { webhookOf } from "../jobs/webhooks.js";
import type { BatchSpec } from "../spec/batch.js";
import { TemperaError } from "../spec/errors.js";
import { MEGABYTE } from "../spec/limits.js";
import type { ParsedSpec, Spec } from "../spec/spec.js";
import { FORMAT_VERSION } from "../storage/bytes.js";
import type { Context } from "./context.js";
import { isRepeated } from "./idempotency.js";
import { withSource } from "./lookup.js";
import type { Caller } from "./sharing/fair-semaphore.js";
import type { Pools } from "./sharing/pools.js";
import type { Body } from "./thread/body.js";
import type { Asked } from "./thread/fingerprint.js";

/** A larger job is slow to set up, which its threads had better do side by side. */
const LARGEST_OPENING_BYTES = MEGABYTE;

export interface Submitted extends StoredJob {
  replayed: boolean;
}

/** What a job and a batch differ in, once each is checked against its table. */
interface Prepared {
  spec: Spec | BatchSpec;
  problem: Uint8Array;
  table?: StoredTable;
  footprint: number;
  start: Pick<NewJob, "plan" | "mainSlots" | "cpuSeconds" | "batch">;
}

type Request = Asked<ParsedSpec | BatchSpec>;
/** `webhook` takes the place of the spec's, which may hold a secret. */
type Prepare = (pool: Pools["small"], webhook: string | undefined, table?: StoredTable) => Promise<Prepared>;

/** `keys` are the hashes of the request's idempotency key, if it has one. */
export async function submitJob(context: Context, caller: Caller, body: Body, keys: string[]): Promise<Submitted> {
  const { limits } = context.settings;
  const request = await context.pools.forBytes(body.size).run(caller, "readJob", { body, limits });
  return submit(context, caller, keys, request, async (pool, webhook, table): Promise<Prepared> => {
    const prepared = await pool.run(caller, "prepareJob", { spec: { ...request.spec, webhook }, table, limits });
    const [{ spec }, cpuSeconds] = [prepared, request.cpuSeconds + prepared.cpuSeconds];
    return { ...prepared, start: { plan: firstPlan(spec), mainSlots: mainSlotsOf(spec), cpuSeconds } };
  });
}

export async function submitBatch(context: Context, caller: Caller, body: Body, keys: string[]): Promise<Submitted> {
  const { limits } = context.settings;
  const request = await context.pools.forBytes(body.size).run(caller, "readBatch", { body, limits });
  return submit(context, caller, keys, request, async (pool, webhook, table): Promise<Prepared> => {
    const prepared = await pool.run(caller, "prepareBatch", { spec: { ...request.spec, webhook }, table, limits });
    const batch = newBatch(prepared.count, prepared.longestSeconds);
    return { ...prepared, start: { plan: { tasks: [] }, mainSlots: [], cpuSeconds: 0, batch } };
  });
}

async function submit(
  context: Context,
  caller: Caller,
  keys: string[],
  request: Request,
  prepare: Prepare,
): Promise<Submitted> {
  const earlier = await admit(context, caller, keys, request);
  if (earlier) return earlier;
  const store = (table?: StoredTable): Promise<Submitted> => create(context, caller, keys, request, prepare, table);
  return request.source ? withSource(context, caller, request.source, store) : store();
}

async function create(
  context: Context,
  caller: Caller,
  keys: string[],
  request: Request,
  prepare: Prepare,
  table: StoredTable | undefined,
): Promise<Submitted> {
  const { settings, jobs, pools } = context;
  const { keepMilliseconds, allowance } = settings;
  const [key] = keys;
  const idempotency = key ? { key, fingerprint: request.fingerprint, format: FORMAT_VERSION } : undefined;
  const webhook = request.spec.webhook ? webhookOf(request.spec.webhook, settings.webhooks) : undefined;
  const prepared = await prepare(pools.forBytes(table?.bytes.length ?? 0), webhook?.url, table);
  const bytes = prepared.problem.length + (prepared.table?.bytes.length ?? 0);
  const job: NewJob = {
    id: newId(),
    owner: caller.owner,
    table: table?.hash ?? null,
    bytes,
    expectedBytes: prepared.problem.length + prepared.footprint,
    opens: bytes <= LARGEST_OPENING_BYTES,
    keepMilliseconds,
    idempotency,
    webhook,
    ...prepared.start,
    runningSeconds: 0,
  };
  for (;;) {
    const record = await jobs.create(job, prepared, allowance);
    if (record) return { record, spec: prepared.spec as Spec, replayed: false };
    // An uploaded table was moved to a thread and back.
    const source = table === request.source ? prepared.table : request.source;
    const rival = await admit(context, caller, keys, { ...request, source });
    if (rival) return rival;
  }
}

/** The job that already has the key; otherwise there must be room for another. */
async function admit(context: Context, caller: Caller, keys: string[], asked: Request): Promise<Submitted | undefined> {
  const { jobs, settings } = context;
  const { owner } = caller;
  const [earlier] = (await Promise.all(keys.map((key) => jobs.withIdempotencyKey(owner, key)))).filter(Boolean);
  if (!earlier) return void (await placeForJob(jobs.redis, owner, settings.allowance));
  if (await isRepeated(context, caller, asked, earlier.record)) return { ...earlier, replayed: true };
  const detail = "This Idempotency-Key was used with another spec or other data. Use a new key for a new job.";
  throw new TemperaError("idempotency_conflict", detail);
}
