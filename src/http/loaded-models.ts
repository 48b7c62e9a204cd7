/** The models that were asked about last, in memory that all the API's threads share. */
import type { LRUCache } from "lru-cache";
import { boundedCache } from "../jobs/threads/bounded-cache.js";
import type { Caller } from "./sharing/fair-semaphore.js";
import type { LoadedModel } from "./thread/loaded-model.js";

interface Entry {
  bytes: number;
  contents: Promise<Uint8Array>;
}

export class LoadedModels {
  private readonly recent: LRUCache<string, Entry> = boundedCache({ entries: 500, megabytes: 192, idleSeconds: 600 });

  /** `key` changes whenever the draws do. Requests that come during a load wait for it, and take over if it fails. */
  async get({ signal }: Caller, key: string, bytes: number, load: () => Promise<Uint8Array>): Promise<LoadedModel> {
    for (let entry = this.recent.get(key); entry; entry = this.recent.get(key)) {
      const contents = await entry.contents.catch(() => undefined);
      if (contents) return { key, contents };
      signal.throwIfAborted();
    }
    const contents = load().catch((error): never => {
      this.recent.delete(key);
      throw error;
    });
    this.recent.set(key, { bytes, contents });
    return { key, contents: await contents };
  }
}
