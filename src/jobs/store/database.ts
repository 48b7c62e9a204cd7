/** Where records and their bytes are kept: a connection to Redis, and the blob store if there is one. */
import type { Redis } from "ioredis";
import type { Holder } from "../blobs/blob-key.js";
import { Blobs } from "../blobs/blobs.js";
import { PendingUpload } from "../blobs/pending-upload.js";
import { Outage } from "../outage.js";
import { commit, EVEN_IF_FULL, joined, type Transaction } from "../redis/transaction.js";

/** How many replicas must have a change before it counts, and the connection on which they are waited for. */
export interface Replication {
  replicas: number;
  writer: Redis;
}

const REPLICATION_MILLISECONDS = 2000;

export const TOO_FEW_REPLICAS = "Fewer of Redis's replicas are keeping up than REDIS_REPLICAS asks for.";

export class Database {
  constructor(
    readonly redis: Redis,
    readonly blobs: Blobs = new Blobs(redis),
    private readonly replication?: Replication,
  ) {}

  get replicas(): number {
    return this.replication?.replicas ?? 0;
  }

  /** Answers false if a guard does not hold. If it throws, the change may or may not have been made. */
  async commit(...parts: Partial<Transaction>[]): Promise<boolean> {
    if (!this.replication) return commit(this.redis, joined(...parts));
    // WAIT speaks of its own connection's writes, and holds up whatever else is sent on that.
    const { writer, replicas } = this.replication;
    if (!(await commit(writer, joined(...parts)))) return false;
    if ((await writer.wait(replicas, REPLICATION_MILLISECONDS)) < replicas) throw new Outage(TOO_FEW_REPLICAS);
    return true;
  }

  pendingUpload(holder: Holder, contents: Record<string, Uint8Array>): PendingUpload {
    return new PendingUpload(this.blobs, holder, contents);
  }

  /** For an upload that will not be committed. If this fails, the next census finds its blobs. */
  async abandon(upload: PendingUpload): Promise<void> {
    if (upload.keys.length === 0) return;
    await commit(this.redis, joined(EVEN_IF_FULL, this.blobs.discard(upload.keys))).catch(() => {});
  }
}
