/** The error statuses, and which of them each operation can answer. */
import type { Operation } from "./operations.js";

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

export function faultsOf({ path, body, faults = [] }: Operation): number[] {
  const keyed = path.startsWith("/v1/") ? [401, 403, 429, 503] : [];
  const all = [...faults, ...keyed, ...(path.includes("{id}") ? [404] : []), ...(body ? [400, 413, 415, 422] : [])];
  return all.sort((a, b) => a - b);
}
