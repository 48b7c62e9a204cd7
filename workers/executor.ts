/** Has a thread do one step, and says how that changes the job. */

import { LostBlob } from "../src/jobs/blobs/blobs.js";
import { isOutage } from "../src/jobs/outage.js";
import {
  deadlineOf,
  type Fits,
  lengthOf,
  lengthOfFits,
  lengthOfOpening,
  type Merge,
  type Opening,
  type Slice,
  type Step,
  secondsLeftOf,
} from "../src/jobs/queue/steps.js";
import type { Part } from "../src/jobs/store/batch-parts.js";
import { fitLost, fitted, pausedFieldOf } from "../src/jobs/store/batch-transitions.js";
import type { Fields, JobRecord } from "../src/jobs/store/job-record.js";
import type { JobStore } from "../src/jobs/store/job-store.js";
import { type Cost, merged, opened, sliced } from "../src/jobs/store/transitions.js";
import { noteDropped, withSlowHeapGrowth } from "../src/jobs/threads/garbage.js";
import type { Spent } from "../src/jobs/threads/stopwatch.js";
import type { Threads } from "../src/jobs/threads/threads.js";
import { sum } from "../src/math/statistics.js";
import { messageOf, TemperaError } from "../src/spec/errors.js";
import { type Limits, MEGABYTE } from "../src/spec/limits.js";
import { type JobInputs, JobInputsCache, type Used } from "./job-inputs.js";
import { Pools } from "./pools.js";
import type { Sampling } from "./sampling-thread.js";
import { Overrun, Watchdog } from "./watchdog.js";

export interface Outcome {
  transition: (record: JobRecord) => JobRecord;
  fields: Fields;
  part?: Part;
  /** The work that storing it adds to the job. */
  iterations: number;
  /** For how long it had a thread. */
  seconds: number;
}

/** A cautious rate at which checkpoints go to and from Redis and its disk. */
const BYTES_PER_SECOND = 50 * MEGABYTE;
const LONGEST_COUNTED_SAVE_SECONDS = 1;

export class Executor {
  private readonly pools: Pools;
  private readonly inputs: JobInputsCache;

  constructor(
    private readonly jobs: JobStore,
    threads: number,
    private readonly limits: Limits,
    private readonly stopping: AbortSignal,
    private readonly overrunSeconds: number,
  ) {
    this.pools = new Pools(threads, limits);
    this.inputs = new JobInputsCache(jobs);
  }

  warmUp(): Promise<void> {
    return this.pools.warmUp();
  }

  /** Undefined if the thread was ended because its work was no longer wanted. Throws an `Overrun`. */
  async perform(record: JobRecord, step: Step): Promise<Outcome | undefined> {
    const length = step.kind === "slice" ? lengthOf(record, step) : step.kind === "fits" && lengthOfFits(record, step);
    const givesWayIn = length ? length.leastSeconds : Infinity;
    const deadline = deadlineOf(record, step, this.overrunSeconds);
    const watchdog = new Watchdog(
      this.jobs,
      record.id,
      step.name,
      Date.now() + 1000 * givesWayIn,
      this.stopping,
      deadline,
    );
    try {
      return await withSlowHeapGrowth(record.bytes, () => {
        if (step.kind === "fits") return this.fits(record, step, watchdog);
        if (step.kind === "opening") return this.opening(record, step, watchdog);
        return step.kind === "slice" ? this.slice(record, step, watchdog) : this.merge(record, step, watchdog);
      });
    } catch (error) {
      if (watchdog.signal.reason instanceof Overrun) throw watchdog.signal.reason;
      if (watchdog.signal.aborted) return undefined;
      throw error;
    } finally {
      watchdog.close();
    }
  }

  close(): Promise<void> {
    return this.pools.close();
  }

  private async opening(record: JobRecord, step: Opening, { pause, signal }: Watchdog): Promise<Outcome> {
    const { plan, cpuSeconds, runningSeconds } = record;
    const costOf = meter(record);
    const order = { plan, seconds: lengthOfOpening(record), pause, clock: { cpuSeconds, wallSeconds: runningSeconds } };
    const report = await this.onThread(record, (threads, inputs) =>
      threads.run("opening", { ...order, inputs, secondsLeft: secondsLeftOf(record) }, signal),
    );
    const { checkpoints, result, slots } = report;
    const saved = Object.entries(checkpoints).map(([slot, checkpoint]) => [`checkpoint:${slot}`, checkpoint]);
    const cost = costOf(report);
    return {
      transition: (current) => opened(current, step, report, cost()),
      fields: { ...Object.fromEntries(saved), ...(result && { result }) },
      iterations: sum(Object.values(slots).map(({ iterations }) => iterations)),
      seconds: cost().seconds,
    };
  }

