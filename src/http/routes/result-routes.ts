/** What a job has found: its result, its draws, its report, its model file, its predictions and its effects. */

import { sizeOfFields } from "../../jobs/store/job-fields.js";
import type { JobField, JobRecord } from "../../jobs/store/job-record.js";
import type { JobStore, StoredJob } from "../../jobs/store/job-store.js";
import { loadTable, type StoredTable } from "../../jobs/store/tables.js";
import { TemperaError } from "../../spec/errors.js";
import { hasEnded } from "../../spec/job.js";
import { MEGABYTE } from "../../spec/limits.js";
import { asBuffer } from "../../storage/bytes.js";
import { withBody } from "../body.js";
import type { Context } from "../context.js";
import { download } from "../download.js";
import { findJob, findRecord, notFound, withSource } from "../lookup.js";
import type { Exchange } from "../sharing/exchange.js";
import type { FairSemaphore } from "../sharing/fair-semaphore.js";
import { LARGE_BYTES, type Pools } from "../sharing/pools.js";
import { sendStaticPage } from "../static-page.js";
import type { Body } from "../thread/body.js";
import type { Fitted } from "../thread/fitted.js";
import { resultJson } from "../views.js";
import type { Route, RouteGroup } from "./route.js";

/** For what is made of the draws. It also keeps the downloads fewer than their threads take at once. */
const ANSWER_BYTES = 4 * MEGABYTE;

