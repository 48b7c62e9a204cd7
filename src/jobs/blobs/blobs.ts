/**
 * The blob store as Redis knows it. A blob is written first and its key committed after, so a record never points to
 * a part of one. All blobs of one Redis lie under its `home`, a random name that a marker in the store confirms.
 */
import { randomBytes } from "node:crypto";
import { dirname } from "node:path/posix";
import { setImmediate as nextTurn } from "node:timers/promises";
import { crc32 } from "node:zlib";
import type { Redis } from "ioredis";
import { TemperaError } from "../../spec/errors.js";
import { MEGABYTE } from "../../spec/limits.js";
import { Misconfiguration, Outage } from "../outage.js";
import { keys, newId } from "../redis/keys.js";
import { type Command, commit, EVEN_IF_FULL, type Guard, joined, type Transaction } from "../redis/transaction.js";
import { type Holder, newBlobKey } from "./blob-key.js";
import type { BlobStore } from "./blob-store.js";
import { FolderStore } from "./folder-store.js";

export interface BlobSettings {
  store?: BlobStore;
  /** How long a blob outlives the last record that pointed to it, which a failover may yet bring back. */
  graceMilliseconds: number;
}

export interface BlobRef {
  key: string;
  size: number;
  crc: number;
}

/** Where and when blobs are being written. Each census of the store begins a new era. */
export interface Era {
  home: string;
  number: number;
}

export type Memory = new (size: number) => ArrayBufferLike;

/** The store is the right one and answers, but does not have the blob as it was written. */
export class LostBlob extends TemperaError {
  constructor() {
    super("internal_error", "Some of the stored data is damaged, or gone from the blob store. Submit it again.");
  }
}

const MARKER = Buffer.from("Tempera keeps blobs here.\n");
const CHECKSUM_BYTES = 2 * MEGABYTE;
/** What a small job stores. */
export const SMALL_JOB_BYTES = 1_000_000;

export class Blobs {
  private known: BlobStore | undefined;
  private confirmedHome: string | undefined;
  readonly graceMilliseconds: number;
  /** Since the last trial that went well. */
  hasFailedWrite: boolean = false;

  constructor(
    private readonly redis: Redis,
    { store, graceMilliseconds }: BlobSettings = { graceMilliseconds: 0 },
  ) {
    this.known = store;
    this.graceMilliseconds = graceMilliseconds;
  }

  /** Otherwise everything is kept in Redis. */
  get isInUse(): boolean {
    return this.known !== undefined;
  }

  get store(): BlobStore {
    if (this.known) return this.known;
    throw new Misconfiguration("This Redis keeps its jobs' data in a blob store. Set BLOB_URL to that store.");
  }

  /** A process without a store of its own takes up the folder that the others use, if it can see that. */
  async open(): Promise<void> {
    if (!this.known) {
      const [home, folder] = await this.redis.hmget(keys.blobs, "home", "folder");
      if (!home) return;
      const theirs = folder ? new FolderStore(folder) : undefined;
      if (theirs && (await isMarked(theirs, home).catch(() => false))) this.known = theirs;
    }
    await this.era();
  }

  async era(): Promise<Era> {
    const { store } = this;
    const [home, number, folder] = await this.redis.hmget(keys.blobs, "home", "era", "folder");
    if (!home) return this.settle().then(() => this.era());
    if (home !== this.confirmedHome) {
      await this.confirm(home);
      if ((store.folder ?? "") !== folder) await this.note(["HSET", keys.blobs, "folder", store.folder ?? ""]);
    }
    return { home, number: Number(number) };
  }

  /** Holds until the census after next, which may collect what was written in this era and is not yet committed. */
  static stillIn({ home, number }: Era): Guard[] {
    return [
      { read: ["HGET", keys.blobs, "home"], gives: home },
      { read: ["HGET", keys.blobs, "era"], below: number + 2 },
    ];
  }

