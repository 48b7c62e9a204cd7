/** Answers with a job, after waiting for its end if the caller says `Prefer: wait=N` (RFC 7240). */

import type { FastifyReply } from "fastify";
import { isOutage } from "../jobs/outage.js";
import { sizeOfFields } from "../jobs/store/job-fields.js";
import { TemperaError } from "../spec/errors.js";
import { hasEnded, type Job } from "../spec/job.js";
import { batchResultOf } from "./batch-results.js";
import type { Context } from "./context.js";
import { varyBy } from "./negotiation.js";
import { jobJson, jobView, resultJson } from "./views.js";

const LONGEST_WAIT_SECONDS = 60;

export const PREFER = {
  Prefer: "wait=N answers when the job ends or N seconds pass, 60 at most. An ended job carries its result.",
};

export async function sendJob(context: Context, reply: FastifyReply, job: Job): Promise<FastifyReply> {
  const asked = /(?:^|[,;])\s*wait\s*=\s*"?(\d+(?:\.\d+)?)/i.exec(String(reply.request.headers.prefer ?? ""));
  varyBy(reply, "Prefer");
  if (!asked) return reply.send(job);
  const seconds = Math.min(Number(asked[1]), LONGEST_WAIT_SECONDS);
  const { latest, result } = await waitForEnd(context, job, seconds, reply);
  return reply.header("preference-applied", `wait=${seconds}`).type("application/json").send(jobJson(latest, result));
}

async function waitForEnd(
  context: Context,
  job: Job,
  seconds: number,
  reply: FastifyReply,
): Promise<{ latest: Job; result?: Buffer }> {
  const { jobs, notifications, memory, settings } = context;
  const { exchange } = reply.request;
  exchange.signal.throwIfAborted();
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), 1000 * seconds);
  exchange.signal.addEventListener("abort", () => patience.abort());
  let latest = job;
  try {
    for await (const _ of notifications.follow(job.id, settings.heartbeatMilliseconds, patience.signal)) {
      try {
        const stored = await jobs.read(job.id);
        if (!stored) return { latest: { ...latest, status: "cancelled" } };
        latest = { ...latest, ...jobView(stored) };
        if (!hasEnded(latest.status)) continue;
        if (stored.record.batch)
          return { latest, result: await batchResultOf(context, exchange, stored.record, "json") };
        const bytes = 2 * sizeOfFields(stored.record, ["spec", "result"]);
        return { latest, result: await exchange.load(memory.answers, bytes, () => resultJson(jobs, job.id)) };
      } catch (error) {
        // The job has been accepted, so the caller must get its id whatever becomes of Redis or of its share.
        if (error instanceof TemperaError && [429, 503].includes(error.status)) return { latest };
        if (!isOutage(error)) throw error;
      }
    }
    return { latest };
  } finally {
    clearTimeout(timer);
  }
}
