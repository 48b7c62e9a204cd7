/**
 * Jobs in Redis. Every change is one compare-and-set on the job's record, which carries with it the checkpoint or
 * result, the queued steps, the indexes, the sums and the events. Blobs are written before it, and turns offered after.
 */

import type { Redis } from "ioredis";
import type { Logger } from "pino";
import type { BatchSpec } from "../../spec/batch.js";
import { hasEnded, type JobQuery } from "../../spec/job.js";
import { MEGABYTE } from "../../spec/limits.js";
import type { Spec } from "../../spec/spec.js";
import type { Staged } from "../blobs/pending-upload.js";
import type { Metrics } from "../maintenance/metrics.js";
import { isOutage } from "../outage.js";
import { requeue } from "../queue/fair-queue.js";
import { TurnQueue } from "../queue/turn-queue.js";
import { keys } from "../redis/keys.js";
import { type Command, EVEN_IF_FULL, type Guard, type Transaction } from "../redis/transaction.js";
import { type Allowance, placeForJob, roomInQuota, roomInRedis } from "../tenants/admission.js";
import { priceOf, rebook } from "../tenants/ledger.js";
import { dropParts, type Part, PendingPart } from "./batch-parts.js";
import type { Database } from "./database.js";
import { announce } from "./event-log.js";
import { pageOf, reindex } from "./indexes.js";
import {
  dropFields,
  hasLostData,
  holdingOf,
  measured,
  type PendingFields,
  pendingFieldsOf,
  readFields,
  sizeOfFields,
  withFields,
} from "./job-fields.js";
import { type Fields, type JobField, type JobRecord, parseRecord } from "./job-record.js";
import { releaseTable, type StoredTable, withTable } from "./tables.js";
import { created, type NewJob } from "./transitions.js";

export interface StoredJob {
  record: JobRecord;
  /** That of a batch is a `BatchSpec`. */
  spec: Spec;
}

interface Contents {
  spec: Spec | BatchSpec;
  problem: Uint8Array;
  table?: StoredTable;
}

/** Undefined leaves the job as it is. It may be called again, with a newer record. */
export type Transition = (record: JobRecord) => JobRecord | undefined;

const PAGE_BYTES = 8 * MEGABYTE;

export class JobStore {
  readonly redis: Redis;
  readonly turns: TurnQueue;
  /** For each job, the last update that this process has in hand; they go one by one, as they could only collide. */
  private readonly updates: Map<string, Promise<unknown>> = new Map();

  constructor(
    readonly database: Database,
    private readonly metrics: Metrics,
    private readonly log: Logger,
  ) {
    this.redis = database.redis;
    this.turns = new TurnQueue(this.redis);
  }

  /** Undefined if its idempotency key, its room or its table went meanwhile: look again, and retry. */
  async create(job: NewJob, { spec, problem, table }: Contents, allowance: Allowance): Promise<JobRecord | undefined> {
    const { id, owner, expectedBytes = 0 } = job;
    const { database, redis } = this;
    const tableBytes = table?.bytes.length ?? 0;
    const holding = { owner, table: job.table, tableBytes, bytes: 0, reservedBytes: expectedBytes };
    const [guards, sequence] = await Promise.all([
      priceOf(redis, holding).then((bytes) => this.roomFor(owner, bytes, allowance)),
      redis.incr(keys.sequence),
    ]);
    const pending = this.pendingFields(id, { spec: JSON.stringify(spec), problem });
    const staging = pending.upload.stage();
    const record = { ...created(job, spec, sequence), tableBytes };
    const insert = async (link: Partial<Transaction>): Promise<JobRecord | undefined> =>
      this.write(undefined, record, pending, await staging, { guards }, link);
    const [stored] = await Promise.all([table ? withTable(database, table, id, insert) : insert({}), staging]);
    if (!stored) await database.abandon(pending.upload);
    return stored;
  }

