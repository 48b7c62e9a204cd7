/** Named models: versions that never change and never expire, and the questions that they answer. */
import type { FastifyRequest } from "fastify";
import type { About, VersionRecord } from "../../jobs/store/model-store.js";
import type { StoredTable } from "../../jobs/store/tables.js";
import { quote, TemperaError } from "../../spec/errors.js";
import { hasEnded, pageQuerySchema } from "../../spec/job.js";
import { type ModelVersion, modelNameSchema, versionQuerySchema } from "../../spec/named-model.js";
import { parseWith } from "../../spec/parse.js";
import { asBuffer } from "../../storage/bytes.js";
import { withBody } from "../body.js";
import type { Context } from "../context.js";
import { keyHashesOf } from "../idempotency.js";
import { type ById, findRecord } from "../lookup.js";
import { answer, stillStored, versionAsSubject } from "../questions.js";
import { fittedOf, resultOf } from "../stored-draws.js";
import type { Body } from "../thread/body.js";
import type { Question } from "../thread/question.js";
import { effects, predict } from "./result-routes.js";
import type { Route, RouteGroup } from "./route.js";

type Request = FastifyRequest<ById>;

function versionView({
  version,
  createdAt,
  bytes,
  job,
  type,
  response,
  family,
  converged,
}: VersionRecord): ModelVersion {
  return { version, createdAt, bytes, job, type, response, family, converged };
}

function notFound(name: string, version?: number | string): TemperaError {
  const which = version === undefined ? "" : `version ${quote(String(version))} of a `;
  return new TemperaError("not_found", `There is no ${which}model ${quote(name)}. GET /v1/models lists your models.`);
}

/** `wanted` is as a path gives it, or a number. Without it, this is the latest. */
async function findVersion(
  { models }: Context,
  { owner, params }: Request,
  wanted?: number | string,
): Promise<VersionRecord> {
  const isNumber = wanted === undefined || /^\d{1,16}$/.test(String(wanted));
  const record = isNumber && (await models.version(owner, params.name, wanted === undefined ? wanted : Number(wanted)));
  if (!record) throw notFound(params.name, wanted);
  return record;
}

/** The job's model file. A regression's table goes with it, for its effects. */
async function madeFromJob(
  context: Context,
  request: Request,
  id: string,
): Promise<{ file: StoredTable; about: About }> {
  const { jobs, pools, memory } = context;
  const record = await findRecord(context, request, id);
  if (!hasEnded(record.status))
    throw new TemperaError(
      "wrong_status",
      "Only a job that has ended can become a version. Wait for its end, or cancel it.",
    );
  const fitted = await fittedOf(jobs, record, request.exchange, memory.draws);
  const result = await resultOf(jobs, record);
  const { file, about } = await pools.results.run(request.exchange, "publishJob", { fitted, result });
  const hash = about.type === "regression" && record.table;
  return { file, about: { ...about, job: id, ...(hash && { table: { hash, bytes: record.tableBytes ?? 0 } }) } };
}

const addVersion: Route = {
  method: "POST",
  url: "/v1/models/:name/versions",
  schema: {
    operationId: "addModelVersion",
    summary: "Add a version to a model",
    description:
      "From a job that has ended, or from a model file, which may also be the whole body as application/octet-stream. " +
      "The first version makes the model.",
    headers: { "Idempotency-Key": "A retry with the same key gets the same version." },
    body: { json: "VersionRequest", form: "VersionForm" },
    answers: { 201: { description: "The version, with the model's path in Location.", content: "ModelVersion" } },
    faults: [409],
  },
  async handler(context, request, reply) {
    const { models, pools, settings } = context;
    const { name } = parseWith(modelNameSchema, request.params);
    const header = request.headers["idempotency-key"]?.toString();
    const [key] = header === undefined ? [] : keyHashesOf(header);
    const add = async (body: Body): Promise<VersionRecord> => {
      const read = await pools
        .forBytes(body.size)
        .run(request.exchange, "readVersion", { body, limits: settings.limits });
      const { file, about } = "job" in read ? await madeFromJob(context, request, read.job) : read;
      return models.add(request.owner, name, file, { job: null, ...about, key }, settings.allowance);
    };
    const record = await withBody(context, request, add, { takesFile: true });
    return reply
      .code(201)
      .header("location", `/v1/models/${encodeURIComponent(name)}`)
      .send({ name, ...versionView(record) });
  },
};

