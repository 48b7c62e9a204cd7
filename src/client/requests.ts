/** The bodies, headers and queries of the client's requests. */
import type { JobData } from "../spec/spec.js";
import type { Call } from "./transport.js";

/** A file's bytes, in any format that the service reads. */
export type FileData = Blob | Uint8Array;

/** Requests that share a key have one outcome, so they are safe to repeat. */
export interface Repeatable {
  idempotencyKey?: string;
}

export function isFile(data: unknown): data is FileData {
  return data instanceof Blob || data instanceof Uint8Array;
}

export function searchOf(query: object): URLSearchParams {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([key, value]) => [key, String(value)]));
}

export function headersOf({ idempotencyKey }: Repeatable): Call["headers"] {
  return idempotencyKey === undefined ? undefined : { "idempotency-key": idempotencyKey };
}

export function bodyOf(data: FileData | JobData | undefined, fields: Record<string, unknown>): object {
  if (!isFile(data)) return { ...fields, data };
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) if (value !== undefined) form.set(name, JSON.stringify(value));
  form.set("data", data instanceof Blob ? data : new Blob([data as Uint8Array<ArrayBuffer>]));
  return form;
}

export function submissionOf(data: FileData | JobData | undefined, spec: object, options: Repeatable = {}): Call {
  return {
    method: "POST",
    body: isFile(data) ? bodyOf(data, { spec }) : { ...spec, data },
    headers: headersOf(options),
  };
}