  private async slice(record: JobRecord, step: Slice, { pause, signal }: Watchdog): Promise<Outcome> {
    const { task } = step;
    const costOf = meter(record);
    const { seconds } = lengthOf(record, step);
    const report = await this.onThread(record, async (threads, inputs) => {
      const { [task.slot]: saved } = await this.jobs.checkpoints(record.id, [task.slot]);
      return threads.run("slice", { inputs, task, saved, seconds, secondsLeft: secondsLeftOf(record), pause }, signal);
    });
    const { checkpoint, finished, iterations } = report;
    noteDropped(2 * checkpoint.length);
    const saveSeconds = 2 * report.packingSeconds + checkpoint.length / BYTES_PER_SECOND;
    const cost = costOf(report);
    return {
      transition: (current) => sliced(current, step, { finished, iterations, saveSeconds }, cost()),
      fields: { [`checkpoint:${task.slot}`]: checkpoint },
      iterations: Math.max(0, iterations - (record.slots[task.slot]?.iterations ?? 0)),
      seconds: cost().seconds,
    };
  }

  private async merge(record: JobRecord, step: Merge, { signal }: Watchdog): Promise<Outcome> {
    const { id, plan, slots, cpuSeconds, runningSeconds } = record;
    const costOf = meter(record);
    const order = { plan, occasion: step.kind, clock: { cpuSeconds, wallSeconds: runningSeconds } };
    const report = await this.onThread(record, async (threads, inputs) => {
      const checkpoints = await this.jobs.checkpoints(id, Object.keys(slots));
      return threads.run("merge", { ...order, inputs, checkpoints }, signal);
    });
    const cost = costOf(report);
    if (step.kind !== "interim" && !report.next) this.pools.dismiss(id);
    return {
      transition: (current) => merged(current, step, report, cost()),
      fields: { result: report.result },
      iterations: 0,
      seconds: cost().seconds,
    };
  }

  /** A fit that ends its thread, by its memory or its time, is the only one to fail. */
  private async fits(record: JobRecord, step: Fits, { pause, signal }: Watchdog): Promise<Outcome> {
    const [costOf, start] = [meter(record), performance.now()];
    const { next, end, lost } = step;
    const at = new Int32Array(new SharedArrayBuffer(4)).fill(-1);
    const order = { next, end, lost, pause, at, seconds: lengthOfFits(record, step).seconds, limits: this.limits };
    try {
      const { part, paused, ...report } = await this.onThread(record, async (threads, inputs) =>
        threads.run("fits", { ...order, inputs, saved: await this.pausedFitOf(record, step) }, signal),
      );
      noteDropped(2 * (paused?.length ?? 0) + report.resultBytes);
      const saveSeconds = paused && (report.saveSeconds ?? 0) + paused.length / BYTES_PER_SECOND;
      const cost = costOf(report);
      return {
        transition: (current) => fitted(current, step, { ...report, saveSeconds }, cost()),
        fields: paused ? { [pausedFieldOf(step)]: paused } : {},
        part: report.count > 0 ? part : undefined,
        iterations: 0,
        seconds: cost().seconds,
      };
    } catch (error) {
      const [index, cause] = [Atomics.load(at, 0), signal.aborted ? signal.reason : error];
      const code =
        cause instanceof Overrun ? "limit_exceeded" : cause instanceof TemperaError ? cause.code : "job_crashed";
      const isDismissed = signal.aborted && !(cause instanceof Overrun);
      if (index < 0 || isDismissed || isOutage(error) || code === "newer_format") throw error;
      return {
        transition: (current) => fitLost(current, step, index, { code, detail: messageOf(cause) }),
        fields: {},
        iterations: 0,
        seconds: (performance.now() - start) / 1000,
      };
    }
  }

  /** If its blob is lost the fit begins again, and its seed gives the same draws. */
  private async pausedFitOf(record: JobRecord, step: Fits): Promise<Uint8Array | undefined> {
    if (step.saveSeconds === undefined) return undefined;
    const reading = this.jobs.fields(record.id, pausedFieldOf(step));
    const [saved] = await reading.catch((error) => (error instanceof LostBlob ? [] : Promise.reject(error)));
    return saved ?? undefined;
  }

  private onThread<Report extends Used>(
    record: JobRecord,
    work: (threads: Threads<Sampling>, inputs: JobInputs) => Promise<Report | undefined>,
  ): Promise<Report> {
    return this.pools.serve(record, (threads) => this.inputs.lend(record, (inputs) => work(threads, inputs)));
  }
}

/**
 * Times a step, with the loading of its inputs. One that had under a tenth of a core was frozen rather than running.
 * The answer is a function, so that the time until the outcome is committed counts too, unless it is that of an outage.
 */
function meter({ runningSeconds }: JobRecord): (spent: Spent) => () => Cost {
  const start = performance.now();
  return ({ cpuSeconds }: Spent): (() => Cost) => {
    const end = performance.now();
    const working = Math.min((end - start) / 1000, 1 + 10 * cpuSeconds);
    return (): Cost => {
      const saving = Math.min((performance.now() - end) / 1000, LONGEST_COUNTED_SAVE_SECONDS);
      return { cpuSeconds, seconds: working + saving, fromSeconds: runningSeconds };
    };
  };
}
