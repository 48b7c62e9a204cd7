/** A worker's threads. Which serve a job depends on the size of its table, since a thread's memory never shrinks. */
import { LRUCache } from "lru-cache";
import { noteDropped } from "../src/jobs/garbage.js";
import type { JobRecord } from "../src/jobs/job-record.js";
import { Threads } from "../src/jobs/threads.js";
import { newMemory, OUT_OF_ADDRESSES } from "../src/math/kernels/memory.js";
import { messageOf } from "../src/spec/errors.js";
import { type Limits, MEGABYTE } from "../src/spec/limits.js";
import { LARGE_JOB_BYTES } from "./materials.js";
import type { Sampling } from "./sampling-thread.js";

type Served = Pick<JobRecord, "id" | "bytes">;

/** The threads of one job, which share the kernels' memory and in it one design. They end together. */
interface Crew {
  job: string;
  bytes: number;
  threads: Threads<Sampling>;
  steps: number;
  idling?: NodeJS.Timeout;
}

/** A thread keeps the model of only one such job, so threads of its own lose it nothing. */
const CREWED_JOB_BYTES = 64 * MEGABYTE;
const CREW_IDLE_MILLISECONDS = 10_000;
const MODULE = new URL("./sampling-thread.js", import.meta.url);
const SMALL_NURSERY = { youngMegabytes: 12 };

export class Pools {
  private readonly standing: Threads<Sampling>;
  private readonly large: Threads<Sampling>;
  /** There is one at a time, which bounds the number of threads. */
  private crew: Crew | undefined;
  /** The jobs that began while the crew was another's, or for which one address space proved too small. */
  private readonly uncrewed: LRUCache<string, true> = new LRUCache({ max: 1000 });

  constructor(
    private readonly most: number,
    private readonly limits: Limits,
    private readonly crewedBytes: number = CREWED_JOB_BYTES,
  ) {
    this.standing = new Threads(MODULE, { standing: most, most }, limits);
    this.large = new Threads(MODULE, { standing: 0, most, idleSeconds: 30, ...SMALL_NURSERY }, limits);
  }

  async warmUp(): Promise<void> {
    await Promise.all(Array.from({ length: this.most }, () => this.standing.run("warmUp", undefined)));
  }

  /** `work` is called a second time if it runs out of addresses in a crew. */
  async serve<T>(record: Served, work: (threads: Threads<Sampling>) => Promise<T>): Promise<T> {
    const crew = this.crewFor(record);
    if (!crew) return work(record.bytes > LARGE_JOB_BYTES ? this.large : this.standing);
    clearTimeout(crew.idling);
    crew.steps++;
    try {
      return await work(crew.threads);
    } catch (error) {
      if (messageOf(error) !== OUT_OF_ADDRESSES) throw error;
      this.uncrewed.set(record.id, true);
    } finally {
      if (--crew.steps === 0) this.disbandAfter(this.uncrewed.has(record.id) ? 0 : CREW_IDLE_MILLISECONDS);
    }
    return work(this.large);
  }

  /** For a job that has no more steps. */
  dismiss(job: string): void {
    if (this.crew?.job === job && this.crew.steps === 0) this.disbandAfter(0);
  }

  async close(): Promise<void> {
    await Promise.all([this.standing.close(), this.large.close(), this.disband()]);
  }

  private crewFor({ id: job, bytes }: Served): Crew | undefined {
    if (this.most === 1 || bytes <= this.crewedBytes || this.uncrewed.has(job)) return undefined;
    const size = { standing: 0, most: this.most, idleSeconds: 3600, ...SMALL_NURSERY };
    this.crew ??= { job, bytes, threads: new Threads(MODULE, size, this.limits, newMemory()), steps: 0 };
    if (this.crew.job === job) return this.crew;
    this.uncrewed.set(job, true);
    return undefined;
  }

  private disbandAfter(milliseconds: number): void {
    clearTimeout(this.crew?.idling);
    if (this.crew) this.crew.idling = setTimeout(() => this.disband(), milliseconds).unref();
  }

  private async disband(): Promise<void> {
    const { crew } = this;
    this.crew = undefined;
    clearTimeout(crew?.idling);
    await crew?.threads.close();
    noteDropped(crew?.bytes ?? 0);
  }
}