const getResult: Route = {
  method: "GET",
  url: "/v1/jobs/:id/result",
  schema: {
    operationId: "getResult",
    summary: "Read the result",
    description: "A job that has not succeeded gives its estimates so far, with partial: true.",
    answers: { 200: { description: "The result.", content: "Result" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const record = await findRecord(context, request);
    const bytes = sizeOfFields(record, ["result"]);
    const result = await request.exchange.load(context.memory.answers, bytes, () => resultOf(context.jobs, record));
    return reply.type("application/json").send(result);
  },
};

const getDraws: Route = {
  method: "GET",
  url: "/v1/jobs/:id/draws",
  schema: {
    operationId: "getDraws",
    summary: "Download the draws",
    answers: {
      200: { description: "The stored draws, with .chain, .iteration and .draw columns.", content: "text/csv" },
    },
    faults: [409],
  },
  async handler(context, request, reply) {
    const job = await findJob(context, request);
    const { exchange } = request;
    const fitted = await fittedOf(context.jobs, job, exchange, context.memory.downloads);
    reply
      .type("text/csv; charset=utf-8")
      .header("content-disposition", `attachment; filename="draws-${job.record.id}.csv"`);
    return reply.send(download((port) => context.pools.downloads.run("sendDraws", { fitted, port }), exchange.signal));
  },
};

const getReport: Route = {
  method: "GET",
  url: "/v1/jobs/:id/report",
  schema: {
    operationId: "getReport",
    summary: "Read the report",
    answers: { 200: { description: "One self-contained page.", content: "text/html" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const { jobs, pools, memory } = context;
    const job = await findJob(context, request);
    const fitted = await fittedOf(jobs, job, request.exchange, memory.draws);
    const result = await resultOf(jobs, job.record);
    const page = await pools.results.run(request.exchange, "report", { fitted, result });
    return sendStaticPage(reply, asBuffer(page));
  },
};

const getModel: Route = {
  method: "GET",
  url: "/v1/jobs/:id/model",
  schema: {
    operationId: "getModel",
    summary: "Download the model",
    description: "One file, from which tempera predict and the library predict without the service.",
    answers: { 200: { description: "The model file.", content: "application/octet-stream" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const { jobs, pools, memory } = context;
    const job = await findJob(context, request);
    const fitted = await fittedOf(jobs, job, request.exchange, memory.draws);
    const result = await resultOf(jobs, job.record);
    const file = await pools.results.run(request.exchange, "modelFile", { fitted, result });
    return reply
      .type("application/octet-stream")
      .header("content-disposition", `attachment; filename="model-${job.record.id}.tempera"`)
      .send(asBuffer(file));
  },
};

const predict: Route = {
  method: "POST",
  url: "/v1/jobs/:id/predict",
  schema: {
    operationId: "predict",
    summary: "Predict new rows",
    description: "A row that cannot be answered gets an error, and the others are still answered.",
    body: { json: "PredictionRequest", form: "PredictionForm" },
    answers: { 200: { description: "The predictions.", content: "Predictions", alternative: "text/csv" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const { jobs, pools, memory } = context;
    const { limits } = context.settings;
    const { exchange } = request;
    const job = await findJob(context, request);
    checkHasDraws(job.record);
    const isCsv = prefersCsv(request.headers.accept);
    const answer = await withBody(context, request, async (body) => {
      const fitted = await fittedOf(jobs, job, exchange, memory.draws);
      const posted = { body, limits, problem: new Uint8Array(fitted.problem) };
      const { source, options } = await readerOf(pools, body).run(exchange, "readPredictionRequest", posted);
      return withSource(context, exchange, source, (table) =>
        pools.results.run(exchange, "predictions", { fitted, table, options, isCsv, limits }),
      );
    });
    return reply.type(isCsv ? "text/csv; charset=utf-8" : "application/json").send(asBuffer(answer));
  },
};

const effects: Route = {
  method: "POST",
  url: "/v1/jobs/:id/effects",
  schema: {
    operationId: "effects",
    summary: "Estimate effects",
    description:
      "What the response would be if every row had each given value, averaged over the rows in each draw " +
      "(g-computation). The rows are the job's own table, unless data is given.",
    body: { json: "EffectsRequest", form: "EffectsForm" },
    answers: { 200: { description: "The means, and each against the first.", content: "Effects" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const { jobs, pools, memory } = context;
    const { exchange } = request;
    const job = await findJob(context, request);
    checkHasDraws(job.record);
    const json = await withBody(context, request, async (body) => {
      const fitted = await fittedOf(jobs, job, exchange, memory.draws);
      const posted = { body, limits: context.settings.limits, problem: new Uint8Array(fitted.problem) };
      const { source, question } = await readerOf(pools, body).run(exchange, "readEffectsRequest", posted);
      const average = (table: StoredTable): Promise<Uint8Array> =>
        pools.results.run(exchange, "averagedEffects", { fitted, table, question, isOwn: !source });
      return source
        ? withSource(context, exchange, source, average)
        : withOwnTable(context, exchange, job.record, average);
    });
    return reply.type("application/json").send(asBuffer(json));
  },
};

export const resultRoutes: RouteGroup = {
  name: "Results",
  description: "What a job has found.",
  routes: [getResult, getDraws, getReport, getModel, predict, effects],
};

/** A few rows are read where they are answered, so that they never wait for submissions. */
function readerOf(pools: Pools, { size }: Body): Pools["results"] {
  return size > LARGE_BYTES ? pools.large : pools.results;
}

function prefersCsv(accept: string = ""): boolean {
  const qualityOf = (type: string): number => {
    const entry = accept.split(",").find((each) => each.split(";")[0].trim().toLowerCase() === type);
    return entry === undefined ? 0 : Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1);
  };
  return qualityOf("text/csv") > qualityOf("application/json");
}

/** Gives `use` the job's table, once its tenant's share of memory has room for it. */
function withOwnTable<T>(
  { jobs, memory }: Context,
  exchange: Exchange,
  { id, table: hash, tableBytes, bytes: bound }: JobRecord,
  use: (table: StoredTable) => Promise<T>,
): Promise<T> {
  if (hash === null) throw new TemperaError("invalid_spec", "Effects are of a regression, and this job has no table.");
  return memory.tables.use(exchange, tableBytes ?? bound, async (): Promise<T> => {
    const bytes = await loadTable(jobs.database, hash);
    if (!bytes) throw notFound("job", id);
    return use({ hash, bytes });
  });
}

async function resultOf(jobs: JobStore, record: JobRecord): Promise<Buffer> {
  const result = await resultJson(jobs, record.id);
  if (!result) throw noResult(record);
  return result;
}

function checkHasDraws(record: JobRecord): void {
  if (record.lastMerge.count === 0) throw noResult(record);
}

/** Loads the draws once the tenant's share of `memory` has room for them. */
async function fittedOf(
  jobs: JobStore,
  { record, spec }: StoredJob,
  exchange: Exchange,
  memory: FairSemaphore,
): Promise<Fitted> {
  const { id, mainSlots } = record;
  checkHasDraws(record);
  const fields = mainSlots.map((slot): JobField => `checkpoint:${slot}`);
  const bytes = sizeOfFields(record, ["problem", "result", ...fields]) + ANSWER_BYTES;
  const [checkpoints, [problem]] = await exchange.load(memory, bytes, () =>
    Promise.all([jobs.checkpoints(id, mainSlots), jobs.fields(id, "problem")]),
  );
  if (!problem) throw notFound("job", id);
  return { spec, problem, checkpoints };
}

function noResult({ status, error }: JobRecord): TemperaError {
  const detail = hasEnded(status)
    ? `The job ended before it had any estimates. ${error?.detail ?? "Extend it to go on."}`
    : `The job is ${status} and has no estimates yet. Ask again shortly, or follow its events.`;
  return new TemperaError("no_result_yet", detail);
}
