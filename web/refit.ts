/** Opens a job's table and settings in the form, to be changed and fitted again. */
import { type Fix, withFix } from "../src/spec/fix.js";
import type { Job } from "../src/spec/job.js";
import type { Result } from "../src/spec/result.js";
import type { SpecInput } from "../src/spec/spec.js";
import { askedSpec } from "./asked-spec.js";
import { client } from "./connection.js";
import { holdTable, submissionOf, submitJob } from "./held-table.js";
import { hideSetup, showSetup } from "./setup.js";
import { forgetFile } from "./upload.js";

/** The form has no controls for a custom model. */
export function canReopen({ spec }: Job): boolean {
  return spec.model.type !== "custom";
}

export async function reopen(job: Job, result: Result | undefined, fix: Fix = {}): Promise<SpecInput> {
  const [own, name] = [submissionOf(job.id), job.name ?? "The table of an earlier job"];
  if (!own) {
    hideSetup();
    forgetFile(name);
  }
  const dataset = own?.dataset ?? (await holdTable(() => client().datasetOf(job.id)));
  // A fix is worked out on the filled-in spec, and may need keys that a formula stands for.
  const spec = own ? withFix(own.spec, fix) : askedSpec(withFix(job.spec, fix), result);
  showSetup(name, dataset, spec);
  return spec;
}

export async function fitWithFix(job: Job, result: Result, fix: Fix): Promise<void> {
  await submitJob(await reopen(job, result, fix));
}
