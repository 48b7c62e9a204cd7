/** The small record that holds a job's whole state. The queue, the indexes and the events all follow from it. */
import type { Plan } from "../../engine/engine.js";
import type { Job, Progress, Status } from "../../spec/job.js";
import { checkFormat } from "../../storage/bytes.js";
import type { BlobRef } from "../blobs/blobs.js";

/** What a job stores beside its record: JSON for the spec and the result, and binary for the rest. */
export type JobField = "spec" | "problem" | "result" | `checkpoint:${string}`;
export type Fields = Partial<Record<JobField, string | Uint8Array>>;
/** A field is the `size` bytes of its blob from `at`. One without a blob is in the job's Redis hash. */
export type StoredFields = Partial<Record<JobField, { size: number; blob?: BlobRef; at?: number }>>;

export interface SlotState {
  /** How many checkpoints it has saved. */
  version: number;
  /** The last epoch whose task it finished. */
  finishedEpoch: number;
  iterations: number;
  saveSeconds: number;
}

export interface Webhook {
  url: string;
  secret: string;
  /** The service chose the secret, so the submitter has to be told. */
  generated: boolean;
  /** The receiver has answered 410, and is sent nothing more. */
  isGone?: true;
}

export interface Delivery {
  id: string;
  body: string;
  attempts: number;
  dueAt: number;
}

/** A stretch of a batch's fits, of which those from `next` up to `end` are yet to end. */
export interface Lane {
  next: number;
  end: number;
  /** How many steps it has had. */
  version: number;
  /** Set while its next fit is paused. */
  saveSeconds?: number;
  /** Fits that took their thread down with them. */
  lost?: { index: number; error: { code: string; detail: string } }[];
}

export interface BatchState {
  count: number;
  failed: number;
  /** The largest `maxSeconds` of a fit. */
  longestSeconds: number;
  /** The sizes of its parts. */
  summaryBytes: number;
  resultBytes: number;
  lanes: Lane[];
}

export interface JobRecord {
  format: number;
  id: string;
  owner: string;
  sequence: number;
  name: string | null;
  status: Status;
  progress: Progress;
  error: Job["error"];
  /** Times are milliseconds since 1970. */
  createdAt: number;
  expiresAt: number | null;
  /** How long the job is kept after its end; 0 is for ever. */
  keepMilliseconds: number;
  /** The hash of its table. */
  table: string | null;
  /** The size of its table and its prepared problem, which workers cache. */
  bytes: number;
  /** A record of format 1 lacks these two until its first update. */
  stored?: StoredFields;
  tableBytes?: number;
  /** About how large its fields will be at its end. */
  expectedBytes?: number;
  /** `format` is that in which the fingerprint was taken, if later than 1. */
  idempotency?: { key: string; fingerprint: string; format?: number };
  webhook?: Webhook;
  deliveries: Delivery[];
  lastEvent: number;
  /** A batch has lanes in place of a plan and slots, and its `problem` says which fits it has. */
  batch?: BatchState;

  /** Rises with each extension, which changes the spec. */
  revision: number;
  /** Rises with each new plan. */
  epoch: number;
  plan: Plan;
  /** Whether its first step is an opening. */
  opens?: boolean;
  /** How often it has begun again, because the blob store had lost a checkpoint. */
  setbacks?: number;
  slots: Record<string, SlotState>;
  /** The slots whose draws make the result. */
  mainSlots: string[];
  /** For each step, how often it has been started without an outcome. */
  starts: Record<string, number>;
  lastMerge: { count: number; atSeconds: number; tookSeconds: number };
  cpuSeconds: number;
  runningSeconds: number;
  maxSeconds: number;
}

export function parseRecord<Stored extends { format: number }>(text: string): Stored {
  const record: Stored = JSON.parse(text);
  checkFormat(record.format);
  return record;
}
