/** Tells whether a request is the one that first brought its idempotency key, whichever release stored that. */
import type { JobRecord } from "../jobs/store/job-record.js";
import { loadTable } from "../jobs/store/tables.js";
import type { ParsedSpec } from "../spec/spec.js";
import { FORMAT_VERSION } from "../storage/bytes.js";
import type { Context } from "./context.js";
import { type Asked, fingerprintOf } from "./thread/fingerprint.js";

/** It may use up the request's table. */
export async function isRepeated({ jobs, pools }: Context, asked: Asked, earlier: JobRecord): Promise<boolean> {
  const { fingerprint, format = 1 } = earlier.idempotency ?? {};
  if (fingerprint === asked.fingerprint) return true;
  if (format === FORMAT_VERSION) return false;

  // A table's hash changes with the format, so the spec is tried with the earlier hash, and the cells are compared.
  const { spec, source } = asked;
  const text = JSON.stringify(format === 1 ? asInFormat1(spec) : spec);
  if (!source || "dataset" in source) return fingerprint === fingerprintOf(text, source?.dataset);
  if (!earlier.table || fingerprint !== fingerprintOf(text, earlier.table)) return false;
  const stored = await loadTable(jobs.database, earlier.table);
  return !!stored && pools.forBytes(stored.length).run("holdSameCells", [stored, source.bytes]);
}

/** Format 1 filled in the coefficients' prior before it took the fingerprint. */
function asInFormat1(spec: ParsedSpec): ParsedSpec {
  const { model } = spec;
  if (model.type !== "regression") return spec;
  const { coefficient = { type: "normal", sd: 1 }, ...others } = model.prior;
  return { ...spec, model: { ...model, prior: { coefficient, ...others } } };
}
