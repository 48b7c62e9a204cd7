/** The life of a job, as pure functions from one record to the next. */
import type { Plan } from "../../engine/engine.js";
import type { Progress, Status } from "../../spec/job.js";
import type { ParsedSpec, Spec } from "../../spec/spec.js";
import { FORMAT_VERSION } from "../../storage/bytes.js";
import type { Merge, Opening, Slice, Step } from "../queue/steps.js";
import type { Delivery, JobRecord } from "./job-record.js";

type Given = "id" | "owner" | "table" | "bytes" | "keepMilliseconds" | "idempotency" | "webhook" | "plan" | "mainSlots";
export type NewJob = Pick<JobRecord, Given | "opens" | "batch" | "expectedBytes" | "cpuSeconds" | "runningSeconds">;

/** What a step used. `fromSeconds` is the job's running time when the step started. */
export interface Cost {
  cpuSeconds: number;
  seconds: number;
  fromSeconds: number;
}

export interface SliceOutcome {
  finished: boolean;
  iterations: number;
  saveSeconds: number;
}

export interface MergeOutcome {
  progress: Progress;
  next?: Plan;
}

export interface OpeningOutcome {
  /** How many rounds were merged, and the progress after the last of them. */
  rounds: number;
  progress?: Progress;
  /** The plan that it was last at, and whether the merge of that ended the run. */
  plan: Plan;
  isOver: boolean;
  /** `finished` speaks of that plan. */
  slots: Record<string, SliceOutcome>;
}

export function created(job: NewJob, spec: Pick<ParsedSpec, "name" | "run">, sequence: number): JobRecord {
  return {
    ...job,
    format: FORMAT_VERSION,
    sequence,
    name: spec.name ?? null,
    status: "queued",
    progress: { iterations: 0, fraction: 0, etaSeconds: null, minEss: null, maxRhat: null },
    error: null,
    createdAt: Date.now(),
    expiresAt: expiryAfter(job.keepMilliseconds),
    deliveries: [],
    lastEvent: 0,
    revision: 0,
    epoch: 1,
    slots: {},
    stored: {},
    starts: {},
    lastMerge: { count: 0, atSeconds: 0, tookSeconds: 0 },
    maxSeconds: spec.run.maxSeconds,
  };
}

export function started(record: JobRecord, { name }: Step): JobRecord {
  return { ...record, status: "running", starts: { ...record.starts, [name]: (record.starts[name] ?? 0) + 1 } };
}

/** The step was started, but Redis or the blob store kept it from an outcome, which is no crash. */
export function putOff(record: JobRecord, { name }: Step): JobRecord {
  const { [name]: count = 0, ...others } = record.starts;
  return { ...record, starts: count > 1 ? { ...others, [name]: count - 1 } : others };
}

export function opened(record: JobRecord, opening: Opening, outcome: OpeningOutcome, cost: Cost): JobRecord {
  const { rounds, progress = record.progress, plan, isOver } = outcome;
  const epoch = record.epoch + rounds;
  const slots = Object.entries(outcome.slots).map(([slot, { finished, ...state }]) => [
    slot,
    { ...state, version: 1, finishedEpoch: finished ? epoch : 0 },
  ]);
  const after = { ...charged(record, opening, cost), progress, plan, epoch, slots: Object.fromEntries(slots) };
  if (rounds > 0)
    after.lastMerge = { count: record.lastMerge.count + rounds, atSeconds: after.runningSeconds, tookSeconds: 0 };
  return isOver ? ended(after, "succeeded") : after;
}

export function sliced(record: JobRecord, slice: Slice, outcome: SliceOutcome, cost: Cost): JobRecord {
  const { slot } = slice.task;
  const { finished, iterations, saveSeconds } = outcome;
  const version = (record.slots[slot]?.version ?? 0) + 1;
  const state = { version, finishedEpoch: finished ? record.epoch : 0, iterations, saveSeconds };
  return { ...charged(record, slice, cost), slots: { ...record.slots, [slot]: state } };
}

export function merged(record: JobRecord, merge: Merge, { progress, next }: MergeOutcome, cost: Cost): JobRecord {
  const after = { ...charged(record, merge, cost), progress };
  after.lastMerge = {
    count: record.lastMerge.count + 1,
    atSeconds: after.runningSeconds,
    tookSeconds: cost.cpuSeconds,
  };
  if (merge.kind === "interim") return after;
  return next ? replanned(after, next) : ended(after, "succeeded");
}

/** A step was stopped for running far past the time limit. The job then ends with the checkpoints that it has. */
export function timedOut(record: JobRecord, step: Step, seconds: number): JobRecord {
  const after = charged(record, step, { cpuSeconds: seconds, seconds, fromSeconds: record.runningSeconds });
  return { ...after, runningSeconds: Math.max(record.maxSeconds, record.runningSeconds) };
}

export function ended(record: JobRecord, status: Status, error: JobRecord["error"] = null): JobRecord {
  const after = { ...record, status, error, starts: {}, expiresAt: expiryAfter(record.keepMilliseconds) };
  if (!record.webhook || record.webhook.isGone) return after;
  return { ...after, deliveries: [...record.deliveries, announcementOf(after)] };
}

/** The job begins again without its checkpoints. The draws follow from the seed, so they come out the same. */
export function setBack(record: JobRecord, firstPlan: Plan): JobRecord {
  const stored = Object.entries(record.stored ?? {}).filter(([name]) => !name.startsWith("checkpoint:"));
  return {
    ...replanned(record, firstPlan),
    slots: {},
    stored: Object.fromEntries(stored),
    setbacks: (record.setbacks ?? 0) + 1,
    runningSeconds: 0,
    lastMerge: { ...record.lastMerge, atSeconds: 0 },
  };
}

export function extended(record: JobRecord, spec: Spec, plan: Plan, expectedBytes?: number): JobRecord {
  return {
    ...replanned(record, plan),
    expectedBytes,
    status: "queued",
    error: null,
    progress: { ...record.progress, fraction: 0, etaSeconds: null },
    expiresAt: expiryAfter(record.keepMilliseconds),
    revision: record.revision + 1,
    maxSeconds: spec.run.maxSeconds,
  };
}

export function expiryAfter(milliseconds: number): number | null {
  return milliseconds > 0 ? Date.now() + milliseconds : null;
}

function replanned(record: JobRecord, plan: Plan): JobRecord {
  return { ...record, plan, epoch: record.epoch + 1, starts: {} };
}

/**
 * Running time is the longest chain of steps that ran one after another. So steps that overlap count once, waiting and
 * downtime do not count, and no two machines' clocks are compared.
 */
export function charged(record: JobRecord, step: Step, { cpuSeconds, seconds, fromSeconds }: Cost): JobRecord {
  const { [step.name]: _, ...starts } = record.starts;
  const runningSeconds = Math.max(record.runningSeconds, fromSeconds + seconds);
  return { ...record, starts, runningSeconds, cpuSeconds: record.cpuSeconds + cpuSeconds };
}

function announcementOf({ id, revision, name, status, error }: JobRecord): Delivery {
  const message = { type: `job.${status}`, timestamp: new Date().toISOString(), data: { id, name, status, error } };
  return { id: `msg_${id}_${revision}`, body: JSON.stringify(message), attempts: 0, dueAt: Date.now() };
}
