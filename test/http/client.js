// A small client for tests. It holds every answer it gets to the OpenAPI document.
import assert from "node:assert/strict";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { createParser } from "eventsource-parser";
import { openApiDocument } from "#src/http/openapi/document.js";
import { hasEnded } from "#src/spec/job.js";
import { until } from "../support/service.js";

const document = JSON.parse(JSON.stringify(openApiDocument()));
const ajv = addFormats(new Ajv({ strict: false })).addSchema(document, "api");

export function checkSchema(name, value) {
  const validate = ajv.getSchema(`api#/components/schemas/${name}`);
  assert(validate(value), `Not a ${name}: ${ajv.errorsText(validate.errors)}`);
}

function checkAnswer(method, path, { status, headers, body }) {
  const fits = (each) => new RegExp(`^${each.replace(/{\w+}/g, "[^/?]+")}(\\?|$)`).test(path);
  const template = Object.keys(document.paths).find(fits);
  const operation = document.paths[template]?.[method.toLowerCase()];
  if (!operation) return;
  const listed = operation.responses[status];
  assert(listed, `${method} ${template} answered ${status}, which is not documented: ${JSON.stringify(body)}`);
  const { content } = listed.$ref ? document.components.responses[listed.$ref.split("/").at(-1)] : listed;
  if (!content) return assert.equal(body, "");
  const { schema } = content[headers.get("content-type").split(";")[0]];
  if (schema.$ref) checkSchema(schema.$ref.split("/").at(-1), body);
}

/** A list of [name, value] keeps its order and may repeat a name. */
export function form(fields) {
  const data = new FormData();
  for (const [name, value] of Array.isArray(fields) ? fields : Object.entries(fields)) data.append(name, value);
  return data;
}

export const file = (content) => new File([content], "table.csv");

/** The part of a result that a seed fixes. */
export function bitsOf(result) {
  const { cpuSeconds: _, wallSeconds: __, ...fixed } = JSON.parse(JSON.stringify(result));
  return fixed;
}

export function clientOf(url, key) {
  const authorization = key ? { authorization: `Bearer ${key}` } : {};

  async function send(method, path, payload, extra = {}) {
    const isJson = payload !== undefined && !(payload instanceof FormData);
    const response = await fetch(url + path, {
      method,
      headers: { ...authorization, ...(isJson && { "content-type": "application/json" }), ...extra },
      body: isJson && typeof payload !== "string" ? JSON.stringify(payload) : payload,
    });
    const { status, headers } = response;
    const body = headers.get("content-type")?.includes("json") ? await response.json() : await response.text();
    checkAnswer(method, path, { status, headers, body });
    return { status, headers, body };
  }

  async function accepted(answering) {
    const { status, body } = await answering;
    assert(status < 300, `${status}: ${JSON.stringify(body)}`);
    return body;
  }

  const api = {
    get: (path, headers) => send("GET", path, undefined, headers),
    post: (path, payload, headers) => send("POST", path, payload, headers),
    delete: (path) => send("DELETE", path),
    submit: (request, headers) => accepted(api.post("/v1/jobs", request, headers)),
    job: (id) => accepted(api.get(`/v1/jobs/${id}`)),
    cancel: (id) => accepted(api.post(`/v1/jobs/${id}/cancel`)),

    /** The job once it has succeeded, with its result. */
    async finished(id) {
      const job = await until(async () => {
        const latest = await accepted(api.get(`/v1/jobs/${id}`, { prefer: "wait=60" }));
        return hasEnded(latest.status) && latest;
      }, 600);
      assert.equal(job.status, "succeeded", JSON.stringify(job.error));
      return job;
    },
    run: async (request) => api.finished((await api.submit(request)).id),

    /** The job once it has shown some progress. */
    underWay: (id) =>
      until(async () => {
        const job = await api.job(id);
        return job.progress.iterations > 0 && job;
      }),

    /** Opens a stream. `events` and `comments` fill as it goes, and `closed` settles when the service ends it. */
    async follow(id, headers = {}) {
      const response = await fetch(`${url}/v1/jobs/${id}/events`, { headers: { ...authorization, ...headers } });
      assert.equal(response.status, 200);
      assert.equal(response.headers.get("content-type"), "text/event-stream");
      const [events, comments] = [[], []];
      const parser = createParser({
        onEvent: (event) => events.push({ ...event, data: JSON.parse(event.data) }),
        onComment: (comment) => comments.push(comment),
      });
      const read = async () => {
        for await (const text of response.body.pipeThrough(new TextDecoderStream())) parser.feed(text);
        return events;
      };
      return { events, comments, closed: read() };
    },

    /** The value of one series, such as `tempera_jobs_total{status="failed"}`. */
    async metric(series) {
      const line = (await api.get("/metrics")).body.split("\n").find((text) => text.startsWith(`${series} `));
      return Number(line?.split(" ").at(-1));
    },
  };
  return api;
}
