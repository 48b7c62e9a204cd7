/** Jobs: submitting, listing, reading, cancelling, extending and deleting. */

import { ended } from "../../jobs/store/transitions.js";
import { placeForJob } from "../../jobs/tenants/admission.js";
import { hasEnded, jobQuerySchema } from "../../spec/job.js";
import { parseWith } from "../../spec/parse.js";
import { withBody } from "../body.js";
import { extend } from "../extension.js";
import { keyHashesOf } from "../idempotency.js";
import { findJob, findRecord, kindAt, PARSED_SIZE } from "../lookup.js";
import { submitBatch, submitJob } from "../submission.js";
import { jobView } from "../views.js";
import { PREFER, sendJob } from "../waiting.js";
import { followJob } from "./event-routes.js";
import type { Route, RouteGroup } from "./route.js";

export const createJob: Route = {
  method: "POST",
  url: "/v1/jobs",
  schema: {
    operationId: "createJob",
    summary: "Submit a job",
    description:
      "Checks the spec and the data, then stores both. A fault in either is a 4xx now, and nothing is stored.",
    headers: {
      ...PREFER,
      "Idempotency-Key":
        "A retry with the same key gets the same job. The same key with another spec or data is refused.",
    },
    body: { json: "JobRequest", form: "JobForm" },
    answers: { 202: { description: "The job, with its path in Location.", content: "Job" } },
    faults: [404],
  },
  async handler(context, request, reply) {
    const { jobs, settings } = context;
    const { owner, headers } = request;
    const key = headers["idempotency-key"]?.toString();
    const keys = key === undefined ? [] : keyHashesOf(key);
    // With a key, this may be the retry of a job that already has its place.
    if (key === undefined) await placeForJob(jobs.redis, owner, settings.allowance);
    const submit = kindAt(request) === "batch" ? submitBatch : submitJob;
    const job = await withBody(context, request, (body) => submit(context, request.exchange, body, keys));
    const { id, webhook } = job.record;
    reply.code(202).header("location", `${request.routeOptions.url}/${id}`);
    if (job.replayed) reply.header("idempotent-replayed", "true");
    return sendJob(context, reply, { ...jobView(job), webhookSecret: webhook?.generated ? webhook.secret : undefined });
  },
};

const listJobs: Route = {
  method: "GET",
  url: "/v1/jobs",
  schema: {
    operationId: "listJobs",
    summary: "List your jobs",
    query: jobQuerySchema,
    answers: { 200: { description: "One page, newest first.", content: "JobList" } },
  },
  async handler({ jobs, memory }, { owner, query, exchange }) {
    const page = await jobs.list(owner, parseWith(jobQuerySchema, query), (bytes, load) =>
      exchange.load(memory.answers, PARSED_SIZE * bytes, load),
    );
    return { jobs: page.jobs.map(jobView), next: page.next };
  },
};

export const getJob: Route = {
  method: "GET",
  url: "/v1/jobs/:id",
  schema: {
    operationId: "getJob",
    summary: "Read a job",
    headers: PREFER,
    answers: { 200: { description: "The job, with every default of its spec filled in.", content: "Job" } },
  },
  async handler(context, request, reply) {
    return sendJob(context, reply, jobView(await findJob(context, request)));
  },
};

export const cancelJob: Route = {
  method: "POST",
  url: "/v1/jobs/:id/cancel",
  schema: {
    operationId: "cancelJob",
    summary: "Cancel a job",
    description: "Stops the job and keeps its estimates and checkpoints. A job that has ended is left as it is.",
    answers: { 200: { description: "The job.", content: "Job" } },
  },
  async handler(context, request) {
    const { id } = await findRecord(context, request);
    await context.jobs.update(id, (current) => (hasEnded(current.status) ? undefined : ended(current, "cancelled")));
    return jobView(await findJob(context, request));
  },
};

const extendJob: Route = {
  method: "POST",
  url: "/v1/jobs/:id/extend",
  schema: {
    operationId: "extendJob",
    summary: "Extend a job",
    description: "Continues an ended job from its checkpoints. The new values are totals, not additions.",
    headers: PREFER,
    body: { json: "Extension" },
    answers: { 202: { description: "The job, queued again.", content: "Job" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const { pools, settings } = context;
    const job = await findJob(context, request);
    const extension = await withBody(context, request, (body) =>
      pools.forBytes(body.size).run(request.exchange, "readExtension", { body, limits: settings.limits }),
    );
    const view = jobView(await extend(context, request.exchange, job, extension));
    return sendJob(context, reply.code(202).header("location", `/v1/jobs/${view.id}`), view);
  },
};

export const deleteJob: Route = {
  method: "DELETE",
  url: "/v1/jobs/:id",
  schema: {
    operationId: "deleteJob",
    summary: "Delete a job",
    answers: { 204: { description: "The job is cancelled, and all of it is removed." } },
  },
  async handler(context, request, reply) {
    await context.jobs.remove((await findRecord(context, request)).id);
    return reply.code(204).send();
  },
};

export const jobRoutes: RouteGroup = {
  name: "Jobs",
  description: "Submit, follow and control runs.",
  routes: [createJob, listJobs, getJob, followJob, cancelJob, extendJob, deleteJob],
};
