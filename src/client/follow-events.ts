/** Follows a job's Server-Sent Events to the last one, resuming after the latest seen whenever the stream breaks. */
import { createParser, type EventSourceMessage } from "eventsource-parser";
import { type ErrorCode, TemperaError } from "../spec/errors.js";
import type { Job, JobEvent, Progress } from "../spec/job.js";
import type { Transport } from "./transport.js";

export interface FollowOptions {
  /** Stops the following, and not the job. */
  signal?: AbortSignal;
  /** For how long to try a service that has stopped answering. Default: 60. */
  reconnectSeconds?: number;
  /** Told of each sign of life from the service, and of each time that the stream breaks. */
  onConnection?: (isConnected: boolean) => void;
}

export type WaitOptions = FollowOptions & { onProgress?: (progress: Progress) => void };

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
const KNOWN_EVENTS = ["status", "progress", "done"];

export async function* followEvents(
  transport: Transport,
  jobPath: string,
  { signal, reconnectSeconds = 60, onConnection }: FollowOptions,
): AsyncGenerator<JobEvent, void> {
  const headers: Record<string, string> = { accept: "text/event-stream" };
  let pausedMs = 0;
  for (;;) {
    let fault: unknown = new Error("the stream closed before the job ended");
    try {
      const response = await transport.send(`${jobPath}/events`, { headers, signal });
      // After a failover the ids may repeat, so that the last one seen is by chance that of `done`.
      if (response.status === 204) {
        const { status } = await transport.json<Job>(jobPath, { signal });
        return yield { id: headers["last-event-id"], event: "done", data: { status } };
      }
      for await (const messages of messageBatches(response)) {
        pausedMs = 0;
        onConnection?.(true);
        for (const { id = "", event = "", data } of messages) {
          if (id) headers["last-event-id"] = id;
          if (KNOWN_EVENTS.includes(event)) yield { id, event, data: JSON.parse(data) } as JobEvent;
          if (event === "done") return;
        }
      }
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof TemperaError && error.status < 500 && error.status !== 429) throw error;
      fault = error;
    }
    onConnection?.(false);
    if (pausedMs >= 1000 * reconnectSeconds) throw fault instanceof TemperaError ? fault : transport.unreachable(fault);
    // Each pause is about as long as all before it, and jittered so that clients do not return together.
    const pauseMs = Math.min(FIRST_PAUSE_MS + pausedMs, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2);
    await pause(pauseMs, signal);
    pausedMs += pauseMs;
  }
}

/** Rejects if the job has failed. */
export async function untilEnded(transport: Transport, jobPath: string, options: WaitOptions): Promise<void> {
  for await (const { event, data } of followEvents(transport, jobPath, options)) {
    if (event === "progress") options.onProgress?.(data);
    else if (event === "done" && data.status === "failed") {
      const { error } = await transport.json<Job>(jobPath);
      if (error) throw new TemperaError(error.code as ErrorCode, error.detail);
    }
  }
}

/** The messages completed by each piece of the body. A heartbeat gives an empty batch: a sign of life. */
async function* messageBatches({ body, headers, url }: Response): AsyncGenerator<EventSourceMessage[], void> {
  if (!body || !headers.get("content-type")?.startsWith("text/event-stream")) {
    throw new TemperaError("bad_request", `${url} is not an event stream. Is this the service's address?`);
  }
  const messages: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (message: EventSourceMessage): number => messages.push(message) });
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      parser.feed(piece.value);
      yield messages.splice(0);
    }
  } finally {
    // A stream that has already failed refuses to be cancelled, and its failure is on its way to the caller.
    await reader.cancel().catch(() => undefined);
  }
}

/** Ends early if the signal is aborted, which the next request then reports. */
function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener("abort", end);
  });
}
