/**
 * The fits that a batch has ended, in parts, each of which one step stored. They lie beside the batch's record and not
 * in it, so that a step costs the same however many came before. A part is written in the transaction that counts it.
 */
import type { Redis } from "ioredis";
import { sum } from "../../math/statistics.js";
import { TemperaError } from "../../spec/errors.js";
import type { BlobRef } from "../blobs/blobs.js";
import type { PendingUpload } from "../blobs/pending-upload.js";
import { keys } from "../redis/keys.js";
import { type Command, joined, type Transaction } from "../redis/transaction.js";
import type { Database } from "./database.js";

/** Fits that follow one another from `first`. */
export interface Part {
  first: number;
  /** A JSON list. */
  summaries: Uint8Array;
  /** Each result as gzipped JSON, one after another, and the size of each: 0 for a fit that failed. */
  results: Uint8Array;
  sizes: number[];
}

/** They are stored apart, since a batch's result needs every summary and none of the far larger results. */
const CONTENTS = ["summaries", "results"] as const;
type Content = (typeof CONTENTS)[number];
/** A content without a blob is in Redis. */
type Entry = Pick<Part, "first" | "sizes"> & Partial<Record<Content, BlobRef>>;

const READ_AT_ONCE = 32;
/** Redis serves nobody else during a transaction, so the blobs of further parts are left to the next census. */
const MOST_PARTS_DISCARDED = 2500;

export class PendingPart {
  readonly uploads: PendingUpload[];

  constructor(
    database: Database,
    private readonly id: string,
    private readonly part: Part,
  ) {
    const holder = { kind: "part", id: `${id}_${part.first}` } as const;
    this.uploads = CONTENTS.map((name) =>
      database.pendingUpload(holder, database.blobs.isInUse && part[name].length > 0 ? { [name]: part[name] } : {}),
    );
  }

  /** Writes its blobs, and answers the part of a transaction that enters it. */
  async stage(): Promise<Transaction> {
    const { id, part } = this;
    const staged = await Promise.all(this.uploads.map((upload) => upload.stage()));
    const entry: Entry = { first: part.first, sizes: part.sizes };
    const commands: Command[] = [];
    for (const [i, name] of CONTENTS.entries()) {
      entry[name] = staged[i].pieces[name]?.blob;
      if (!entry[name] && part[name].length > 0)
        commands.push(["HSET", keys.partContents(id), `${part.first} ${name}`, part[name]]);
    }
    return joined(...staged, { commands: [...commands, ["ZADD", keys.parts(id), part.first, JSON.stringify(entry)]] });
  }
}

async function contentOf({ redis, blobs }: Database, id: string, entry: Entry, name: Content): Promise<Uint8Array> {
  const blob = entry[name];
  const bytes = await (blob ? blobs.read(blob) : redis.hgetBuffer(keys.partContents(id), `${entry.first} ${name}`));
  if (bytes) return bytes;
  throw new TemperaError("not_found", "The batch was deleted while it was being read.");
}

export async function readSummaries(
  database: Database,
  id: string,
  signal: AbortSignal,
): Promise<Pick<Part, "first" | "summaries">[]> {
  const read = async (entry: Entry): Promise<Pick<Part, "first" | "summaries">> => ({
    first: entry.first,
    summaries: await contentOf(database, id, entry, "summaries"),
  });
  const parts: Pick<Part, "first" | "summaries">[] = [];
  for (;;) {
    signal.throwIfAborted();
    const after = `(${parts.at(-1)?.first ?? -1}`;
    const texts = await database.redis.zrangebyscore(keys.parts(id), after, "+inf", "LIMIT", 0, READ_AT_ONCE);
    parts.push(...(await Promise.all(texts.map((text) => read(JSON.parse(text))))));
    if (texts.length < READ_AT_ONCE) return parts;
  }
}

/** One fit that has ended. `load` takes `bytes` of memory, and gives its result or, if it failed, the part's summaries. */
export async function findFit(
  database: Database,
  id: string,
  index: number,
): Promise<{ place: number; hasFailed: boolean; bytes: number; load: () => Promise<Uint8Array> } | undefined> {
  const [text] = await database.redis.zrevrangebyscore(keys.parts(id), index, "-inf", "LIMIT", 0, 1);
  const entry: Entry | undefined = text ? JSON.parse(text) : undefined;
  if (!entry || index >= entry.first + entry.sizes.length) return undefined;
  const place = index - entry.first;
  const [at, size] = [sum(entry.sizes.slice(0, place)), entry.sizes[place]];
  const load = async (): Promise<Uint8Array> =>
    size === 0
      ? contentOf(database, id, entry, "summaries")
      : new Uint8Array((await contentOf(database, id, entry, "results")).subarray(at, at + size));
  return { place, hasFailed: size === 0, bytes: sum(entry.sizes), load };
}

function blobsIn(texts: string[]): BlobRef[] {
  return texts.map((text): Entry => JSON.parse(text)).flatMap((entry) => CONTENTS.flatMap((name) => entry[name] ?? []));
}

/** `holder` is as in a blob's key. */
export async function blobsOfPart(redis: Redis, holder: string): Promise<BlobRef[]> {
  const [id, first = -1] = holder.split("_");
  return blobsIn(await redis.zrangebyscore(keys.parts(id), first, first));
}

/** The part of a transaction that removes all of a batch's parts. */
export async function dropParts({ redis, blobs }: Database, id: string): Promise<Transaction> {
  const held = blobsIn(await redis.zrange(keys.parts(id), "0", String(MOST_PARTS_DISCARDED - 1)));
  return joined(
    { commands: [["UNLINK", keys.parts(id), keys.partContents(id)]] },
    blobs.discard(held.map(({ key }) => key)),
  );
}
