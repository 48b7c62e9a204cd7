/** A run of a batch's fits on one thread: as many as its time allows, and perhaps the start of one more. */
import { gzipSync } from "node:zlib";
import { type BatchSession, type Ended, type Summary, summaryOf } from "../src/engine/engine.js";
import type { Fits } from "../src/jobs/queue/steps.js";
import type { Part } from "../src/jobs/store/batch-parts.js";
import type { FitsOutcome } from "../src/jobs/store/batch-transitions.js";
import { MEGABYTE } from "../src/spec/limits.js";

export interface FitsOrder extends Pick<Fits, "next" | "end" | "lost"> {
  saved: Uint8Array | undefined;
  seconds: number;
  /** Shared with the main thread, which sets `pause` to end the run early, and reads in `at` which fit is in hand. */
  pause: Int32Array;
  at: Int32Array;
}

export interface FitRun extends FitsOutcome {
  part: Part;
  paused?: Uint8Array;
}

/** A fit that is in hand when the time is up, or the thread is wanted, may go on for so long. Pausing it costs more. */
const GRACE_MILLISECONDS = { due: 1500, asked: 250 };
/** One result is read with all the others of its part. */
const PART_BYTES = 4 * MEGABYTE;

export function runFits(session: BatchSession, { next, end, lost, saved, seconds, pause, at }: FitsOrder): FitRun {
  const dueAt = performance.now() + 1000 * seconds;
  const [summaries, results]: [Summary[], Buffer[]] = [[], []];
  let [paused, saveSeconds, bytes]: [Uint8Array | undefined, number | undefined, number] = [undefined, undefined, 0];
  let askedAt = Infinity;
  for (let index = next; index < end && !paused; index++) {
    if (index > next && (performance.now() >= dueAt || Atomics.load(pause, 0) !== 0 || bytes > PART_BYTES)) break;
    Atomics.store(at, 0, index);
    const begunAt = performance.now();
    let [firstLook, lastLook] = [Infinity, 0];
    const shouldPause = (): boolean => {
      lastLook = performance.now();
      firstLook = Math.min(firstLook, lastLook);
      if (Atomics.load(pause, 0) !== 0) askedAt = Math.min(askedAt, lastLook);
      // Slow set-up must not crowd sampling out.
      const stopAt = dueAt + (firstLook - begunAt) + GRACE_MILLISECONDS.due;
      return lastLook >= Math.min(stopAt, askedAt + GRACE_MILLISECONDS.asked);
    };
    const known: Ended | undefined = lost?.find((each) => each.index === index);
    const outcome = known ?? session.run(index, index === next ? saved : undefined, shouldPause);
    if ("paused" in outcome) {
      [paused, saveSeconds] = [outcome.paused, (firstLook - begunAt + performance.now() - lastLook) / 1000];
      continue;
    }
    summaries.push(summaryOf(session.members, index, outcome));
    results.push("result" in outcome ? gzipSync(JSON.stringify(outcome.result), { level: 1 }) : Buffer.alloc(0));
    bytes += results[results.length - 1].length;
  }
  const part: Part = {
    first: next,
    summaries: new TextEncoder().encode(JSON.stringify(summaries)),
    results: new Uint8Array(Buffer.concat(results)),
    sizes: results.map(({ length }) => length),
  };
  const failed = summaries.filter(({ error }) => error).length;
  const summaryBytes = summaries.length > 0 ? part.summaries.length : 0;
  return { part, paused, saveSeconds, count: summaries.length, failed, summaryBytes, resultBytes: bytes };
}
