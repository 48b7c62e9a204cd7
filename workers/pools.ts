/** A worker's threads. Which serve a job depends on the size of its table, since a thread's memory never shrinks. */
import { LRUCache } from "lru-cache";
import type { JobRecord } from "../src/jobs/store/job-record.js";
import { noteDropped, withSlowHeapGrowth } from "../src/jobs/threads/garbage.js";
import { Threads } from "../src/jobs/threads/threads.js";
import { newMemory, OUT_OF_ADDRESSES } from "../src/math/kernels/memory.js";
import { messageOf } from "../src/spec/errors.js";
import { type Limits, MEGABYTE } from "../src/spec/limits.js";
import { LARGE_JOB_BYTES } from "./job-inputs.js";
import type { Sampling } from "./sampling-thread.js";

type Served = Pick<JobRecord, "id" | "bytes" | "batch">;

/** The threads of one job, which share the kernels' memory and in it one design. They end together. */
interface SharedPool {
  job: string;
  bytes: number;
  threads: Threads<Sampling>;
  steps: number;
  idling?: NodeJS.Timeout;
}

/** Above this, a second copy of the design costs more than threads of its own do. */
const SHARING_JOB_BYTES = 24 * MEGABYTE;
const SHARED_IDLE_MILLISECONDS = 10_000;
const MODULE = new URL("./sampling-thread.js", import.meta.url);
const SMALL_NURSERY = { youngMegabytes: 12 };

export class Pools {
  private readonly standing: Threads<Sampling>;
  private readonly large: Threads<Sampling>;
  /** There is one at a time, which bounds the number of threads. */
  private shared: SharedPool | undefined;
  /** The jobs that began while the shared pool was another's, or for which one address space proved too small. */
  private readonly unshared: LRUCache<string, true> = new LRUCache({ max: 1000 });

  constructor(
    private readonly most: number,
    private readonly limits: Limits,
    private readonly sharingBytes: number = SHARING_JOB_BYTES,
  ) {
    this.standing = new Threads(MODULE, { standing: most, most }, limits);
    this.large = new Threads(MODULE, { standing: 0, most, idleSeconds: 30, ...SMALL_NURSERY }, limits);
  }

  async warmUp(): Promise<void> {
    await Promise.all(Array.from({ length: this.most }, () => this.standing.run("warmUp", undefined)));
  }

  /** `work` is called a second time if it runs out of addresses in a shared pool. */
  serve<T>(record: Served, work: (threads: Threads<Sampling>) => Promise<T>): Promise<T> {
    return withSlowHeapGrowth(record.bytes, () => this.onPoolFor(record, work));
  }

  private async onPoolFor<T>(record: Served, work: (threads: Threads<Sampling>) => Promise<T>): Promise<T> {
    const shared = this.sharedPoolFor(record);
    if (!shared) return work(record.bytes > LARGE_JOB_BYTES ? this.large : this.standing);
    clearTimeout(shared.idling);
    shared.steps++;
    try {
      return await work(shared.threads);
    } catch (error) {
      if (messageOf(error) !== OUT_OF_ADDRESSES) throw error;
      this.unshared.set(record.id, true);
    } finally {
      if (--shared.steps === 0) this.closeSharedAfter(this.unshared.has(record.id) ? 0 : SHARED_IDLE_MILLISECONDS);
    }
    return work(this.large);
  }

  /** For a job that has no more steps. */
  dismiss(job: string): void {
    if (this.shared?.job === job && this.shared.steps === 0) this.closeSharedAfter(0);
  }

  async close(): Promise<void> {
    await Promise.all([this.standing.close(), this.large.close(), this.closeShared()]);
  }

  private sharedPoolFor({ id: job, bytes, batch }: Served): SharedPool | undefined {
    // The fits of a batch need not have one design.
    if (batch || this.most === 1 || bytes <= this.sharingBytes || this.unshared.has(job)) return undefined;
    const size = { standing: 0, most: this.most, idleSeconds: 3600, ...SMALL_NURSERY };
    this.shared ??= { job, bytes, threads: new Threads(MODULE, size, this.limits, newMemory()), steps: 0 };
    if (this.shared.job === job) return this.shared;
    this.unshared.set(job, true);
    return undefined;
  }

  private closeSharedAfter(milliseconds: number): void {
    clearTimeout(this.shared?.idling);
    if (this.shared) this.shared.idling = setTimeout(() => this.closeShared(), milliseconds).unref();
  }

  private async closeShared(): Promise<void> {
    const { shared } = this;
    this.shared = undefined;
    clearTimeout(shared?.idling);
    await shared?.threads.close();
    noteDropped(shared?.bytes ?? 0);
  }
}
