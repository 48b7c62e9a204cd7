/** Continues an ended job from its checkpoints, towards a new goal. */
import { extendRun } from "../engine/engine.js";
import { holdingOf, sizeOfFields } from "../jobs/store/job-fields.js";
import type { StoredJob } from "../jobs/store/job-store.js";
import { extended } from "../jobs/store/transitions.js";
import { faultAt, TemperaError } from "../spec/errors.js";
import { hasEnded } from "../spec/job.js";
import type { Extension } from "../spec/spec.js";
import type { Context } from "./context.js";
import { notFound } from "./lookup.js";
import type { Caller } from "./sharing/fair-semaphore.js";

export async function extend(
  context: Context,
  caller: Caller,
  job: StoredJob,
  extension: Extension,
): Promise<StoredJob> {
  const { jobs, pools, memory, settings } = context;
  const { id, owner, status, revision, slots, mainSlots, runningSeconds } = job.record;
  if (!hasEnded(status)) throw notEnded();
  const iterationsDone = Math.max(0, ...mainSlots.map((slot) => slots[slot]?.iterations ?? 0));
  const { spec, plan } = extendRun(job.spec, job.record.plan, extension, iterationsDone, settings.limits);
  if (runningSeconds >= spec.run.maxSeconds) {
    const detail = `The job has already run for ${runningSeconds.toFixed(1)} s. Give a maxSeconds above that.`;
    throw faultAt("invalid_spec", "maxSeconds", detail);
  }
  const expectedBytes = await memory.tables.use(caller, sizeOfFields(job.record, ["problem"]) || 1, async () => {
    const [problem] = await jobs.fields(id, "problem");
    if (!problem) throw notFound("job", id);
    return problem.length + (await pools.forBytes(problem.length).run(caller, "footprint", { spec, problem }));
  });
  await jobs.roomFor(owner, Math.max(0, expectedBytes - (holdingOf(job.record)?.bytes ?? 0)), settings.allowance);
  const record = await jobs.update(
    id,
    (current) => (current.revision === revision ? extended(current, spec, plan, expectedBytes) : undefined),
    jobs.pendingFields(id, { spec: JSON.stringify(spec) }),
  );
  if (!record) throw notEnded();
  return { record, spec };
}

function notEnded(): TemperaError {
  return new TemperaError("wrong_status", "Only a job that has ended can be extended. Wait for its end, or cancel it.");
}
