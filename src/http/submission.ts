/** Turns a request into a stored job, or into the job that an earlier request with its idempotency key made. */
import { firstPlan, mainSlotsOf } from "../engine/engine.js";
import { hashOf, newId } from "../jobs/redis/keys.js";
import type { StoredJob } from "../jobs/store/job-store.js";
import type { NewJob } from "../jobs/store/transitions.js";
import { placeForJob } from "../jobs/tenants/admission.js";
import { webhookOf } from "../jobs/webhooks.js";
import { TemperaError } from "../spec/errors.js";
import { MEGABYTE } from "../spec/limits.js";
import { FORMAT_VERSION } from "../storage/bytes.js";
import type { Body } from "./body.js";
import type { Context } from "./context.js";
import { isRepeated } from "./idempotency.js";
import { findTable } from "./lookup.js";
import type { Asked } from "./thread/fingerprint.js";

/** A larger job is slow to set up, which its threads had better do side by side. */
const LARGEST_OPENING_BYTES = MEGABYTE;

export interface Submitted extends StoredJob {
  replayed: boolean;
}

export async function submit(context: Context, owner: string, body: Body, key: string | undefined): Promise<Submitted> {
  const { settings, jobs, pools } = context;
  const { limits, keepMilliseconds, allowance } = settings;
  const request = await pools.forBytes(body.size).run("readJob", { body, limits });
  const idempotency =
    key === undefined ? undefined : { key: hashOf(key), fingerprint: request.fingerprint, format: FORMAT_VERSION };
  const earlier = await admit(context, owner, idempotency?.key, request);
  if (earlier) return earlier;

  const webhook = request.spec.webhook ? webhookOf(request.spec.webhook, settings.webhooks) : undefined;
  const table = request.source && (await findTable(context, owner, request.source));
  const order = { spec: { ...request.spec, webhook: webhook?.url }, table, limits };
  const prepared = await pools.forBytes(table?.bytes.length ?? 0).run("prepareJob", order);
  const { spec } = prepared;
  const bytes = prepared.problem.length + (prepared.table?.bytes.length ?? 0);
  const job: NewJob = {
    id: newId(),
    owner,
    table: table?.hash ?? null,
    bytes,
    expectedBytes: prepared.problem.length + prepared.footprint,
    opens: bytes <= LARGEST_OPENING_BYTES,
    keepMilliseconds,
    idempotency,
    webhook,
    plan: firstPlan(spec),
    mainSlots: mainSlotsOf(spec),
    cpuSeconds: request.cpuSeconds + prepared.cpuSeconds,
    runningSeconds: 0,
  };
  for (;;) {
    const record = await jobs.create(job, prepared, allowance);
    if (record) return { record, spec, replayed: false };
    // An uploaded table was moved to a thread and back.
    const source = table === request.source ? prepared.table : request.source;
    const rival = await admit(context, owner, idempotency?.key, { ...request, source });
    if (rival) return rival;
  }
}

/** The job that already has the key; otherwise there must be room for another. */
async function admit(
  context: Context,
  owner: string,
  key: string | undefined,
  asked: Asked,
): Promise<Submitted | undefined> {
  const { jobs, settings } = context;
  const earlier = key && (await jobs.withIdempotencyKey(owner, key));
  if (!earlier) return void (await placeForJob(jobs.redis, owner, settings.allowance));
  if (await isRepeated(context, asked, earlier.record)) return { ...earlier, replayed: true };
  const detail = "This Idempotency-Key was used with another spec or other data. Use a new key for a new job.";
  throw new TemperaError("idempotency_conflict", detail);
}
