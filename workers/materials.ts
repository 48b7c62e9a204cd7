/** What a job's steps work on, loaded once by a process into memory that all its threads share. */
import type { JobRecord } from "../src/jobs/record.js";
import type { JobStore } from "../src/jobs/store.js";
import { loadTable } from "../src/jobs/tables.js";
import { TemperaError } from "../src/spec/errors.js";
import { noteDropped } from "./garbage.js";
import { Recent } from "./recent.js";

export interface Materials {
  /** Names the job and the revision of its spec. */
  key: string;
  spec: string;
  problem: Uint8Array;
  table?: Uint8Array;
}

export class MaterialsCache {
  private readonly recent: Recent<Promise<Materials>> = new Recent((_, bytes) => noteDropped(bytes));

  constructor(private readonly jobs: JobStore) {}

  of(record: JobRecord): Promise<Materials> {
    const key = `${record.id}-${record.revision}`;
    return this.recent.get(key, record.bytes, () =>
      this.load(key, record).catch((error): never => {
        this.recent.evict(key);
        throw error;
      }),
    );
  }

  private async load(key: string, record: JobRecord): Promise<Materials> {
    const [[spec, stored], table] = await Promise.all([
      this.jobs.fields(record.id, "spec", "problem"),
      record.table ? loadTable(this.jobs.redis, record.table, SharedArrayBuffer) : undefined,
    ]);
    if (!spec || !stored || (record.table && !table)) {
      throw new TemperaError("internal_error", "The job's data is no longer in Redis. Submit the job again.");
    }
    const problem = new Uint8Array(new SharedArrayBuffer(stored.length));
    problem.set(stored);
    return { key, spec: spec.toString(), problem, table };
  }
}
