/** The OpenAPI 3.1 document, built from the routes and their schemas. */
import { VERSION } from "../../spec/package.js";
import { ALL_GROUPS } from "../routes/groups.js";
import { type Route, templateOf } from "../routes/route.js";
import { FAULTS, faultsOf } from "./faults.js";
import { parametersOf } from "./route-parameters.js";
import { namedSchemas, reference, type SchemaName } from "./schemas.js";

export const SUMMARY =
  "Bayesian variable selection and tempering that tune themselves. " +
  "Errors are RFC 9457 problem documents with a stable code. If the service has keys, send one as a bearer token.";

export const WEBHOOK =
  "Sent to a spec's webhook when its job ends, at least once, and signed as Standard Webhooks specifies. " +
  "A 410 ends the messages. Any other answer but a 2xx is retried with back-off, and no sooner than its Retry-After.";

function content(mediaType: string, name: SchemaName | undefined): object {
  return name ? { [mediaType]: { schema: { $ref: reference(name) } } } : {};
}

function describe(route: Route, tag: string): object {
  const { operationId, summary, description, body, answers } = route.schema;
  const successes = Object.entries(answers).map(([status, answer]) => {
    const shape = answer.content?.includes("/")
      ? { [answer.content]: { schema: { type: "string" } } }
      : answer.content && content("application/json", answer.content as SchemaName);
    const alternative = answer.alternative && { [answer.alternative]: { schema: { type: "string" } } };
    return [status, { description: answer.description, content: shape && { ...shape, ...alternative } }];
  });
  const faults = faultsOf(route).map((status) => [status, { $ref: `#/components/responses/${FAULTS[status].name}` }]);
  return {
    operationId,
    tags: [tag],
    summary,
    description,
    security: route.url.startsWith("/v1/") ? undefined : [],
    parameters: parametersOf(route),
    requestBody: body && {
      required: true,
      content: { ...content("application/json", body.json), ...content("multipart/form-data", body.form) },
    },
    responses: Object.fromEntries([...successes, ...faults]),
  };
}

export function openApiDocument(basePath: string = ""): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const { name, routes } of ALL_GROUPS) {
    for (const route of routes) {
      const path = templateOf(route);
      paths[path] = { ...paths[path], [route.method.toLowerCase()]: describe(route, name) };
    }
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
    servers: [{ url: basePath || "/" }],
    security: [{ key: [] }, {}],
    tags: ALL_GROUPS.map(({ name, description }) => ({ name, description })),
    paths,
    webhooks: { jobEnded: { post: jobEnded } },
    components: {
      securitySchemes: { key: { type: "http", scheme: "bearer", description: "A key from API_KEYS or TENANTS." } },
      responses: Object.fromEntries(
        Object.values(FAULTS).map(({ name, description }) => [name, { description, content: problem }]),
      ),
      schemas: namedSchemas(),
    },
  };
}
