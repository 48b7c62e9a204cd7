/** Announces jobs' ends, signed as Standard Webhooks specifies, at least once and only to the hosts allowed. */
import { createHmac, randomBytes } from "node:crypto";
import type { Logger } from "pino";
import { faultAt, quote, TemperaError } from "../spec/errors.js";
import type { ParsedSpec } from "../spec/spec.js";
import type { Metrics } from "./maintenance/metrics.js";
import { pollDue, type Stop } from "./maintenance/periodic-tasks.js";
import { keys } from "./redis/keys.js";
import type { Delivery, JobRecord, Webhook } from "./store/job-record.js";
import type { JobStore } from "./store/job-store.js";

export interface WebhookSettings {
  /** Each is a host, or a host and a port. */
  hosts: string[];
  secret?: string;
}

const SECRET_PREFIX = "whsec_";
const TIMEOUT_MILLISECONDS = 10_000;
const RETRY_SECONDS = [1, 4, 15, 60, 300, 1800, 7200, 18_000, 36_000, 36_000];
const LONGEST_RETRY_AFTER_SECONDS = 86_400;

interface Failure {
  cause: string;
  /** The receiver wants no more messages. */
  isGone?: boolean;
  retryAfterSeconds?: number;
}

/** Checks a spec's webhook, and settles its secret. */
export function webhookOf(given: NonNullable<ParsedSpec["webhook"]>, settings: WebhookSettings): Webhook {
  const { url, secret = settings.secret } = typeof given === "string" ? { url: given } : given;
  checkAllowed(url, settings);
  return { url, secret: secret ?? SECRET_PREFIX + randomBytes(32).toString("base64"), generated: !secret };
}

function checkAllowed(url: string, { hosts }: WebhookSettings): void {
  const { hostname, port, protocol, username, password } = new URL(url);
  if (username || password) {
    throw faultAt(
      "webhook_not_allowed",
      "webhook",
      "A webhook's URL cannot hold a password. Check its signature instead.",
    );
  }
  if (hosts.includes(hostname) || hosts.includes(`${hostname}:${port || (protocol === "https:" ? 443 : 80)}`)) return;
  throw faultAt(
    "webhook_not_allowed",
    "webhook",
    `Webhooks may not go to ${quote(hostname)}. Add it to WEBHOOK_HOSTS.`,
  );
}

async function post({ url, secret }: Webhook, { id, body }: Delivery, settings: WebhookSettings): Promise<Response> {
  checkAllowed(url, settings);
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), "base64");
  const signature = createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64");
  const response = await fetch(url, {
    method: "POST",
    body,
    headers: {
      "content-type": "application/json",
      "webhook-id": id,
      "webhook-timestamp": timestamp,
      "webhook-signature": `v1,${signature}`,
    },
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
  });
  await response.body?.cancel();
  return response;
}

/** Undefined if the message was delivered. The words come from here, as others' might repeat the URL and its token. */
async function failureOf(posting: Promise<Response>): Promise<Failure | undefined> {
  try {
    const { ok, status, headers } = await posting;
    if (ok) return undefined;
    const retryAfterSeconds = secondsIn(headers.get("retry-after") ?? "");
    return { cause: `It answered ${status}.`, isGone: status === 410, retryAfterSeconds };
  } catch (error) {
    if (error instanceof TemperaError) return { cause: "Its host is no longer in WEBHOOK_HOSTS." };
    const { name, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    if (name === "TimeoutError") return { cause: `It gave no answer within ${TIMEOUT_MILLISECONDS / 1000} s.` };
    const reason = cause?.code ?? (cause?.message === "bad port" ? "a barred port" : name);
    return { cause: `The connection failed with ${reason}.` };
  }
}

/** Retry-After is a number of seconds or a date (RFC 9110, section 10.2.3). Anything else counts as 0. */
function secondsIn(retryAfter: string): number {
  const seconds = /^\d+$/.test(retryAfter) ? Number(retryAfter) : (Date.parse(retryAfter) - Date.now()) / 1000;
  return Math.min(Math.ceil(seconds || 0), LONGEST_RETRY_AFTER_SECONDS);
}

/** Undefined if the delivery is given up. */
function pauseAfter({ attempts }: Delivery, { isGone, retryAfterSeconds = 0 }: Failure): number | undefined {
  return isGone || attempts >= RETRY_SECONDS.length ? undefined : Math.max(RETRY_SECONDS[attempts], retryAfterSeconds);
}

/** The record with one delivery replaced, or removed if there is no replacement. */
function withDelivery(record: JobRecord, id: string, replacement?: Delivery): JobRecord {
  return { ...record, deliveries: record.deliveries.flatMap((old) => (old.id === id ? (replacement ?? []) : old)) };
}

export function startWebhookDelivery(jobs: JobStore, settings: WebhookSettings, metrics: Metrics, log: Logger): Stop {
  const deliver = async (job: string, webhook: Webhook, delivery: Delivery): Promise<void> => {
    let retry: Delivery | undefined;
    const failure = await failureOf(post(webhook, delivery, settings));
    if (failure) {
      const pause = pauseAfter(delivery, failure);
      if (pause) retry = { ...delivery, attempts: delivery.attempts + 1, dueAt: Date.now() + 1000 * pause };
      const facts = { job, host: new URL(webhook.url).host, retrySeconds: pause };
      log.warn(facts, `A webhook was not delivered. ${failure.cause}`);
    }
    metrics.webhooks.inc({ outcome: failure ? (retry ? "retried" : "abandoned") : "delivered" });
    await jobs.update(job, (record) =>
      failure?.isGone
        ? { ...record, webhook: { ...webhook, isGone: true }, deliveries: [] }
        : withDelivery(record, delivery.id, retry),
    );
  };

  // Postponing a delivery claims it: if this process dies, it falls due again.
  const claim = async (job: string): Promise<void> => {
    let due: Delivery | undefined;
    const claimed = await jobs.update(job, (record) => {
      due = record.deliveries.find(({ dueAt }) => dueAt <= Date.now());
      return due && withDelivery(record, due.id, { ...due, dueAt: Date.now() + TIMEOUT_MILLISECONDS + 2000 });
    });
    if (!claimed?.webhook || !due) return;
    // A slow receiver must not hold up the others.
    deliver(job, claimed.webhook, due).catch((error) => log.warn({ err: error, job }, "A webhook may be sent again."));
  };
  return pollDue(jobs.redis, keys.due("webhook"), claim, log);
}
