/**
 * What a job needs done next, as a function of its record alone. A step's outcome is accepted only while the record
 * still asks for that step, which fences off workers that are late, doubled or unaware of a cancellation.
 */
import type { Task } from "../../engine/engine.js";
import { clamp } from "../../math/special.js";
import { hasEnded } from "../../spec/job.js";
import { MEGABYTE } from "../../spec/limits.js";
import type { JobRecord, Lane } from "../store/job-record.js";

/** Runs one task from its checkpoint for a second or two. */
export interface Slice {
  kind: "slice";
  name: string;
  task: Task;
}

/** Pools the checkpoints into a result. */
export interface Merge {
  kind: "round" | "interim" | "timeout";
  name: string;
}

/** Runs a small job's first rounds on one thread, tasks and merges alike. Many jobs need no other step. */
export interface Opening {
  kind: "opening";
  name: string;
}

/** Runs the next fits of one of a batch's lanes for a second or two. */
export interface Fits extends Lane {
  kind: "fits";
  name: string;
  lane: number;
}

export type Step = Slice | Merge | Opening | Fits;

const OPENING_SECONDS = 0.3;
const SLICE_SECONDS = 1.5;
const SHORTEST_SLICE_SECONDS = 0.05;
const INTERIM_SECONDS = 1;
/** Sampling lasts at least this many times as long as the saving, or the interim merge, that interrupts it. */
const SAMPLING_PER_SAVE = 20;
const SAMPLING_PER_MERGE = 100;
const EARLY_SAMPLING_PER_MERGE = 10;
/** A job is new until it has had this much CPU time. */
const NEW_SECONDS = 1;
const BYTES_PER_OVERRUN = 50 * MEGABYTE;
const OVERRUNS_PER_MERGE = 4;

export function stepsOf(record: JobRecord): Step[] {
  if (hasEnded(record.status)) return [];
  const { epoch, slots, lastMerge, runningSeconds, batch } = record;
  if (batch) {
    const steps = batch.lanes.map(
      (own, lane): Fits => ({ ...own, kind: "fits", name: `fits-${lane}-${own.version}`, lane }),
    );
    return steps.filter(({ next, end }) => next < end);
  }
  if (record.opens && Object.keys(slots).length === 0) return [{ kind: "opening", name: `${epoch}-opening` }];
  const merge = (kind: Merge["kind"]): Merge => ({ kind, name: `${epoch}-${kind}-${lastMerge.count}` });
  const slices = unfinishedTasks(record).map(
    (task): Slice => ({ kind: "slice", name: `${epoch}-slice-${task.slot}-${slots[task.slot]?.version ?? 0}`, task }),
  );
  if (slices.length === 0) return [merge("round")];
  if (!record.mainSlots.some((slot) => slot in slots)) return slices;
  if (runningSeconds >= record.maxSeconds) return [merge("timeout")];
  return runningSeconds >= nextInterimOf(lastMerge) ? [merge("interim"), ...slices] : slices;
}

/** Costly merges are rare, but come whenever the run has doubled, so that a cancellation keeps much of its work. */
function nextInterimOf({ atSeconds, tookSeconds }: JobRecord["lastMerge"]): number {
  const pause = clamp(atSeconds, EARLY_SAMPLING_PER_MERGE * tookSeconds, SAMPLING_PER_MERGE * tookSeconds);
  return atSeconds + Math.max(INTERIM_SECONDS, pause);
}

export function findStep(record: JobRecord | undefined, name: string): Step | undefined {
  return record && stepsOf(record).find((step) => step.name === name);
}

function unfinishedTasks({ plan, slots, epoch }: JobRecord): Task[] {
  return plan.tasks.filter(({ slot }) => slots[slot]?.finishedEpoch !== epoch);
}

export function secondsLeftOf({ maxSeconds, runningSeconds }: JobRecord): number {
  return Math.max(0, maxSeconds - runningSeconds);
}

