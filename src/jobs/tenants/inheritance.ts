/** Passes all that one owner has to another, as when a key is given a tenant's name. It may be cut short and run again. */

import { keys } from "../redis/keys.js";
import { DatasetStore } from "../store/dataset-store.js";
import type { JobStore } from "../store/job-store.js";
import { ModelStore } from "../store/model-store.js";

const BATCH = 100;

/** Answers how many jobs, batches, data sets and models were passed on. */
export async function inherit(jobs: JobStore, from: string, heir: string): Promise<number> {
  const datasets = new DatasetStore(jobs.database);
  const drain = async (index: string, pass: (id: string) => Promise<unknown>): Promise<number> => {
    const ids = await jobs.redis.zrange(index, "0", "-1");
    for (let first = 0; first < ids.length; first += BATCH)
      await Promise.all(ids.slice(first, first + BATCH).map(pass));
    return ids.length;
  };
  const passJob = async (id: string): Promise<void> => {
    // Two keys of one tenant may have used the same idempotency key. The job that had it first keeps it.
    for (let record = await jobs.record(id); record?.owner === from; record = await jobs.record(id)) {
      const claim = record.idempotency && keys.idempotency(heir, record.idempotency.key);
      const isTaken = claim !== undefined && (await jobs.redis.exists(claim)) === 1;
      let tries = 0;
      await jobs.update(id, (current) =>
        tries++ > 0 ? undefined : { ...current, owner: heir, idempotency: isTaken ? undefined : current.idempotency },
      );
    }
  };
  let passed = await new ModelStore(jobs.database).bequeath(from, heir);
  for (const which of ["all", "batches"] as const) passed += await drain(keys.jobsOf(from, which), passJob);
  return passed + (await drain(keys.datasetsOf(from), (id) => datasets.enter(id, heir)));
}
