/** The faults that come from Redis or the blob store, and not from a job: the same work may succeed a little later. */
import type { Logger } from "pino";

/** Its message is shown to callers, so it names no address. Its cause, which may, goes only to the log. */
export class Outage extends Error {
  override readonly name: string = "Outage";
}

/** Lasts until an operator mends it, and so stops a start. */
export class Misconfiguration extends Outage {}

export const REDIS_IS_FULL = "Redis is full. Delete some jobs, raise its maxmemory, or set BLOB_URL.";

const CONNECTION_FAULT =
  /^(Stream isn't writeable|Connection is closed|Command (timed out|aborted)|Reached the max retries)/;
const AWAY = /\b(LOADING|BUSY|MASTERDOWN|UNBLOCKED)\b/;
const NOT_ALLOWED = /\bNOPERM\b|user executing the script/;
const NOT_OFFERED = /^ERR .*(unknown command|unsupported|not (supported|available|allowed)|disabled)/i;
/** The codes with which Node refuses a server's certificate. */
const UNTRUSTED = /CERT|^UNABLE_TO_VERIFY/;

export const READ_ONLY = /\bREADONLY\b/;

/** What each of Redis's refusals means. */
const REFUSALS: [RegExp, typeof Outage, string][] = [
  [/\bOOM command not allowed\b/, Outage, REDIS_IS_FULL],
  [READ_ONLY, Outage, "Redis is a replica, and takes no writes."],
  [/\bMISCONF\b/, Outage, "Redis cannot write to its disk, and takes no writes."],
  [/\bNOREPLICAS\b/, Outage, "Redis has too few replicas, and takes no writes."],
  [/\b(WRONGPASS|NOAUTH)\b|invalid password/, Misconfiguration, "Redis refuses the user or password in REDIS_URL."],
  [/DB index|SELECT is not allowed/, Misconfiguration, "Redis has no database with the number in REDIS_URL."],
  [NOT_ALLOWED, Misconfiguration, "The Redis user in REDIS_URL lacks a permission."],
  [AWAY, Outage, "Redis is not available."],
];

/** Undefined if the error is of another kind. */
export function outageOf(error: unknown): Outage | undefined {
  if (error instanceof Outage) return error;
  if (!(error instanceof Error)) return undefined;
  if (CONNECTION_FAULT.test(error.message)) return new Outage("Redis is not available.", { cause: error });
  const { code = "" } = error as NodeJS.ErrnoException;
  if (UNTRUSTED.test(code)) {
    const wayOut = "Check the host in REDIS_URL, and give a private CA's file in NODE_EXTRA_CA_CERTS.";
    return new Misconfiguration(`Redis's certificate is refused with ${code}. ${wayOut}`, { cause: error });
  }
  const refusal = error.name === "ReplyError" && REFUSALS.find(([pattern]) => pattern.test(error.message));
  return refusal ? new refusal[1](refusal[2], { cause: error }) : undefined;
}

export function isOutage(error: unknown): boolean {
  return outageOf(error) !== undefined;
}

/** Whether Redis answered that the user may not run a command, or that it does not offer it, as some hosts do not. */
export function isRefused(error: unknown): boolean {
  return error instanceof Error && (NOT_ALLOWED.test(error.message) || NOT_OFFERED.test(error.message));
}

const REPEAT_MILLISECONDS = 60_000;
const lastNoted: Map<string, number> = new Map();

/** Logs an outage that held up some work. Each kind gets a line a minute at most, however often it is met. */
export function noteOutage(log: Pick<Logger, "warn">, { message, cause }: Outage): void {
  if (Date.now() - (lastNoted.get(message) ?? 0) < REPEAT_MILLISECONDS) return;
  lastNoted.set(message, Date.now());
  log.warn({ err: cause }, `Work is held up. ${message}`);
}
