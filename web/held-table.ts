/** The one data set that the page holds, and the jobs that it has submitted on it. */
import type { Dataset } from "../src/spec/job.js";
import type { SpecInput } from "../src/spec/spec.js";
import { client } from "./connection.js";

let held: Dataset | undefined;
let requests = 0;
/** By job, the spec as it was asked. */
const submitted = new Map<string, SpecInput>();

/** Jobs keep their data, and a data set that cannot be deleted now will expire. */
function discard({ id }: Dataset): void {
  client()
    .deleteDataset(id)
    .catch(() => {});
}

export function releaseTable(): void {
  if (held) discard(held);
  held = undefined;
  submitted.clear();
  requests++;
}

/** Holds the data set that `create` makes. If the user has turned to another meanwhile, it ends as an aborted request does. */
export async function holdTable(create: () => Promise<Dataset>): Promise<Dataset> {
  releaseTable();
  const request = requests;
  const outcome = await create().catch((error: Error) => error);
  if (request !== requests) {
    if (!(outcome instanceof Error)) discard(outcome);
    throw new DOMException("Another table was chosen.", "AbortError");
  }
  if (outcome instanceof Error) throw outcome;
  held = outcome;
  return held;
}

/** If the job was submitted on the table that is held. */
export function submissionOf(job: string): { dataset: Dataset; spec: SpecInput } | undefined {
  const spec = submitted.get(job);
  return held && spec && { dataset: held, spec };
}

export async function submitJob(spec: SpecInput): Promise<void> {
  const dataset = held;
  if (!dataset) return;
  const { id } = await client().submit({ dataset: dataset.id }, spec);
  if (held === dataset) submitted.set(id, spec);
  location.hash = id;
}
