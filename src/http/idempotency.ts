/** Tells whether a request is the one that first brought its idempotency key, whichever release stored that. */

import { hashOf } from "../jobs/redis/keys.js";
import type { JobRecord } from "../jobs/store/job-record.js";
import { loadTable } from "../jobs/store/tables.js";
import type { BatchSpec } from "../spec/batch.js";
import { TemperaError } from "../spec/errors.js";
import { withFormerInclusion } from "../spec/former-defaults.js";
import type { ParsedSpec } from "../spec/spec.js";
import { FORMAT_VERSION } from "../storage/bytes.js";
import type { Context } from "./context.js";
import type { Caller } from "./sharing/fair-semaphore.js";
import { type Asked, fingerprintOf } from "./thread/fingerprint.js";

/** A structured field's string (RFC 9651, section 3.3.3), and any parameters after it. */
const QUOTED = /^"((?:[^"\\]|\\["\\])*)"(?:;.*)?$/;

/**
 * The hash under which a header's key is stored, and that of its quoted form. The draft standard quotes the key and most
 * callers do not. Both mean the same, though an earlier release stored the quotes too.
 */
export function keyHashesOf(header: string): string[] {
  const key = QUOTED.exec(header)?.[1].replace(/\\(.)/g, "$1") ?? header;
  if (key === "") throw new TemperaError("bad_request", "Idempotency-Key is empty. Give it a value, or leave it out.");
  return [key, key === header ? JSON.stringify(key) : header].map(hashOf);
}

/** It may use up the request's table. */
export async function isRepeated(
  { jobs, pools }: Context,
  caller: Caller,
  asked: Asked<ParsedSpec | BatchSpec>,
  earlier: JobRecord,
): Promise<boolean> {
  const { fingerprint, format = 1 } = earlier.idempotency ?? {};
  if (fingerprint === asked.fingerprint) return true;
  const { spec, source } = asked;
  const isBatch = "responses" in spec || "variants" in spec;
  const former = isBatch ? undefined : withFormerInclusion(spec as ParsedSpec);
  const texts = [asked.specText, ...(former ? [JSON.stringify(format === 1 ? asInFormat1(former) : former)] : [])];
  const matches = (origin?: string): boolean => texts.some((text) => fingerprint === fingerprintOf(text, origin));
  if (!source || "dataset" in source) return matches(source?.dataset);
  if (format === FORMAT_VERSION) return matches(source.hash);
  // A table's hash changes with the format, so the spec is tried with the earlier hash, and the cells are compared.
  if (!earlier.table || !matches(earlier.table)) return false;
  const stored = await loadTable(jobs.database, earlier.table);
  return !!stored && pools.forBytes(stored.length).run(caller, "holdSameCells", [stored, source.bytes]);
}

/** Format 1 filled in the coefficients' prior before it took the fingerprint. */
function asInFormat1(spec: ParsedSpec): ParsedSpec {
  const { model } = spec;
  if (model.type !== "regression") return spec;
  const { coefficient = { type: "normal", sd: 1 }, ...others } = model.prior;
  return { ...spec, model: { ...model, prior: { coefficient, ...others } } };
}
