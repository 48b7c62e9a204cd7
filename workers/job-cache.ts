/** The bounds on what a worker keeps of the jobs that it served last. */
import type { LRUCache } from "lru-cache";
import { boundedCache } from "../src/jobs/threads/bounded-cache.js";

export function jobCache<Entry extends { bytes: number }>(release?: (entry: Entry) => void): LRUCache<string, Entry> {
  return boundedCache({ entries: 8, megabytes: 128, idleSeconds: 30 }, release);
}
