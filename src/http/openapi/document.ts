/** The OpenAPI 3.1 document, built from the zod schemas and the table of operations. */
import { z } from "zod";
import { jobQuerySchema } from "../../spec/job.js";
import { VERSION } from "../../spec/package.js";
import { OPERATIONS, type Operation, TAGS } from "./operations.js";
import { type JsonSchema, namedSchemas, reference, type SchemaName } from "./schemas.js";

export interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  required?: true;
  description: string;
  schema: JsonSchema;
}

export const SUMMARY =
  "Bayesian variable selection and tempering that tune themselves. " +
  "Errors are RFC 9457 problem documents with a stable code. If the service has API_KEYS, send one as a bearer token.";

export const FAULTS: Record<number, { name: string; description: string }> = {
  400: { name: "Malformed", description: "The request cannot be read." },
  401: { name: "Unauthorized", description: "The key is missing or unknown." },
  403: { name: "CrossSite", description: "The service has no keys, and the request comes from another site." },
  404: { name: "NotFound", description: "The caller has no such job or data set." },
  409: { name: "Conflict", description: "The job has no estimates yet, or has not ended." },
  413: { name: "TooLarge", description: "The data is past a limit, whose setting is named." },
  415: { name: "UnsupportedType", description: "The body is neither JSON nor a form." },
  422: { name: "Invalid", description: "There is a fault in the spec, the data or the query." },
  429: { name: "TooMany", description: "Too many requests or unfinished jobs. See Retry-After." },
  503: { name: "Unavailable", description: "Redis is away or full. See Retry-After." },
};

export const WEBHOOK =
  "Sent to a spec's webhook when its job ends, at least once, and signed as Standard Webhooks specifies. " +
  "Any answer but a 2xx is retried with back-off.";

const PARAMETERS = {
  Prefer: "wait=N answers when the job ends or N seconds pass, 60 at most. An ended job carries its result.",
  "Idempotency-Key": "A retry with the same key gets the same job. The same key with another spec or data is refused.",
  "Last-Event-ID": "Resumes after this event.",
  status: "Only jobs of this status.",
  limit: "The most jobs on a page.",
  cursor: "The value of next from the page before.",
};

export function parametersOf({ path, parameters = [] }: Operation): Parameter[] {
  const query = z.toJSONSchema(jobQuerySchema).properties as Record<string, JsonSchema>;
  const text: JsonSchema = { type: "string" };
  const id: Parameter = { name: "id", in: "path", required: true, description: "As given at creation.", schema: text };
  const others = parameters.map(
    (name): Parameter => ({
      name,
      in: name in query ? "query" : "header",
      description: PARAMETERS[name],
      schema: query[name] ?? text,
    }),
  );
  return path.includes("{id}") ? [id, ...others] : others;
}

export function faultsOf({ path, body, faults = [] }: Operation): number[] {
  const keyed = path.startsWith("/v1/") ? [401, 403, 429, 503] : [];
  const all = [...faults, ...keyed, ...(path.includes("{id}") ? [404] : []), ...(body ? [400, 413, 415, 422] : [])];
  return all.sort((a, b) => a - b);
}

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