  /** Throws unless the owner may have one more unfinished job, of so many bytes. */
  async roomFor(owner: string, bytes: number, allowance: Allowance): Promise<Guard[]> {
    const checks = [
      placeForJob(this.redis, owner, allowance),
      roomInQuota(this.redis, owner, bytes, allowance),
      roomInRedis(this.database, bytes),
    ];
    return (await Promise.all(checks)).flat();
  }

  /** Fields for `update`. To try an update again with the same pending fields writes no blob twice. */
  pendingFields(id: string, fields: Fields, part?: Part): PendingFields {
    return { ...pendingFieldsOf(this.database, id, fields), part: part && new PendingPart(this.database, id, part) };
  }

  /** The record after the change, or undefined if there is no such job or the transition declines. */
  async update(
    id: string,
    transition: Transition,
    pending: PendingFields = this.pendingFields(id, {}),
  ): Promise<JobRecord | undefined> {
    const needsRoom = Object.keys(pending.inline).length > 0 || pending.part ? {} : EVEN_IF_FULL;
    for (;;) {
      const [staged, part = {}] = [await pending.upload.stage(), await pending.part?.stage()];
      const outcome = await this.inTurn(id, async () => {
        const found = await this.readGuarded(id);
        const after =
          found && transition(found.record.stored ? found.record : await measured(this.redis, found.record));
        if (!found || !after) return "declined";
        return this.write(found.record, after, pending, staged, needsRoom, { guards: [found.unchanged] }, part);
      });
      if (outcome === undefined) continue;
      if (outcome !== "declined") return outcome;
      for (const upload of [pending.upload, ...(pending.part?.uploads ?? [])]) await this.database.abandon(upload);
      return undefined;
    }
  }

  async remove(id: string, onlyIf: (record: JobRecord) => boolean = () => true): Promise<void> {
    const { database } = this;
    for (let found = await this.readGuarded(id); found && onlyIf(found.record); found = await this.readGuarded(id)) {
      const { record, unchanged } = found;
      const commands: Command[] = [
        ["UNLINK", keys.job(id), keys.events(id)],
        ["PUBLISH", keys.news, id],
      ];
      const isRemoved = await database.commit(
        { guards: [unchanged], commands },
        reindex(id, record, undefined),
        requeue(record, undefined),
        dropFields(database, id, record.stored ?? {}, {}),
        record.batch ? await dropParts(database, id) : {},
        await rebook(this.redis, holdingOf(record), undefined),
        record.table ? await releaseTable(database, record.table, id) : {},
      );
      if (isRemoved) return;
    }
  }

  async record(id: string): Promise<JobRecord | undefined> {
    return (await this.readGuarded(id))?.record;
  }

  /** The record, and a guard that holds while that is unchanged. */
  async readGuarded(id: string): Promise<{ record: JobRecord; unchanged: Guard } | undefined> {
    const text = await this.redis.hget(keys.job(id), "record");
    if (text === null) return undefined;
    return { record: parseRecord(text), unchanged: { read: ["HGET", keys.job(id), "record"], gives: text } };
  }

  async read(id: string): Promise<StoredJob | undefined> {
    const found = await readFields(this.database, id, ["spec"]);
    return found && { record: found.record, spec: JSON.parse(String(found.values[0])) };
  }

  /** Reads fields as they were at one moment. */
  async fields(id: string, ...names: JobField[]): Promise<(Buffer | null)[]> {
    return (await readFields(this.database, id, names))?.values ?? names.map(() => null);
  }

  /** From Redis they come one at a time, since each may be large and other requests must pass between them. */
  async checkpoints(id: string, slots: string[]): Promise<Record<string, Uint8Array>> {
    const checkpoints: Record<string, Uint8Array> = {};
    const atOnce = this.database.blobs.isInUse ? 16 : 1;
    for (let first = 0; first < slots.length; first += atOnce) {
      const some = slots.slice(first, first + atOnce);
      const values = await this.fields(id, ...some.map((slot): JobField => `checkpoint:${slot}`));
      for (const [i, saved] of values.entries()) if (saved) checkpoints[some[i]] = saved;
    }
    return checkpoints;
  }

