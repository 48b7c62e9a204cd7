/** The OpenAPI 3.1 document, built from the zod schemas and the table of operations. */
import { VERSION } from "../../spec/package.js";
import { FAULTS, faultsOf } from "./faults.js";
import { OPERATIONS, type Operation, SUMMARY, TAGS, WEBHOOK } from "./operations.js";
import { parametersOf } from "./parameters.js";
import { namedSchemas, reference, type SchemaName } from "./schemas.js";

function content(mediaType: string, name: SchemaName | undefined): object {
  return name ? { [mediaType]: { schema: { $ref: reference(name) } } } : {};
}

function describe(operation: Operation): object {
  const { id, tag, summary, description, body, answer, path } = operation;
  const answerContent = answer.content?.startsWith("text/")
    ? { [answer.content]: { schema: { type: "string" } } }
    : answer.content && content("application/json", answer.content as SchemaName);
  const faults = faultsOf(operation).map((status) => [
    status,
    { $ref: `#/components/responses/${FAULTS[status].name}` },
  ]);
  return {
    operationId: id,
    tags: [tag],
    summary,
    description,
    security: path.startsWith("/v1/") ? undefined : [],
    parameters: parametersOf(operation),
    requestBody: body && {
      required: true,
      content: { ...content("application/json", body.json), ...content("multipart/form-data", body.form) },
    },
    responses: {
      [answer.status]: { description: answer.description, content: answerContent },
      ...Object.fromEntries(faults),
    },
  };
}

export function openApiDocument(): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const operation of OPERATIONS) {
    paths[operation.path] = { ...paths[operation.path], [operation.method]: describe(operation) };
  }
  const jobEnded = {
    operationId: "jobEnded",
    summary: "A job has ended",
    description: WEBHOOK,
    security: [],
    requestBody: { required: true, content: content("application/json", "JobEnded") },
    responses: { "2XX": { description: "Received." } },
  };
  const problem = content("application/problem+json", "Problem");
  return {
    openapi: "3.1.0",
    info: { title: "Tempera", version: VERSION, description: SUMMARY, license: { name: "MIT", identifier: "MIT" } },
    servers: [{ url: "/" }],
    security: [{ key: [] }, {}],
    tags: Object.entries(TAGS).map(([name, description]) => ({ name, description })),
    paths,
    webhooks: { jobEnded: { post: jobEnded } },
    components: {
      securitySchemes: { key: { type: "http", scheme: "bearer", description: "One of API_KEYS." } },
      responses: Object.fromEntries(
        Object.values(FAULTS).map(({ name, description }) => [name, { description, content: problem }]),
      ),
      schemas: namedSchemas(),
    },
  };
}
