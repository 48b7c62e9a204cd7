/** With `--events`, progress and errors go to standard error as lines of JSON, for a program that runs the command. */
import { messageOf, TemperaError } from "../spec/errors.js";
import type { Progress } from "../spec/job.js";

export interface EventFlags {
  events?: boolean;
}

function write(event: "progress" | "error", data: object): void {
  console.error(JSON.stringify({ event, data }));
}

export function writeProgressEvent(progress: Progress): void {
  write("progress", progress);
}

/** Its data has the keys of the service's problem document. */
export function writeErrorEvent(error: unknown): void {
  const coded = error instanceof TemperaError ? error : new TemperaError("internal_error", messageOf(error));
  const { status, code, message, errors, fix } = coded;
  write("error", { status, code, detail: message, errors, fix });
}
