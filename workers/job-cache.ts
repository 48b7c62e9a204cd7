/** The bounds on what a worker keeps of the jobs that it served last: in number, in bytes and in idle time. */
import { LRUCache } from "lru-cache";
import { noteDropped } from "../src/jobs/threads/garbage.js";
import { MEGABYTE } from "../src/spec/limits.js";

const MOST_BYTES = 128 * MEGABYTE;

/** An entry that is too large for the cache is kept alone. */
export function jobCache<Entry extends { bytes: number }>(release?: (entry: Entry) => void): LRUCache<string, Entry> {
  return new LRUCache<string, Entry>({
    max: 8,
    maxSize: MOST_BYTES,
    sizeCalculation: ({ bytes }): number => Math.min(1 + bytes, MOST_BYTES),
    ttl: 30_000,
    ttlAutopurge: true,
    updateAgeOnGet: true,
    dispose: (entry): void => {
      release?.(entry);
      noteDropped(entry.bytes);
    },
  });
}
