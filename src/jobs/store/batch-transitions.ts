/** The life of a batch. Its fits are dealt to lanes, each of which works through its own, one step at a time. */
import { fitsProgress } from "../../engine/engine.js";
import { clamp } from "../../math/special.js";
import { range, sum } from "../../math/statistics.js";
import type { Fits } from "../queue/steps.js";
import type { BatchState, JobField, JobRecord, Lane } from "./job-record.js";
import { type Cost, charged, ended } from "./transitions.js";

export interface FitsOutcome {
  /** How many fits ended, and how many of those failed. */
  count: number;
  failed: number;
  summaryBytes: number;
  resultBytes: number;
  /** Set if the next fit was paused: what it costs to save that and take it up again. */
  saveSeconds?: number;
}

/** The lanes bound how many threads can share a batch. Too many would make the steps of quick fits short. */
const LANES = { fewest: 16, most: 128, fitsEach: 8 };

export function newBatch(count: number, longestSeconds: number): BatchState {
  const lanes = Math.min(count, clamp(Math.ceil(count / LANES.fitsEach), LANES.fewest, LANES.most));
  const startOf = (lane: number): number => Math.floor((lane * count) / lanes);
  return {
    count,
    longestSeconds,
    failed: 0,
    summaryBytes: 0,
    resultBytes: 0,
    lanes: range(lanes).map((lane) => ({ next: startOf(lane), end: startOf(lane + 1), version: 0 })),
  };
}

export function fitsEnded({ count, lanes }: BatchState): number {
  return count - sum(lanes.map(({ next, end }) => end - next));
}

export function pausedFieldOf({ lane }: Fits): JobField {
  return `checkpoint:lane${lane}`;
}

function withLane(record: JobRecord, step: Fits, change: Partial<Lane>): JobRecord & { batch: BatchState } {
  const batch = record.batch as BatchState;
  const lane = batch.lanes[step.lane];
  const { [pausedFieldOf(step)]: _, ...stored } = record.stored ?? {};
  const lanes = batch.lanes.with(step.lane, { ...lane, saveSeconds: undefined, ...change, version: lane.version + 1 });
  return { ...record, stored, batch: { ...batch, lanes } };
}

export function fitted(record: JobRecord, step: Fits, outcome: FitsOutcome, cost: Cost): JobRecord {
  const next = step.next + outcome.count;
  const lost = step.lost?.filter(({ index }) => index >= next);
  const change = { next, saveSeconds: outcome.saveSeconds, lost: lost?.length ? lost : undefined };
  const after = withLane(charged(record, step, cost), step, change);
  const { batch } = after;
  for (const key of ["failed", "summaryBytes", "resultBytes"] as const) batch[key] += outcome[key];
  if (outcome.count === 0) return after;
  const done = fitsEnded(batch);
  after.progress = fitsProgress(done, batch.count, after.runningSeconds);
  after.lastMerge = { ...after.lastMerge, count: after.lastMerge.count + 1 };
  return done === batch.count ? ended(after, "succeeded") : after;
}

/** A fit took its thread down with it. When its lane comes to it again, it fails with this error and is not run. */
export function fitLost(
  record: JobRecord,
  step: Fits,
  index: number,
  error: { code: string; detail: string },
): JobRecord {
  const cost = { cpuSeconds: 0, seconds: 0, fromSeconds: 0 };
  return withLane(charged(record, step, cost), step, { lost: [...(step.lost ?? []), { index, error }] });
}
