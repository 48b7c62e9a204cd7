/** A cache of large things, bounded in number, in bytes and in idle time. */
import { LRUCache } from "lru-cache";
import { MEGABYTE } from "../../spec/limits.js";
import { noteDropped } from "./garbage.js";

/** An entry that is too large for the cache is kept alone. */
export function boundedCache<Entry extends { bytes: number }>(
  { entries, megabytes, idleSeconds }: Record<"entries" | "megabytes" | "idleSeconds", number>,
  release?: (entry: Entry) => void,
): LRUCache<string, Entry> {
  return new LRUCache<string, Entry>({
    max: entries,
    maxSize: megabytes * MEGABYTE,
    sizeCalculation: ({ bytes }): number => Math.min(1 + Math.ceil(bytes), megabytes * MEGABYTE),
    ttl: 1000 * idleSeconds,
    ttlAutopurge: true,
    updateAgeOnGet: true,
    dispose: (entry): void => {
      release?.(entry);
      noteDropped(entry.bytes);
    },
  });
}
