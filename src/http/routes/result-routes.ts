/** What a job has found: its result, its draws, its report, its model file, its predictions and its effects. */

import { sizeOfFields } from "../../jobs/store/job-fields.js";
import { asBuffer } from "../../storage/bytes.js";
import { download } from "../download.js";
import { findRecord } from "../lookup.js";
import { answer, jobAsSubject } from "../questions.js";
import { sendStaticPage } from "../static-page.js";
import { fittedOf, resultOf } from "../stored-draws.js";
import type { Route, RouteGroup } from "./route.js";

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
    const record = await findRecord(context, request);
    const { exchange } = request;
    const fitted = await fittedOf(context.jobs, record, exchange, context.memory.downloads);
    reply
      .type("text/csv; charset=utf-8")
      .header("content-disposition", `attachment; filename="draws-${record.id}.csv"`);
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
    const record = await findRecord(context, request);
    const fitted = await fittedOf(jobs, record, request.exchange, memory.draws);
    const result = await resultOf(jobs, record);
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
    const record = await findRecord(context, request);
    const fitted = await fittedOf(jobs, record, request.exchange, memory.draws);
    const result = await resultOf(jobs, record);
    const file = await pools.results.run(request.exchange, "modelFile", { fitted, result });
    return reply
      .type("application/octet-stream")
      .header("content-disposition", `attachment; filename="model-${record.id}.tempera"`)
      .send(asBuffer(file));
  },
};

export const predict: Route = {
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
    return answer(context, reply, "predictions", jobAsSubject(await findRecord(context, request)));
  },
};

export const effects: Route = {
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
    return answer(context, reply, "effects", jobAsSubject(await findRecord(context, request)));
  },
};

export const resultRoutes: RouteGroup = {
  name: "Results",
  description: "What a job has found.",
  routes: [getResult, getDraws, getReport, getModel, predict, effects],
};
