/** Data sets: upload once, fit many times. */
import { loadTable } from "../../jobs/store/tables.js";
import { TemperaError } from "../../spec/errors.js";
import { pageQuerySchema } from "../../spec/job.js";
import { parseWith } from "../../spec/parse.js";
import { withBody } from "../body.js";
import { findDataset, findRecord, notFound, PARSED_SIZE } from "../lookup.js";
import { datasetSummary, datasetView } from "../views.js";
import type { Route, RouteGroup } from "./route.js";

const createDataset: Route = {
  method: "POST",
  url: "/v1/datasets",
  schema: {
    operationId: "createDataset",
    summary: "Upload a data set",
    body: { json: "TableRequest", form: "TableForm" },
    answers: { 201: { description: "Each column as it was read.", content: "Dataset" } },
  },
  async handler(context, request, reply) {
    const { datasets, pools, settings } = context;
    const { limits, keepMilliseconds, allowance } = settings;
    const record = await withBody(context, request, async (body) => {
      const { table, ...about } = await pools
        .forBytes(body.size)
        .run(request.exchange, "readDataset", { body, limits });
      return datasets.create({ owner: request.owner, ...about }, table, keepMilliseconds, allowance);
    });
    return reply.code(201).header("location", `/v1/datasets/${record.id}`).send(datasetView(record));
  },
};

const createDatasetOfJob: Route = {
  method: "POST",
  url: "/v1/jobs/:id/dataset",
  schema: {
    operationId: "createDatasetOfJob",
    summary: "Make a data set of a job's table",
    description:
      "To fit it again. The table is not copied, and is as it was before the amendments of the job's format.",
    answers: { 201: { description: "Each column as it was read.", content: "Dataset" } },
    faults: [413, 422],
  },
  async handler(context, request, reply) {
    const { datasets, jobs, memory, pools, settings } = context;
    const { exchange, owner } = request;
    const { id, table: hash, tableBytes, bytes: bound } = await findRecord(context, request);
    if (hash === null) throw new TemperaError("invalid_data", "This job has no table.");
    const record = await memory.tables.use(exchange, tableBytes ?? bound, async () => {
      const bytes = await loadTable(jobs.database, hash);
      if (!bytes) throw notFound("job", id);
      const { table, ...about } = await pools.forBytes(bytes.length).run(exchange, "describeTable", { hash, bytes });
      return datasets.create({ owner, ...about }, table, settings.keepMilliseconds, settings.allowance);
    });
    return reply.code(201).header("location", `/v1/datasets/${record.id}`).send(datasetView(record));
  },
};

const listDatasets: Route = {
  method: "GET",
  url: "/v1/datasets",
  schema: {
    operationId: "listDatasets",
    summary: "List your data sets",
    query: pageQuerySchema,
    answers: { 200: { description: "One page, newest first.", content: "DatasetList" } },
  },
  async handler({ datasets }, { owner, query }) {
    const page = await datasets.list(owner, parseWith(pageQuerySchema, query));
    return { datasets: page.datasets.map(datasetSummary), next: page.next };
  },
};

const getDataset: Route = {
  method: "GET",
  url: "/v1/datasets/:id",
  schema: {
    operationId: "getDataset",
    summary: "Read a data set's description",
    answers: { 200: { description: "Each column as it was read.", content: "Dataset" } },
  },
  async handler(context, { owner, params, exchange }) {
    const record = await findDataset(context, owner, params.id);
    const bytes = PARSED_SIZE * (record.blob?.size ?? 0);
    return datasetView(await exchange.load(context.memory.answers, bytes, () => context.datasets.whole(record)));
  },
};

const deleteDataset: Route = {
  method: "DELETE",
  url: "/v1/datasets/:id",
  schema: {
    operationId: "deleteDataset",
    summary: "Delete a data set",
    answers: { 204: { description: "It is removed. Jobs that were made from it keep their data." } },
  },
  async handler(context, { owner, params }, reply) {
    await context.datasets.remove((await findDataset(context, owner, params.id)).id);
    return reply.code(204).send();
  },
};

export const datasetRoutes: RouteGroup = {
  name: "Data sets",
  description: "Upload once, fit many times.",
  routes: [createDataset, createDatasetOfJob, listDatasets, getDataset, deleteDataset],
};
