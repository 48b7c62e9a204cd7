/** The one error handler: whatever goes wrong is answered with an RFC 9457 problem document. */
import { STATUS_CODES } from "node:http";
import type { FastifyReply, FastifyRequest } from "fastify";
import { noteOutage, Outage, outageOf } from "../jobs/outage.js";
import { messageOf, TemperaError } from "../spec/errors.js";
import type { Problem } from "../spec/job.js";
import { isRecord } from "../spec/parse.js";
import { Stalled } from "./body.js";

export function answerProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { status, code, message, errors, fix } = coded(error);
  if (status === 500) request.log.error({ err: error }, "A request failed.");
  if (error instanceof Outage && request.routeOptions.url !== "/readyz") noteOutage(request.log, error);
  if (status === 401) reply.header("www-authenticate", "Bearer");
  if ((status === 429 || status === 503) && !reply.hasHeader("retry-after")) reply.header("retry-after", 1);
  if (error instanceof Stalled) reply.header("connection", "close");
  // The rest of a refused body is read and dropped: a client that is still sending would otherwise miss the answer.
  if (!request.raw.complete) request.raw.unpipe().resume();
  const title = STATUS_CODES[status] ?? "Error";
  const problem: Problem = { type: "about:blank", title, status, code, detail: message, fix };
  reply.removeHeader("content-disposition");
  reply
    .code(status)
    .type("application/problem+json")
    .send(errors.length > 0 ? { ...problem, errors } : problem);
}

function coded(error: unknown): TemperaError {
  if (error instanceof TemperaError) return error;
  const outage = outageOf(error);
  if (outage) return new TemperaError("unavailable", outage.message);
  const status = isRecord(error) && typeof error.statusCode === "number" ? error.statusCode : 500;
  if (status >= 500) return new TemperaError("internal_error", "The service failed. Its log has the cause.");
  if (status === 404) return new TemperaError("not_found", "There is nothing at this path. /docs lists the routes.");
  return new TemperaError(status === 415 ? "unsupported_media_type" : "bad_request", messageOf(error));
}