/** How long a slice lasts, and how long it lasts at least when a new job is waiting for its thread. */
export function lengthOf(record: JobRecord, { name, task }: Slice): { seconds: number; leastSeconds: number } {
  const saveSeconds = record.slots[task.slot]?.saveSeconds ?? 0;
  const worthSaving = SAMPLING_PER_SAVE * saveSeconds;
  const shareOfTimeLeft = secondsLeftOf(record) / unfinishedTasks(record).length;
  // Each start that came to nothing shortens the slice, so that work is saved even between frequent crashes.
  const usual = Math.max(SLICE_SECONDS, worthSaving) / 4 ** ((record.starts[name] ?? 1) - 1);
  const seconds = Math.max(Math.min(usual, shareOfTimeLeft), saveSeconds, SHORTEST_SLICE_SECONDS);
  return { seconds, leastSeconds: Math.min(seconds, Math.max(worthSaving, NEW_SECONDS - record.cpuSeconds)) };
}

/** The same for a run of fits. After a start that came to nothing it is one fit, so that a crash has one suspect. */
export function lengthOfFits(
  record: JobRecord,
  { name, saveSeconds = 0 }: Fits,
): { seconds: number; leastSeconds: number } {
  const worthSaving = SAMPLING_PER_SAVE * saveSeconds;
  const seconds = (record.starts[name] ?? 1) > 1 ? 0 : Math.max(SLICE_SECONDS, worthSaving);
  return { seconds, leastSeconds: Math.min(seconds, Math.max(worthSaving, NEW_SECONDS - record.cpuSeconds)) };
}

/** The first task may take all of it, and must leave the others their share of a short time limit. */
export function lengthOfOpening({ maxSeconds, runningSeconds, plan }: JobRecord): number {
  return clamp((maxSeconds - runningSeconds) / plan.tasks.length, SHORTEST_SLICE_SECONDS, OPENING_SECONDS);
}

/**
 * How long a step may run before its thread is ended: the job's time that is left, and an allowance for what cannot
 * pause. That grows with the job's limit and its table, and is larger for a merge, which alone makes a result.
 */
export function deadlineOf(record: JobRecord, step: Step, overrunSeconds: number): number {
  const allowance = overrunSeconds * (1 + record.bytes / BYTES_PER_OVERRUN) + record.maxSeconds / 10;
  if (step.kind === "fits")
    return lengthOfFits(record, step).seconds + (record.batch?.longestSeconds ?? 0) + OVERRUNS_PER_MERGE * allowance;
  return secondsLeftOf(record) + (isLastMerge(step) ? OVERRUNS_PER_MERGE : 1) * allowance;
}

/** Whether the step may be the one that ends its job. */
export function isLastMerge({ kind }: Step): boolean {
  return kind === "round" || kind === "timeout";
}

export function isNew(record: JobRecord): boolean {
  return record.cpuSeconds < NEW_SECONDS;
}

/** Steps of new jobs have priorities below this, which is above any time in milliseconds. The lowest is served first. */
export const NEW_JOB_PRIORITIES = 2 ** 44;
/** Of a new job's tasks, that which has had the fewest slices goes first. */
const PLACES_PER_NEW_JOB = 64;

/**
 * Among one owner's steps, those of new jobs go first, in the jobs' order. The others go by the CPU that their jobs have
 * had, until after 8 s they take turns.
 */
export function priorityOf(record: JobRecord, step: Step): number {
  const slices = step.kind === "slice" ? (record.slots[step.task.slot]?.version ?? 0) : 0;
  if (isNew(record)) return PLACES_PER_NEW_JOB * record.sequence + Math.min(slices, PLACES_PER_NEW_JOB - 1);
  const rank = step.kind === "slice" || step.kind === "fits" ? Math.min(Math.floor(record.cpuSeconds), 8) : 0;
  return (1 + rank) * NEW_JOB_PRIORITIES + Date.now();
}
