/** Enters what a release of format 1 stored in the fair queue, the lists and the sums, which that release did not keep. */
import type { Redis } from "ioredis";
import { TemperaError } from "../../spec/errors.js";
import { join } from "../queue/fair-queue.js";
import { stepsOf } from "../queue/steps.js";
import { ID_PATTERN, keys } from "../redis/keys.js";
import { EVEN_IF_FULL } from "../redis/transaction.js";
import { DatasetStore } from "../store/dataset-store.js";
import type { JobStore } from "../store/job-store.js";

/** While processes are replaced one at a time, the older ones go on writing. Each start within this time looks again. */
const CHANGEOVER_MILLISECONDS = 7 * 86_400_000;

export async function upgradeRecords(jobs: JobStore): Promise<void> {
  const { redis, database } = jobs;
  const since = await redis.get(keys.upgraded);
  if (since !== null && Date.now() - Number(since) > CHANGEOVER_MILLISECONDS) return;
  const datasets = new DatasetStore(database);
  const unlisted: { id: string; createdAt: number }[] = [];
  const find = async (id: string): Promise<void> => {
    const record = await datasets.read(id);
    if (record && !record.entry) unlisted.push({ id, createdAt: record.createdAt });
  };
  await forEachId(redis, keys.dataset, find);
  for (const { id } of unlisted.sort((a, b) => a.createdAt - b.createdAt)) await datasets.enter(id);
  if (since !== null) return;
  await forEachId(redis, keys.job, (id) => enter(jobs, id));
  await database.commit(EVEN_IF_FULL, { commands: [["SET", keys.upgraded, Date.now(), "NX"]] });
}

/** For a job that a process of format 1 has stored or changed, and for which it has therefore asked a check. */
export async function takeOver(jobs: JobStore, id: string): Promise<void> {
  await enter(jobs, id);
  const found = await jobs.readGuarded(id);
  await jobs.database.commit(
    { commands: [["ZREM", keys.due("check"), id]] },
    found ? { guards: [found.unchanged], commands: join(found.record, stepsOf(found.record)) } : {},
  );
}

/** Any update enters a job. */
async function enter(jobs: JobStore, id: string): Promise<void> {
  if (!(await jobs.record(id))?.stored) await jobs.update(id, (record) => record);
}

async function forEachId(
  redis: Redis,
  keyOf: (id: string) => string,
  act: (id: string) => Promise<void>,
): Promise<void> {
  const unlessNewer = (error: unknown): void => {
    if (!(error instanceof TemperaError && error.code === "newer_format")) throw error;
  };
  for await (const found of redis.scanStream({ match: keyOf("*"), count: 1000 })) {
    const ids = (found as string[]).map((key) => key.slice(keyOf("").length)).filter((id) => ID_PATTERN.test(id));
    await Promise.all(ids.map((id) => act(id).catch(unlessNewer)));
  }
}
