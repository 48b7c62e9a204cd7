/** The API's threads, in separate pools so that a large upload or a slow download never holds up a small request. */
import { Threads } from "../jobs/threads/threads.js";
import { type Limits, MEGABYTE } from "../spec/limits.js";
import type { ThreadFunctions } from "./thread/api-thread.js";

const LARGE_BYTES = MEGABYTE;

export class Pools {
  readonly downloads: Threads<ThreadFunctions>;
  /** For work whose cost has little to do with the size of the request. */
  readonly results: Threads<ThreadFunctions>;
  private readonly small: Threads<ThreadFunctions>;
  private readonly large: Threads<ThreadFunctions>;

  constructor(limits: Limits) {
    const module = new URL("./thread/api-thread.js", import.meta.url);
    this.small = new Threads(module, { standing: 1, most: 3 }, limits);
    this.large = new Threads(module, { standing: 0, most: 2 }, limits);
    this.results = new Threads(module, { standing: 0, most: 3, idleSeconds: 60 }, limits);
    this.downloads = new Threads(module, { standing: 0, most: 2, callsPerThread: 64, idleSeconds: 60 }, limits);
  }

  forBytes(bytes: number): Threads<ThreadFunctions> {
    return bytes > LARGE_BYTES ? this.large : this.small;
  }

  async close(): Promise<void> {
    await Promise.all([this.small, this.large, this.results, this.downloads].map((pool) => pool.close()));
  }
}
