/** What a job's steps work on, loaded by a process into memory that all its threads share. */

import type { LRUCache } from "lru-cache";
import type { JobRecord } from "../src/jobs/store/job-record.js";
import type { JobStore } from "../src/jobs/store/job-store.js";
import { loadTable } from "../src/jobs/store/tables.js";
import { TemperaError } from "../src/spec/errors.js";
import { MEGABYTE } from "../src/spec/limits.js";
import { jobCache } from "./job-cache.js";

export interface JobInputs {
  /** Names the job and the revision of its spec. */
  key: string;
  bytes: number;
  /** Left out in the hope that the thread has the job's model built already. */
  contents?: Contents;
}

export interface Contents {
  spec: string;
  problem: Uint8Array;
  table?: Uint8Array;
}

/** What a thread answers when it has done its work. It answers nothing if it lacked the contents. */
export interface Used {
  holdsTable: boolean;
}

/** Above this, a job's table is not kept without need, and its threads end when idle, as their memory never shrinks. */
export const LARGE_JOB_BYTES = 16 * MEGABYTE;

export class JobInputsCache {
  private readonly recent: LRUCache<string, { bytes: number; contents: Promise<Contents> }> = jobCache();

  constructor(private readonly jobs: JobStore) {}

  /** A large table is kept only until a model has been built from it, and is loaded again for a thread that lacks one. */
  async lend<Report extends Used>(
    record: JobRecord,
    use: (inputs: JobInputs) => Promise<Report | undefined>,
  ): Promise<Report> {
    const [key, bytes] = [`${record.id}-${record.revision}`, record.bytes];
    const isLarge = bytes > LARGE_JOB_BYTES;
    const load = (): Promise<Contents> => {
      const contents = this.load(record);
      this.recent.set(key, { bytes, contents });
      contents.catch(() => this.recent.delete(key));
      return contents;
    };
    let report = isLarge && !this.recent.has(key) ? await use({ key, bytes }) : undefined;
    while (!report) report = await use({ key, bytes, contents: await (this.recent.get(key)?.contents ?? load()) });
    if (isLarge && !report.holdsTable) this.recent.delete(key);
    return report;
  }

  private async load(record: JobRecord): Promise<Contents> {
    const [[spec, stored], table] = await Promise.all([
      this.jobs.fields(record.id, "spec", "problem"),
      record.table ? loadTable(this.jobs.database, record.table, SharedArrayBuffer) : undefined,
    ]);
    if (!spec || !stored || (record.table && !table)) {
      throw new TemperaError("internal_error", "The job's data is no longer stored. Submit the job again.");
    }
    const problem = new Uint8Array(new SharedArrayBuffer(stored.length));
    problem.set(stored);
    return { spec: spec.toString(), problem, table };
  }
}
