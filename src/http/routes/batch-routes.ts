/** Batches. A batch is a job of many fits, and is followed, cancelled and deleted by a job's handlers. */
import { quote, TemperaError } from "../../spec/errors.js";
import { pageQuerySchema } from "../../spec/job.js";
import { parseWith } from "../../spec/parse.js";
import { batchResultOf, fitResultOf } from "../batch-results.js";
import { findRecord, PARSED_SIZE } from "../lookup.js";
import { wantsCsv } from "../negotiation.js";
import { sendStaticPage } from "../static-page.js";
import { jobView } from "../views.js";
import { followJob } from "./event-routes.js";
import { cancelJob, createJob, deleteJob, getJob } from "./job-routes.js";
import type { Route, RouteGroup, RouteSchema } from "./route.js";

function forBatches(route: Route, schema: Partial<RouteSchema>): Route {
  const renamed = (words: string): string => words.replace("Job", "Batch").replace("job", "batch");
  const { operationId, summary } = route.schema;
  return {
    ...route,
    url: route.url.replace("jobs", "batches"),
    schema: { ...route.schema, operationId: renamed(operationId), summary: renamed(summary), ...schema },
  };
}

const THE_BATCH: RouteSchema["answers"] = { 200: { description: "The batch.", content: "Batch" } };

const createBatch = forBatches(createJob, {
  description: "Takes what a job takes, and either responses or variants. A fit that fails spoils no other.",
  body: { json: "BatchRequest", form: "BatchForm" },
  answers: { 202: { description: "The batch, with its path in Location.", content: "Batch" } },
});

const listBatches: Route = {
  method: "GET",
  url: "/v1/batches",
  schema: {
    operationId: "listBatches",
    summary: "List your batches",
    query: pageQuerySchema,
    answers: { 200: { description: "One page, newest first.", content: "BatchList" } },
  },
  async handler({ jobs, memory }, { owner, query, exchange }) {
    const page = await jobs.list(owner, { ...parseWith(pageQuerySchema, query), ofBatches: true }, (bytes, load) =>
      exchange.load(memory.answers, PARSED_SIZE * bytes, load),
    );
    return { batches: page.jobs.map(jobView), next: page.next };
  },
};

const getBatchResult: Route = {
  method: "GET",
  url: "/v1/batches/:id/result",
  schema: {
    operationId: "getBatchResult",
    summary: "Read a batch's result",
    description: "A summary of each fit, in order. While some have not ended it has partial: true.",
    headers: { Accept: "text/csv gives a line for each listed variable of each fit." },
    answers: { 200: { description: "The result.", content: "BatchResult", alternative: "text/csv" } },
  },
  async handler(context, request, reply) {
    const record = await findRecord(context, request);
    const isCsv = wantsCsv(reply);
    const result = await batchResultOf(context, request.exchange, record, isCsv ? "csv" : "json");
    return reply.type(isCsv ? "text/csv; charset=utf-8" : "application/json").send(result);
  },
};

const getFitResult: Route = {
  method: "GET",
  url: "/v1/batches/:id/fits/:index/result",
  schema: {
    operationId: "getFitResult",
    summary: "Read one fit's whole result",
    answers: { 200: { description: "The result, as a job's.", content: "Result" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const record = await findRecord(context, request);
    const [{ index }, count] = [request.params, record.batch?.count ?? 0];
    if (!/^\d+$/.test(index) || Number(index) >= count)
      throw new TemperaError("not_found", `There is no fit ${quote(index)}. The fits count from 0 to ${count - 1}.`);
    const result = await fitResultOf(context, request.exchange, record, Number(index));
    return reply.type("application/json").send(result);
  },
};

const getBatchReport: Route = {
  method: "GET",
  url: "/v1/batches/:id/report",
  schema: {
    operationId: "getBatchReport",
    summary: "Read a batch's report",
    answers: { 200: { description: "One self-contained page, with the graph if there is one.", content: "text/html" } },
  },
  async handler(context, request, reply) {
    const record = await findRecord(context, request);
    return sendStaticPage(reply, await batchResultOf(context, request.exchange, record, "html"));
  },
};

export const batchRoutes: RouteGroup = {
  name: "Batches",
  description: "Many fits against one table.",
  routes: [
    createBatch,
    listBatches,
    forBatches(getJob, { answers: THE_BATCH }),
    forBatches(followJob, {}),
    forBatches(cancelJob, { description: "Stops the batch, and keeps the fits that have ended.", answers: THE_BATCH }),
    forBatches(deleteJob, { answers: { 204: { description: "The batch is cancelled, and all of it is removed." } } }),
    getBatchResult,
    getFitResult,
    getBatchReport,
  ],
};