  async write({ home, number }: Era, holder: Holder, bytes: Uint8Array): Promise<BlobRef> {
    const key = newBlobKey(home, number, holder);
    // A volume that is away may leave a folder of the same name in its place, in which a blob would be lost.
    const confirmMounted = (): Promise<void> | undefined => (this.store.folder ? this.confirm(home) : undefined);
    try {
      await confirmMounted();
      const [crc] = await Promise.all([checksumOf(bytes), this.store.write(key, bytes)]);
      await confirmMounted();
      return { key, size: bytes.length, crc };
    } catch (error) {
      this.hasFailedWrite = true;
      throw error;
    }
  }

  async read({ key, size, crc }: BlobRef, Memory: Memory = ArrayBuffer): Promise<Uint8Array> {
    const bytes = new Uint8Array(new Memory(size));
    if (await this.finds(async () => (await this.store.read(key, bytes)) && (await checksumOf(bytes)) === crc))
      return bytes;
    throw new LostBlob();
  }

  /** Whether the blob is there at its full length. It is not read. */
  has({ key, size }: BlobRef): Promise<boolean> {
    return this.finds(async () => (await this.store.sizeOf(key)) === size);
  }

  /** The part of a transaction that hands blobs to the collector, which spares any that a record points to. */
  discard(blobKeys: string[]): Partial<Transaction> {
    const dueAt = Date.now() + this.graceMilliseconds;
    return {
      commands: [...new Set(blobKeys)].map((key): Command => ["ZADD", keys.due("blob-removal"), "NX", dueAt, key]),
    };
  }

  /**
   * Throws unless a new blob can be stored now. It has a small job's size, since a full store still takes a few bytes,
   * except in a bucket that has refused nothing, where that would cost traffic. A thorough trial also lists it.
   */
  async tryOut(isThorough: boolean): Promise<void> {
    const era = await this.era();
    await this.confirm(era.home);
    const bytes = this.store.folder || this.hasFailedWrite ? randomBytes(SMALL_JOB_BYTES) : MARKER;
    const { key } = await this.write(era, { kind: "trial", id: "trial" }, bytes);
    const listed: string[] = [];
    if (isThorough) for await (const some of this.store.list(`${dirname(key)}/`)) listed.push(...some);
    await this.store.remove(key);
    if (isThorough && !listed.includes(key)) throw new Outage("The blob store does not list what it was given.");
    this.hasFailedWrite = false;
  }

  /** A volume that is away looks just like one that has lost its files, and may be back by the time that is asked. */
  private async finds(look: () => Promise<boolean>): Promise<boolean> {
    if (await look()) return true;
    const { home } = await this.era();
    await this.confirm(home);
    if (await look()) return true;
    await this.confirm(home);
    return false;
  }

  private async confirm(home: string): Promise<void> {
    if (!(await isMarked(this.store, home))) {
      const wayOut = `Mount or name that store, or give up its data by deleting the Redis key ${keys.blobs}.`;
      throw new Misconfiguration(`The blob store is not the one in which this Redis keeps its jobs' data. ${wayOut}`);
    }
    this.confirmedHome = home;
  }

  /** Of several processes that start at once, one's home is taken. */
  private async settle(): Promise<void> {
    const home = newId();
    await this.store.makeHome?.(home);
    await this.store.write(`${home}/marker`, MARKER);
    await this.note(["HSETNX", keys.blobs, "home", home]);
    if ((await this.redis.hget(keys.blobs, "home")) !== home) await this.store.remove(`${home}/marker`);
  }

  private async note(command: Command): Promise<void> {
    await commit(this.redis, joined(EVEN_IF_FULL, { commands: [command] }));
  }
}

function isMarked(store: BlobStore, home: string): Promise<boolean> {
  return store.read(`${home}/marker`, new Uint8Array(MARKER.length));
}

/** In pieces, so that a large table does not hold up the event loop. */
async function checksumOf(bytes: Uint8Array): Promise<number> {
  let crc = 0;
  for (let at = 0; at < bytes.length; at += CHECKSUM_BYTES) {
    if (at > 0) await nextTurn();
    crc = crc32(bytes.subarray(at, at + CHECKSUM_BYTES), crc);
  }
  return crc;
}
