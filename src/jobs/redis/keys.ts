/** Every Redis key that Tempera writes. Their parts are ids, hashes and tenants' names, never a user's text. */
import { createHash, randomBytes } from "node:crypto";
import type { Status } from "../../spec/job.js";

export const PREFIX = "tempera";

type Due = "check" | "webhook" | "job-expiry" | "dataset-expiry" | "blob-removal";

export const keys = {
  /** A hash of the record, and of those fields in `JobField` that are not in the blob store. */
  job: (id: string): string => `${PREFIX}:job:${id}`,
  events: (id: string): string => `${PREFIX}:job:${id}:events`,
  /** A batch's parts by their first fits, and those of their contents that are not in the blob store. */
  parts: (id: string): string => `${PREFIX}:job:${id}:parts`,
  partContents: (id: string): string => `${PREFIX}:job:${id}:part-contents`,
  dataset: (id: string): string => `${PREFIX}:dataset:${id}`,
  table: (hash: string): string => `${PREFIX}:table:${hash}`,
  tableUsers: (hash: string): string => `${PREFIX}:table:${hash}:users`,
  upload: (id: string): string => `${PREFIX}:upload:${id}`,
  /** An owner's jobs by their number in the sequence: all, those of one status, its batches, or all that have not ended. */
  jobsOf: (owner: string, which: Status | "all" | "batches" | "active"): string => `${PREFIX}:owner:${owner}:${which}`,
  datasetsOf: (owner: string): string => `${PREFIX}:owner:${owner}:datasets`,
  /** The hashes of the names of an owner's models; for each, its `name` and `last` number; and its versions by number. */
  modelsOf: (owner: string): string => `${PREFIX}:owner:${owner}:models`,
  model: (owner: string, hash: string): string => `${PREFIX}:owner:${owner}:model:${hash}`,
  versions: (owner: string, hash: string): string => `${PREFIX}:owner:${owner}:model:${hash}:versions`,
  /** For each table's hash, how many of an owner's jobs and data sets use it. */
  tablesOf: (owner: string): string => `${PREFIX}:owner:${owner}:tables`,
  /** An owner's waiting steps, by priority. */
  stepsOf: (owner: string): string => `${PREFIX}:owner:${owner}:steps`,
  idempotency: (owner: string, hash: string): string => `${PREFIX}:owner:${owner}:idempotency:${hash}`,
  sequence: `${PREFIX}:sequence`,
  /** The owners with waiting steps, each owner's clock, and the step that each turn has taken. */
  fairQueue: `${PREFIX}:line`,
  clocks: `${PREFIX}:clocks`,
  claims: `${PREFIX}:claims`,
  /** Workers, by the time until which each counts as alive. */
  workers: `${PREFIX}:workers`,
  /** The bytes charged to each owner, and those that unfinished jobs are yet to store. */
  usage: `${PREFIX}:usage`,
  reserved: `${PREFIX}:reserved`,
  /** A hash of the blob store's `home` and `folder`, the present `era`, and when the next `census` is due. */
  blobs: `${PREFIX}:blobs`,
  /** When the records of format 1 were first all entered in today's indexes. */
  upgraded: `${PREFIX}:upgraded`,
  /** Ids by the time at which something is due for them. Only a process of format 1 asks for a `check`. */
  due: (what: Due): string => `${PREFIX}:due:${what}`,
  trial: (command: string): string => `${PREFIX}:trial:${command}`,
  /** Never exists. */
  nothing: `${PREFIX}:nothing`,
  /** The channel that carries the id of each job with new events. */
  news: `${PREFIX}:news`,
};

export const ID_PATTERN = /^[0-9a-f]{24}$/;

export function newId(): string {
  return randomBytes(12).toString("hex");
}

export function hashOf(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}
