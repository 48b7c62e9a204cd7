/** Jobs: submitting, listing, reading, cancelling, extending and deleting. */
import type { FastifyInstance } from "fastify";
import { ended } from "../../jobs/transitions.js";
import { TemperaError } from "../../spec/errors.js";
import { hasEnded, jobQuerySchema } from "../../spec/job.js";
import { parseWith } from "../../spec/parse.js";
import { withBody } from "../body.js";
import type { Context } from "../context.js";
import { extend } from "../extension.js";
import { type ById, findJob } from "../lookup.js";
import { submit } from "../submission.js";
import { jobView } from "../views.js";
import { sendJob } from "../waiting.js";

export function jobRoutes(app: FastifyInstance, context: Context): void {
  const { jobs, pools, settings } = context;

  app.post("/v1/jobs", async (request, reply) => {
    const { owner, headers } = request;
    const key = headers["idempotency-key"]?.toString();
    if (key === "")
      throw new TemperaError("bad_request", "Idempotency-Key is empty. Give it a value, or leave it out.");
    // With a key, this may be the retry of a job that already has its place.
    if (key === undefined) await jobs.checkRoom(owner, settings.waitingJobs);
    const job = await withBody(request, settings.limits, (body) => submit(context, owner, body, key));
    const { id, webhook } = job.record;
    reply.code(202).header("location", `/v1/jobs/${id}`);
    if (job.replayed) reply.header("idempotent-replayed", "true");
    return sendJob(context, reply, { ...jobView(job), webhookSecret: webhook?.generated ? webhook.secret : undefined });
  });

  app.get("/v1/jobs", async ({ owner, query }) => {
    const page = await jobs.list(owner, parseWith(jobQuerySchema, query));
    return { jobs: page.jobs.map(jobView), next: page.next };
  });

  app.get<ById>("/v1/jobs/:id", async (request, reply) =>
    sendJob(context, reply, jobView(await findJob(context, request))),
  );

  app.post<ById>("/v1/jobs/:id/cancel", async (request) => {
    const { record } = await findJob(context, request);
    await jobs.update(record.id, (current) => (hasEnded(current.status) ? undefined : ended(current, "cancelled")));
    return jobView(await findJob(context, request));
  });

  app.post<ById>("/v1/jobs/:id/extend", async (request, reply) => {
    const job = await findJob(context, request);
    const extension = await withBody(request, settings.limits, (body) =>
      pools.forBytes(body.size).run("readExtension", { body, limits: settings.limits }),
    );
    const view = jobView(await extend(context, job, extension));
    return sendJob(context, reply.code(202).header("location", `/v1/jobs/${view.id}`), view);
  });

  app.delete<ById>("/v1/jobs/:id", async (request, reply) => {
    await jobs.remove((await findJob(context, request)).record.id);
    return reply.code(204).send();
  });
}