  /** A job whose data is lost gives up its key, so that the same request makes a new one. */
  async withIdempotencyKey(owner: string, key: string): Promise<StoredJob | undefined> {
    const id = await this.redis.get(keys.idempotency(owner, key));
    const record = id === null ? undefined : await this.record(id);
    if (!record) return undefined;
    const isLost = await hasLostData(this.database, record).catch((error) => !isOutage(error) && Promise.reject(error));
    const release: Transition = (current) =>
      current.revision === record.revision ? { ...current, idempotency: undefined } : undefined;
    if (isLost && (await this.update(record.id, release))) return undefined;
    // The request that made the job may have failed for want of replicas, so they are asked again.
    if (this.database.replicas > 0 && !(await this.update(record.id, (current) => current))) return undefined;
    return this.read(record.id);
  }

  /** A page of large specs ends early. `whenRoom` is given their size, and says when they are read. */
  async list(
    owner: string,
    query: JobQuery & { ofBatches?: true },
    whenRoom: <T>(bytes: number, load: () => Promise<T>) => Promise<T> = (_, load) => load(),
  ): Promise<{ jobs: StoredJob[]; next: string | null }> {
    const { status } = query;
    let { ids, next } = await pageOf(
      this.redis,
      keys.jobsOf(owner, query.ofBatches ? "batches" : (status ?? "all")),
      query,
    );
    let bytes = 0;
    for (const [place, record] of (await Promise.all(ids.map((id) => this.record(id)))).entries()) {
      bytes += record ? sizeOfFields(record, ["spec"]) : 0;
      if (!record || bytes < PAGE_BYTES || place === ids.length - 1) continue;
      [ids, next] = [ids.slice(0, place + 1), String(record.sequence)];
      break;
    }
    const jobs = await whenRoom(bytes, () => Promise.all(ids.map((id) => this.read(id))));
    return { jobs: jobs.filter((job): job is StoredJob => !!job && (!status || job.record.status === status)), next };
  }

  private inTurn<T>(id: string, attempt: () => Promise<T>): Promise<T> {
    const update = (this.updates.get(id) ?? Promise.resolve()).then(attempt, attempt);
    this.updates.set(id, update);
    return update.finally(() => {
      if (this.updates.get(id) === update) this.updates.delete(id);
    });
  }

  /** Undefined if a guard does not hold. */
  private async write(
    before: JobRecord | undefined,
    changed: JobRecord,
    pending: PendingFields,
    staged: Staged,
    ...along: Partial<Transaction>[]
  ): Promise<JobRecord | undefined> {
    const { id } = changed;
    const { commands: events, lastEvent } = announce(before, changed);
    const after = { ...withFields(changed, pending, staged), lastEvent };
    const values = Object.entries({ ...pending.inline, record: JSON.stringify(after) }).flat();
    // A record of format 1 has no steps in the fair queue.
    const queued = requeue(before?.stored && before, after);
    const had = before && (before.stored ?? changed.stored);
    const isWritten = await this.database.commit(
      ...along,
      { guards: staged.guards, commands: [["HSET", keys.job(id), ...values], ...events] },
      dropFields(this.database, id, had ?? {}, after.stored ?? {}),
      reindex(id, before, after),
      queued,
      await rebook(this.redis, holdingOf(before), holdingOf(after)),
    );
    if (!isWritten) return undefined;
    if (hasEnded(after.status) && after.status !== before?.status) this.metrics.jobEnded(after);
    // A failure here loses nothing, since the sweeper replaces the turns that are lacking.
    await this.turns.offer(queued.joining).catch((error): void => {
      if (!isOutage(error)) this.log.warn({ err: error, job: id }, "The queue was not told of a change.");
    });
    return after;
  }
}
