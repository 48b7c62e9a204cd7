/**
 * The kernels' memory. A thread has its own, unless it was started with one that it shares with others on the same job.
 * The first page holds the kernels' constants and, at its end, what those threads agree on.
 */
import { workerData } from "node:worker_threads";
import { TemperaError } from "../../spec/errors.js";

export const PAGE = 65_536;
const MOST_PAGES = 65_535;
const SPARE_PAGES = 64;

/** What is built once for all the threads. */
const COMMONS = ["design", "rough design"] as const;
export type Common = (typeof COMMONS)[number];
const UNBUILT = 0;
/** A builder may have been ended. */
const LONGEST_WAIT_MILLISECONDS = 10_000;

export const OUT_OF_ADDRESSES = "The model needs more than the 4 GB that one thread can address.";

/** The `workerData` of threads that are to share. Even a lone thread's is "shared", so that views survive its growth. */
export function newMemory(): { kernelMemory: WebAssembly.Memory } {
  return { kernelMemory: new WebAssembly.Memory({ initial: 1, maximum: 65_536, shared: true }) };
}

export const isShared: boolean = workerData?.kernelMemory instanceof WebAssembly.Memory;
export const memory: WebAssembly.Memory = (isShared ? workerData : newMemory()).kernelMemory;

/** The pages claimed so far, and then the first page of each of the commons. */
const ledger = new Int32Array(memory.buffer, PAGE - 64, 1 + COMMONS.length);

/** Takes pages that no thread has used, for good. They are zero, and cost nothing until they are written. */
export function claim(pages: number): number {
  let claimed: number;
  do {
    claimed = Atomics.load(ledger, 0);
    if (1 + claimed + pages > MOST_PAGES) throw new TemperaError("limit_exceeded", OUT_OF_ADDRESSES);
  } while (Atomics.compareExchange(ledger, 0, claimed, claimed + pages) !== claimed);
  reach(1 + claimed + pages);
  return (1 + claimed) * PAGE;
}

/** Growing by nothing makes `memory.buffer` catch up with what other threads have added. */
function reach(pages: number): void {
  if (memory.buffer.byteLength >= pages * PAGE) return;
  const present = memory.grow(0);
  try {
    if (present < pages) memory.grow(Math.min(MOST_PAGES, pages + SPARE_PAGES) - present);
  } catch (error) {
    // Another thread may have grown it in between, so that this growth would pass the end.
    if (memory.grow(0) === present) throw error;
    reach(pages);
  }
}

/** The first thread to ask fills it, and the others wait for that. It must not be written to afterwards. */
export function builtOnce(name: Common, length: number, fill: (values: Float64Array) => void): Float64Array {
  const [slot, pages] = [1 + COMMONS.indexOf(name), 1 + Math.floor((8 * length + 64) / PAGE)];
  let first = firstPageOrTurn(slot);
  if (first > 0) {
    reach(first + pages);
    return new Float64Array(memory.buffer, first * PAGE, length);
  }
  try {
    const start = claim(pages);
    const values = new Float64Array(memory.buffer, start, length);
    fill(values);
    first = start / PAGE;
    return values;
  } finally {
    Atomics.store(ledger, slot, first);
    Atomics.notify(ledger, slot);
  }
}

/** UNBUILT if it is this thread's turn to build. A slot counts down from there with each builder that takes over. */
function firstPageOrTurn(slot: number): number {
  for (;;) {
    const seen = Atomics.load(ledger, slot);
    if (seen > 0) return seen;
    const isOpen = seen === UNBUILT || Atomics.wait(ledger, slot, seen, LONGEST_WAIT_MILLISECONDS) === "timed-out";
    if (isOpen && Atomics.compareExchange(ledger, slot, seen, seen - 1) === seen) return UNBUILT;
  }
}
