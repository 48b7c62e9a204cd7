/** Data sets: upload once, fit many times. */
import type { FastifyInstance } from "fastify";
import { withBody } from "../body.js";
import type { Context } from "../context.js";
import { type ById, findDataset } from "../lookup.js";
import { datasetView } from "../views.js";

export function datasetRoutes(app: FastifyInstance, context: Context): void {
  const { datasets, pools } = context;
  const { limits, keepMilliseconds } = context.settings;

  app.post("/v1/datasets", async (request, reply) => {
    const record = await withBody(request, limits, async (body) => {
      const { table, rows, columns } = await pools.forBytes(body.size).run("readDataset", { body, limits });
      return datasets.create({ owner: request.owner, rows, columns }, table, keepMilliseconds);
    });
    return reply.code(201).header("location", `/v1/datasets/${record.id}`).send(datasetView(record));
  });

  app.get<ById>("/v1/datasets/:id", async ({ owner, params }) =>
    datasetView(await findDataset(context, owner, params.id)),
  );

  app.delete<ById>("/v1/datasets/:id", async ({ owner, params }, reply) => {
    await datasets.remove((await findDataset(context, owner, params.id)).id);
    return reply.code(204).send();
  });
}
