/** Every Redis key that Tempera writes. Their parts are ids and hashes, never a user's text. */
import { createHash, randomBytes } from "node:crypto";
import type { Status } from "../spec/job.js";

export const PREFIX = "tempera";

export const keys = {
  /** A hash of the fields in `JobField`. */
  job: (id: string): string => `${PREFIX}:job:${id}`,
  events: (id: string): string => `${PREFIX}:job:${id}:events`,
  dataset: (id: string): string => `${PREFIX}:dataset:${id}`,
  table: (hash: string): string => `${PREFIX}:table:${hash}`,
  tableUsers: (hash: string): string => `${PREFIX}:table:${hash}:users`,
  upload: (id: string): string => `${PREFIX}:upload:${id}`,
  /** An owner's jobs by their number in the sequence: all, those of one status, or those that have not ended. */
  jobsOf: (owner: string, which: Status | "all" | "active"): string => `${PREFIX}:owner:${owner}:${which}`,
  idempotency: (owner: string, hash: string): string => `${PREFIX}:owner:${owner}:idempotency:${hash}`,
  sequence: `${PREFIX}:sequence`,
  /** Ids by the time at which something is due for them. */
  due: (what: "check" | "webhook" | "job-expiry" | "dataset-expiry"): string => `${PREFIX}:due:${what}`,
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