const listModels: Route = {
  method: "GET",
  url: "/v1/models",
  schema: {
    operationId: "listModels",
    summary: "List your models",
    query: pageQuerySchema,
    answers: { 200: { description: "One page, newest first.", content: "ModelList" } },
  },
  async handler({ models }, { owner, query }) {
    const page = await models.list(owner, parseWith(pageQuerySchema, query));
    return { models: page.models.map(({ name, latest }) => ({ name, ...versionView(latest) })), next: page.next };
  },
};

const getModel: Route = {
  method: "GET",
  url: "/v1/models/:name",
  schema: {
    operationId: "getNamedModel",
    summary: "Describe a model",
    answers: { 200: { description: "The model.", content: "NamedModel" } },
  },
  async handler({ models }, { owner, params: { name } }) {
    const versions = (await models.versions(owner, name)).map(versionView);
    if (versions.length === 0) throw notFound(name);
    return { name, ...versions.at(-1), versions };
  },
};

const getVersionFile: Route = {
  method: "GET",
  url: "/v1/models/:name/versions/:version/model",
  schema: {
    operationId: "getModelVersionFile",
    summary: "Download a version",
    answers: { 200: { description: "Its model file.", content: "application/octet-stream" } },
  },
  async handler(context, request, reply) {
    const { file, bytes } = await findVersion(context, request, request.params.version);
    const contents = await request.exchange.load(context.memory.downloads, bytes, () =>
      stillStored(context.jobs, file),
    );
    return reply.type("application/octet-stream").send(asBuffer(contents));
  },
};

const deleteModel: Route = {
  method: "DELETE",
  url: "/v1/models/:name",
  schema: {
    operationId: "deleteModel",
    summary: "Delete a model",
    answers: { 204: { description: "All its versions are removed, and its name is free." } },
  },
  async handler({ models }, { owner, params: { name } }, reply) {
    if (!(await models.remove(owner, name))) throw notFound(name);
    return reply.code(204).send();
  },
};

const deleteVersion: Route = {
  method: "DELETE",
  url: "/v1/models/:name/versions/:version",
  schema: {
    operationId: "deleteModelVersion",
    summary: "Delete a version",
    answers: { 204: { description: "It is removed. The model never has another of its number." } },
  },
  async handler(context, request, reply) {
    const { version } = await findVersion(context, request, request.params.version);
    await context.models.removeVersion(request.owner, request.params.name, version);
    return reply.code(204).send();
  },
};

/** A job's route, for a model. */
function asking({ url, schema }: Route, kind: Question["kind"]): Route {
  const which = "The answer says which version gave it, in version and in the header Model-Version.";
  return {
    method: "POST",
    url: url.replace("jobs/:id", "models/:name"),
    schema: {
      ...schema,
      operationId: `${schema.operationId}ByModel`,
      description: `${schema.description} ${which}`,
      query: versionQuerySchema,
    },
    async handler(context, request, reply) {
      const { version } = parseWith(versionQuerySchema, request.query);
      return answer(context, reply, kind, versionAsSubject(await findVersion(context, request, version)));
    },
  };
}

export const modelRoutes: RouteGroup = {
  name: "Models",
  description: "Fitted models under names of your own, for use in production.",
  routes: [
    addVersion,
    listModels,
    getModel,
    asking(predict, "predictions"),
    asking(effects, "effects"),
    getVersionFile,
    deleteVersion,
    deleteModel,
  ],
};
