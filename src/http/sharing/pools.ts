/** The API's threads, in separate pools so that a large upload or a slow download never holds up a small request. */
import { type PoolSize, Threads } from "../../jobs/threads/threads.js";
import { TemperaError } from "../../spec/errors.js";
import { type Limits, MEGABYTE } from "../../spec/limits.js";
import type { ThreadFunctions } from "../thread/api-thread.js";
import { type Caller, FairSemaphore } from "./fair-semaphore.js";

interface PoolSettings {
  limits: Limits;
  requestSeconds: number;
}

const MODULE = new URL("../thread/api-thread.js", import.meta.url);
export const LARGE_BYTES = MEGABYTE;
/** A new thread takes longer to load than this, so shorter work is let finish though its caller has left. */
const SHORT_MILLISECONDS = 250;

/** Threads that tenants share. One tenant has at most half of them, rounded up. */
class Pool {
  readonly slots: FairSemaphore;
  private readonly threads: Threads<ThreadFunctions>;
  private readonly seconds: number;
  private readonly standing: number;
  private isLoadingSpare: boolean = false;

  constructor(
    what: string,
    size: PoolSize,
    { limits, requestSeconds }: PoolSettings,
    private readonly keepsSpare: boolean,
  ) {
    this.threads = new Threads(MODULE, size, limits);
    this.slots = new FairSemaphore(what, size.most, requestSeconds);
    this.seconds = requestSeconds;
    this.standing = size.standing;
  }

  /** The thread is ended if the caller leaves, or the work passes MAX_REQUEST_SECONDS. */
  run<Name extends keyof ThreadFunctions>(
    caller: Caller,
    name: Name,
    input: Parameters<ThreadFunctions[Name]>[0],
  ): Promise<Awaited<ReturnType<ThreadFunctions[Name]>>> {
    return this.slots.use(caller, 1, async (): Promise<Awaited<ReturnType<ThreadFunctions[Name]>>> => {
      const ending = new AbortController();
      const check = (): void => {
        if (caller.signal.aborted) ending.abort(caller.signal.reason);
        else if (this.keepsSpare && this.threads.wouldStartThread) this.loadSpare();
      };
      const checking = setInterval(check, SHORT_MILLISECONDS);
      const deadline = setTimeout(() => ending.abort(this.overdue()), 1000 * this.seconds);
      try {
        return await this.threads.run(name, input, ending.signal);
      } catch (error) {
        throw ending.signal.reason ?? error;
      } finally {
        clearInterval(checking);
        clearTimeout(deadline);
      }
    });
  }

  async warmUp(threads: number = this.standing): Promise<void> {
    await Promise.all(Array.from({ length: threads }, () => this.threads.run("warmUp", undefined)));
  }

  close(): Promise<void> {
    return this.threads.close();
  }

  private loadSpare(): void {
    if (this.isLoadingSpare) return;
    this.isLoadingSpare = true;
    const done = (): void => {
      this.isLoadingSpare = false;
    };
    this.warmUp(1).then(done, done);
  }

  private overdue(): TemperaError {
    const wayOut = "Send less, or raise MAX_REQUEST_SECONDS.";
    return new TemperaError("limit_exceeded", `The request needs over ${this.seconds} s of work. ${wayOut}`);
  }
}

export class Pools {
  /** A download gives way to the others after each chunk, so its share is one of memory. */
  readonly downloads: Threads<ThreadFunctions>;
  /** For work whose cost has little to do with the size of the request. */
  readonly results: Pool;
  readonly small: Pool;
  readonly large: Pool;

  /** With `keepsSpare`, a pool whose threads are all at long work loads one more, ready for another tenant. */
  constructor(settings: PoolSettings, keepsSpare: boolean) {
    this.small = new Pool("requests", { standing: 1, most: 5, idleSeconds: 15 }, settings, keepsSpare);
    this.large = new Pool("large uploads", { standing: 0, most: 3, youngMegabytes: 12 }, settings, false);
    // A thread takes most of a second to load, so one more stands ready than a tenant can have.
    const results = { ...(keepsSpare ? { standing: 3, most: 4 } : { standing: 0, most: 5 }), idleSeconds: 60 };
    this.results = new Pool("predictions, reports and model files", results, settings, keepsSpare);
    this.downloads = new Threads(
      MODULE,
      { standing: 0, most: 2, callsPerThread: 64, idleSeconds: 60 },
      settings.limits,
    );
  }

  /** Settles once the threads that always stand have loaded. */
  async warmUp(): Promise<void> {
    await Promise.all([this.small.warmUp(), this.results.warmUp()]);
  }

  forBytes(bytes: number): Pool {
    return bytes > LARGE_BYTES ? this.large : this.small;
  }

  async close(): Promise<void> {
    await Promise.all([this.small, this.large, this.results, this.downloads].map((pool) => pool.close()));
  }
}
