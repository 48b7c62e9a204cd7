/** Named bytes on their way into the blob store. However often their commit is tried, each is written once. */
import { MEGABYTE } from "../../spec/limits.js";
import type { Guard } from "../redis/transaction.js";
import type { Holder } from "./blob-key.js";
import { type BlobRef, Blobs, type Era } from "./blobs.js";

/** The `size` bytes of a blob from `at`. */
export interface Piece {
  blob: BlobRef;
  at: number;
  size: number;
}

export interface Staged {
  pieces: Record<string, Piece>;
  /** The commit must carry these, as they keep it from pointing to a blob that has been collected. */
  guards: Guard[];
}

type Entry = [name: string, bytes: Uint8Array];

/** Each write has a cost of its own, in time and on S3 in money, so contents that are this small in all share a blob. */
const SHARED_BLOB_BYTES = MEGABYTE;

export class PendingUpload {
  private era: Era | undefined;
  private pieces: Record<string, Piece> = {};

  constructor(
    private readonly blobs: Blobs,
    private readonly holder: Holder,
    private readonly contents: Record<string, Uint8Array>,
  ) {}

  /** The keys written so far. */
  get keys(): string[] {
    return Object.values(this.pieces).map(({ blob }) => blob.key);
  }

  /** Writes what is not written yet, or was written too long ago to be committed. */
  async stage(): Promise<Staged> {
    const entries = Object.entries(this.contents);
    if (entries.length === 0) return { pieces: {}, guards: [] };
    const now = await this.blobs.era();
    if (this.era?.home !== now.home || now.number >= this.era.number + 2) [this.era, this.pieces] = [now, {}];
    const { era, pieces } = this;
    const isSmall = entries.reduce((size, [, bytes]) => size + bytes.length, 0) <= SHARED_BLOB_BYTES;
    const groups = isSmall ? [entries] : entries.map((entry) => [entry]);
    const writes = groups.filter(([[name]]) => !pieces[name]).map((group) => this.write(era, group));
    // No write is left running, so that another try does not double it.
    await Promise.allSettled(writes);
    await Promise.all(writes);
    return { pieces, guards: Blobs.stillIn(era) };
  }

  private async write(era: Era, group: Entry[]): Promise<void> {
    const parts = group.map(([, bytes]) => bytes);
    const blob = await this.blobs.write(era, this.holder, parts.length === 1 ? parts[0] : Buffer.concat(parts));
    let at = 0;
    for (const [name, { length }] of group) {
      this.pieces[name] = { blob, at, size: length };
      at += length;
    }
  }
}
