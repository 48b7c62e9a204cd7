/** Data sets: upload once, fit many times. */
import { pageQuerySchema } from "../../spec/job.js";
import { parseWith } from "../../spec/parse.js";
import { withBody } from "../body.js";
import { findDataset, PARSED_SIZE } from "../lookup.js";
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
  routes: [createDataset, listDatasets, getDataset, deleteDataset],
};
