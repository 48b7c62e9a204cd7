/** The error statuses, and which of them each route can answer. */
import type { Route } from "../routes/route.js";

export const FAULTS: Record<number, { name: string; description: string }> = {
  400: { name: "Malformed", description: "The request cannot be read." },
  401: { name: "Unauthorized", description: "The key is missing or unknown." },
  403: { name: "CrossSite", description: "The service has no keys, and the request comes from another site." },
  404: { name: "NotFound", description: "The caller has no such job, batch, data set or model." },
  409: { name: "Conflict", description: "The job has no estimates yet, or has not ended." },
  413: { name: "TooLarge", description: "The data is past a limit or your quota, whose setting is named." },
  415: { name: "UnsupportedType", description: "The body is neither JSON nor a form." },
  422: { name: "Invalid", description: "There is a fault in the spec, the data or the query." },
  429: { name: "TooMany", description: "Too many requests or unfinished jobs. See Retry-After." },
  503: {
    name: "Unavailable",
    description: "Redis or the blob store is away or full, or the API is overloaded. See Retry-After.",
  },
};

export function faultsOf({ url, schema: { body, query, faults = [] } }: Route): number[] {
  return [
    ...faults,
    ...(url.startsWith("/v1/") ? [401, 403, 429, 503] : []),
    ...(url.includes(":") ? [404] : []),
    ...(query ? [422] : []),
    ...(body ? [400, 413, 415, 422] : []),
  ].sort((a, b) => a - b);
}
