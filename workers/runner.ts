/** Sees one turn through: takes a step, counts its start, has it done, and stores the outcome or gives the step back. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { firstPlan } from "../src/engine/engine.js";
import { LostBlob } from "../src/jobs/blobs/blobs.js";
import type { Metrics } from "../src/jobs/maintenance/metrics.js";
import { isOutage, noteOutage, outageOf } from "../src/jobs/outage.js";
import { type Claim, claimStep, join, putLast, release } from "../src/jobs/queue/fair-queue.js";
import { findStep, isLastMerge, type Step } from "../src/jobs/queue/steps.js";
import { keys } from "../src/jobs/redis/keys.js";
import type { Part } from "../src/jobs/store/batch-parts.js";
import { fitLost } from "../src/jobs/store/batch-transitions.js";
import type { Fields, JobRecord } from "../src/jobs/store/job-record.js";
import type { JobStore } from "../src/jobs/store/job-store.js";
import { ended, putOff, setBack, started, timedOut } from "../src/jobs/store/transitions.js";
import { messageOf, TemperaError } from "../src/spec/errors.js";
import type { Executor, Outcome } from "./executor.js";
import { Gate } from "./gate.js";
import { Overrun } from "./watchdog.js";

/** After this many starts without an outcome, a step runs alone, so that its next crash takes no other with it. */
const SUSPECT_STARTS = 2;
/** A process may die for any reason, so the benefit of the doubt is long. A thread that fails says why. */
export const MOST_STARTS = 10;
const MOST_THREAD_FAILURES = 3;
const MOST_SETBACKS = 2;
const RETRY_MILLISECONDS = 500;
/** Work that cannot be stored is held for this many tries. The fault may be this worker's alone, so then another may try. */
const MOST_SAVES = 60;

export class Runner {
  private readonly gate: Gate = new Gate();

  constructor(
    private readonly jobs: JobStore,
    private readonly executor: Pick<Executor, "perform">,
    private readonly metrics: Metrics,
    private readonly log: Logger,
    private readonly stopping: AbortSignal,
  ) {}

  /** If it throws, the claim stays, and the sweeper offers the turn again. */
  async take(turn: string): Promise<void> {
    const claim = await claimStep(this.jobs.redis, turn);
    if (!claim) return;
    const seconds = await this.run(claim).catch(async (error): Promise<undefined> => {
      const outage = outageOf(error);
      if (outage) noteOutage(this.log, outage);
      else this.log.error({ err: error, job: claim.job, step: claim.step }, "A step was put off.");
      if (!this.stopping.aborted) await sleep(RETRY_MILLISECONDS);
    });
    await this.release(claim, seconds ?? 0);
  }

  /** The record decides whether the step goes back in the fair queue, since a failover may have undone what was stored. */
  private async release(claim: Claim, seconds: number): Promise<void> {
    const { database, redis } = this.jobs;
    const ending = release(claim, seconds);
    do {
      const found = await this.jobs.readGuarded(claim.job).catch((error): "unreadable" => {
        if (isOutage(error)) throw error;
        return "unreadable";
      });
      if (found === "unreadable") return void (await database.commit(ending, { commands: putLast(claim) }));
      const step = findStep(found?.record, claim.step);
      const back = found && { guards: [found.unchanged], commands: join(found.record, step ? [step] : []) };
      if (await database.commit(ending, back ?? {})) return;
    } while ((await redis.hget(keys.claims, claim.turn)) === ending.held);
  }

  /** Answers for how long it had a thread at work. */
  private async run(claim: Claim): Promise<number | undefined> {
    const record = await this.jobs.record(claim.job);
    const step = findStep(record, claim.step);
    if (!record || !step) return undefined;
    const starts = record.starts[step.name] ?? 0;
    if (starts >= MOST_STARTS) {
      const cause = `A worker died ${starts} times in a row on the same step of this job, most likely for lack of memory.`;
      const wayOut = "Make the job smaller, or give workers more.";
      const error = { code: "job_crashed", detail: `${cause} ${wayOut}` } as const;
      if (step.kind !== "fits") return this.fail(record, step, new TemperaError(error.code, error.detail));
      return void (await this.change(record, step, (current) => fitLost(current, step, step.next, error)));
    }
    if (starts > 0) this.metrics.restarts.inc();
    return this.gate.pass(starts >= SUSPECT_STARTS, () => this.attempt(record, step));
  }

