/** What a job has found: its result, its draws, its report and its predictions. */
import type { FastifyInstance } from "fastify";
import type { JobRecord } from "../../jobs/record.js";
import type { JobStore, StoredJob } from "../../jobs/store.js";
import { asBuffer } from "../../jobs/transaction.js";
import { TemperaError } from "../../spec/errors.js";
import { hasEnded } from "../../spec/job.js";
import { withBody } from "../body.js";
import type { Context } from "../context.js";
import { download } from "../download.js";
import { type ById, findJob, findTable, notFound } from "../lookup.js";
import { sendStaticPage } from "../static-page.js";
import type { Fitted } from "../thread/results.js";
import { resultJson } from "../views.js";

export function resultRoutes(app: FastifyInstance, context: Context): void {
  const { jobs, pools } = context;
  const { limits } = context.settings;

  app.get<ById>("/v1/jobs/:id/result", async (request, reply) => {
    const { record } = await findJob(context, request);
    return reply.type("application/json").send(await resultOf(jobs, record));
  });

  app.get<ById>("/v1/jobs/:id/draws", async (request, reply) => {
    const job = await findJob(context, request);
    const fitted = await fittedOf(jobs, job);
    reply
      .type("text/csv; charset=utf-8")
      .header("content-disposition", `attachment; filename="draws-${job.record.id}.csv"`);
    return reply.send(download((port) => pools.downloads.run("sendDraws", { fitted, port })));
  });

  app.get<ById>("/v1/jobs/:id/report", async (request, reply) => {
    const job = await findJob(context, request);
    const [result, fitted] = await Promise.all([resultOf(jobs, job.record), fittedOf(jobs, job)]);
    const page = await pools.results.run("report", { fitted, result });
    return sendStaticPage(reply, asBuffer(page));
  });

  app.post<ById>("/v1/jobs/:id/predict", async (request, reply) => {
    const fitted = await fittedOf(jobs, await findJob(context, request));
    const json = await withBody(request, limits, async (body) => {
      const source = await pools.forBytes(body.size).run("readRows", { body, limits });
      const table = await findTable(context, request.owner, source);
      return pools.results.run("predictions", { fitted, table, limits });
    });
    return reply.type("application/json").send(asBuffer(json));
  });
}

async function resultOf(jobs: JobStore, record: JobRecord): Promise<Buffer> {
  const result = await resultJson(jobs, record.id);
  if (!result) throw noResult(record);
  return result;
}

async function fittedOf(jobs: JobStore, { record, spec }: StoredJob): Promise<Fitted> {
  const { id, mainSlots, lastMerge } = record;
  if (lastMerge.count === 0) throw noResult(record);
  const [checkpoints, [problem]] = await Promise.all([jobs.checkpoints(id, mainSlots), jobs.fields(id, "problem")]);
  if (!problem) throw notFound("job", id);
  return { spec, problem, checkpoints };
}

function noResult({ status, error }: JobRecord): TemperaError {
  const detail = hasEnded(status)
    ? `The job ended before it had any estimates. ${error?.detail ?? "Extend it to go on."}`
    : `The job is ${status} and has no estimates yet. Ask again shortly, or follow its events.`;
  return new TemperaError("no_result_yet", detail);
}
