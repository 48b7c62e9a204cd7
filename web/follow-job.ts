/** Follows one job: its progress and estimates as they settle, and what can be done with it next. */
import { TemperaError } from "../src/spec/errors.js";
import type { Result } from "../src/spec/result.js";
import { attempt, client } from "./connection.js";
import { byId } from "./dom.js";
import { clearEffects, offerEffects } from "./effects-form.js";
import { showHistory } from "./history.js";
import {
  clearJob,
  showConnection,
  showEnding,
  showEstimates,
  showProgress,
  showReport,
  showStatus,
  showTitle,
} from "./job-view.js";
import { longerRun } from "./longer-run.js";
import { canReopen, reopen } from "./refit.js";
import { clearTakeAway, offerToTakeAway } from "./take-away.js";

const REFRESH_MS = 500;
/** A connection can be lost without a word. The service sends a heartbeat every 10 s, unless it is set otherwise. */
const SILENCE_MS = 35_000;

let following = new AbortController();

export function showJob(id: string): Promise<void> {
  following.abort();
  following = new AbortController();
  clearJob(id !== "");
  clearTakeAway();
  clearEffects();
  return attempt("job-error", async () => {
    if (id !== "") await follow(id, following.signal);
  });
}

async function follow(id: string, signal: AbortSignal): Promise<void> {
  /** The answer, unless the user has turned to another job meanwhile. */
  const current = <Answer>(request: Promise<Answer>): Promise<Answer> => request.finally(() => signal.throwIfAborted());
  byId("cancel").onclick = (): Promise<void> => attempt("job-error", async () => void (await client().cancel(id)));
  const started = await current(client().get(id));
  showTitle(started);
  showHistory();

  let silence: ReturnType<typeof setTimeout> | undefined;
  const onConnection = (isConnected: boolean): void => {
    clearTimeout(silence);
    showConnection(isConnected);
    silence = setTimeout(() => signal.aborted || showConnection(false), SILENCE_MS);
  };
  let refreshedAt = Number.NEGATIVE_INFINITY;
  for await (const { event, data } of client().events(id, { signal, onConnection, reconnectSeconds: Infinity })) {
    if (event === "status") showStatus(data.status);
    if (event !== "progress") continue;
    showProgress(data);
    if (data.iterations > 0 && performance.now() - refreshedAt > REFRESH_MS) {
      // The next event brings another try, and the stream itself outlasts a service that is briefly away.
      showEstimates(started.spec, await current(resultSoFar(id).catch(() => undefined)));
      refreshedAt = performance.now();
    }
  }

  clearTimeout(silence);
  const job = await current(client().get(id));
  const result = job.status === "failed" ? undefined : await current(resultSoFar(id));
  showEnding(job, result);
  showHistory();
  byId("extend").onclick = (): Promise<void> =>
    attempt("job-error", async () => {
      await client().extend(id, longerRun(job, result));
      showJob(id);
    });
  byId("change").hidden = !canReopen(job);
  byId("change").onclick = (): Promise<void> => attempt("job-error", async () => void (await reopen(job, result)));
  if (!result) return;
  offerToTakeAway(job, result, signal);
  offerEffects(job, result, signal);
  showReport(await current(client().report(id)));
}

async function resultSoFar(id: string): Promise<Result | undefined> {
  try {
    return await client().result(id);
  } catch (error) {
    if (error instanceof TemperaError && error.code === "no_result_yet") return undefined;
    throw error;
  }
}