  private async attempt(known: JobRecord, step: Step): Promise<number | undefined> {
    if (this.stopping.aborted) return undefined;
    const record = await this.change(known, step, (current) => started(current, step));
    if (!record) return undefined;
    for (let failures = 1; ; failures++) {
      try {
        const outcome = await this.executor.perform(record, step);
        if (outcome) await this.save(record, step, outcome);
        return outcome?.seconds;
      } catch (error) {
        if (isOutage(error) || (error instanceof TemperaError && error.code === "newer_format")) {
          await this.change(record, step, (current) => putOff(current, step));
          throw error;
        }
        if (error instanceof Overrun) return this.stopOverrun(record, step, error);
        if (error instanceof LostBlob && !record.batch && (record.setbacks ?? 0) < MOST_SETBACKS)
          return this.beginAgain(record, step);
        if (error instanceof TemperaError) return this.fail(record, step, error);
        this.log.error({ err: error, job: record.id, step: step.name }, "A step failed.");
        if (failures < MOST_THREAD_FAILURES) continue;
        const detail = `The same step of this job failed ${failures} times: ${messageOf(error)}`;
        return this.fail(record, step, new TemperaError("job_crashed", detail));
      }
    }
  }

  private async save(record: JobRecord, step: Step, outcome: Outcome): Promise<void> {
    const stopTimer = this.metrics.checkpoint.startTimer();
    if (!(await this.change(record, step, outcome.transition, outcome.fields, outcome.part))) return;
    if (step.kind === "slice" || step.kind === "opening") stopTimer();
    this.metrics.iterations.inc(outcome.iterations);
  }

  /** The job ends with the draws that it has saved, and fails if it has none or they cannot be merged in time. */
  private async stopOverrun(record: JobRecord, step: Step, { seconds, message }: Overrun): Promise<number> {
    const wayOut = "Raise run.maxSeconds, or make the model or the table smaller.";
    const detail = `The job ran far past its maxSeconds of ${record.maxSeconds} with no result. ${message} ${wayOut}`;
    const stopped = await this.change(record, step, (current) => {
      const after = timedOut(current, step, seconds);
      const canEnd = !isLastMerge(step) && current.mainSlots.some((slot) => slot in current.slots);
      return canEnd ? after : ended(after, "failed", { code: "limit_exceeded", detail });
    });
    if (stopped)
      this.log.warn({ job: record.id, step: step.name }, "A step ran far past its job's time, and was stopped.");
    return seconds;
  }

  /** Redis may have been restored from a backup whose checkpoints have since been removed. */
  private async beginAgain(record: JobRecord, step: Step): Promise<undefined> {
    const job = await this.jobs.read(record.id).catch((error) => (isOutage(error) ? Promise.reject(error) : undefined));
    if (!job) return this.fail(record, step, new LostBlob());
    if (await this.change(record, step, (current) => setBack(current, firstPlan(job.spec))))
      this.log.warn({ job: record.id }, "A blob is lost or damaged, so its job begins again.");
  }

  private async fail(record: JobRecord, step: Step, { code, message }: TemperaError): Promise<undefined> {
    const failed = await this.change(record, step, (current) => ended(current, "failed", { code, detail: message }));
    if (failed) this.log.error({ job: record.id, code }, "A job failed.");
  }

  /** Applies only while the job still asks for the step. An outage is waited out, so that it costs no work. */
  private async change(
    { id }: JobRecord,
    { name }: Step,
    transition: Outcome["transition"],
    fields: Fields = {},
    part?: Part,
  ): Promise<JobRecord | undefined> {
    const pending = this.jobs.pendingFields(id, fields, part);
    for (let tries = 1; ; tries++) {
      try {
        return await this.jobs.update(id, (current) => findStep(current, name) && transition(current), pending);
      } catch (error) {
        const outage = outageOf(error);
        if (!outage || this.stopping.aborted || tries === MOST_SAVES) throw error;
        noteOutage(this.log, outage);
        await sleep(RETRY_MILLISECONDS);
      }
    }
  }
}
