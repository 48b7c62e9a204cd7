/** Sends requests to a service, and turns each way that they can fail into a coded error. */
import { type ErrorCode, messageOf, TemperaError } from "../spec/errors.js";
import type { Problem } from "../spec/job.js";

export interface Call {
  method?: "POST" | "DELETE";
  /** A form is sent as it is, and anything else as JSON. */
  body?: FormData | object;
  headers?: Record<string, string>;
  signal?: AbortSignal;
  keepalive?: boolean;
}

export class Transport {
  readonly #root: URL;
  readonly #credentials: Record<string, string>;

  constructor(url: string, apiKey: string | undefined) {
    this.#root = new URL("v1/", url.endsWith("/") ? url : `${url}/`);
    this.#credentials = apiKey ? { authorization: `Bearer ${apiKey}` } : {};
  }

  async send(path: string, { method, body, headers, signal, keepalive }: Call = {}): Promise<Response> {
    if (/[^\t -~\x80-\xff]/.test(this.#credentials.authorization ?? ""))
      throw new TemperaError(
        "unauthorized",
        "The API key has a character that no key can have, such as a curly quote.",
      );
    const isJson = body !== undefined && !(body instanceof FormData);
    const request = new Request(new URL(path, this.#root), {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...this.#credentials, ...headers, ...(isJson && { "content-type": "application/json" }) },
      signal,
      keepalive,
    });
    const response = await fetch(request).catch((error: unknown): never => {
      signal?.throwIfAborted();
      throw this.unreachable(error);
    });
    if (!response.ok) throw await refusalOf(response);
    return response;
  }

  async json<Answer>(path: string, call?: Call): Promise<Answer> {
    const response = await this.send(path, call);
    return response.json().catch((error: unknown): never => {
      throw this.unreachable(error);
    });
  }

  unreachable(error: unknown): TemperaError {
    const cause = (error instanceof Error && error.cause && messageOf(error.cause)) || messageOf(error);
    return new TemperaError("unavailable", `The service at ${this.#root.origin} gave no usable answer: ${cause}.`);
  }
}

/** Reads a problem document. An answer without one comes from something in between, such as a proxy. */
async function refusalOf(response: Response): Promise<TemperaError> {
  const problem: Partial<Problem> | null = await response.json().catch(() => null);
  if (problem?.code && problem.detail)
    return new TemperaError(problem.code as ErrorCode, problem.detail, problem.errors, problem.fix);
  const { status, url } = response;
  const code = status >= 500 ? "unavailable" : status === 429 ? "too_many_requests" : "bad_request";
  return new TemperaError(code, `${url} answered ${status} with no problem document. Is this the service's address?`);
}
