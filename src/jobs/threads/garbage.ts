/**
 * A large table passes through several forms: blocks, bytes, text, cells, columns, the stored table and the design. V8
 * counts dropped buffers late, and shared ones never, so left to itself it would hold them all at once.
 */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MEGABYTE } from "../../spec/limits.js";

/** A collection takes some tens of milliseconds, which is worth it for this much. */
const WORTH_FREEING = 16 * MEGABYTE;
const SLOW_GROWTH_PERCENT = 50;

let collect: (() => void) | undefined;
let dropped = 0;
let slowGrowthUsers = 0;

/** `bytes` is about how much has just fallen out of use. */
export function freeGarbage(bytes: number): void {
  if (bytes < WORTH_FREEING) return;
  if (!collect) setFlagsFromString("--expose-gc");
  collect ??= runInNewContext("gc") as () => void;
  // The engine keeps the last text that a regular expression matched.
  /^/.test("");
  collect();
  // Buffers are freed in the background, which a second collection waits for.
  collect();
}

/** For bytes that fall out of use once the present work has returned. They are freed when enough have gathered. */
export function noteDropped(bytes: number): void {
  dropped += bytes;
  if (dropped < 2 * WORTH_FREEING) return;
  setImmediate(freeGarbage, dropped);
  dropped = 0;
}

/** Frees buffers that hold `bytes` in all, whoever still refers to them. Each view must have its buffer to itself. */
export function discard(views: Uint8Array[], bytes: number): void {
  if (bytes < WORTH_FREEING) return;
  structuredClone(undefined, { transfer: views.map(({ buffer }) => buffer as ArrayBuffer) });
  freeGarbage(bytes);
}

/** By default a heap grows fourfold between thorough collections. The setting holds for the whole process. */
export async function withSlowHeapGrowth<T>(bytes: number, work: () => Promise<T>): Promise<T> {
  if (bytes < WORTH_FREEING) return work();
  if (slowGrowthUsers++ === 0) setFlagsFromString(`--heap-growing-percent=${SLOW_GROWTH_PERCENT}`);
  return work().finally(() => {
    if (--slowGrowthUsers === 0) setFlagsFromString("--heap-growing-percent=0");
  });
}
