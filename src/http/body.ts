/** Collects a request's bytes without reading them, which is left to a thread. */
import { once } from "node:events";
import type { Readable } from "node:stream";
import type { FastifyRequest } from "fastify";
import { messageOf, TemperaError } from "../spec/errors.js";
import { checkLimit, MEGABYTE } from "../spec/limits.js";
import type { Context } from "./context.js";
import type { Release } from "./sharing/fair-semaphore.js";
import { LARGE_BYTES } from "./sharing/pools.js";
import type { Body, Content } from "./thread/body.js";

/** A large block takes memory only as it is filled, and goes back to the system when it is freed, as small ones may not. */
const BLOCK_BYTES = { small: 2 ** 14, large: 32 * MEGABYTE };
const MOST_PARTS = 1000;
/** Room for a form's boundaries and headers. */
const FRAMING_BYTES = 16_384;
/** A body has stalled if less than this comes in STALL_SECONDS. */
const LEAST_PROGRESS_BYTES = 16_384;

type Count = (bytes: number) => Promise<void>;

/** Reads the body once its tenant's share of memory has room for it, and holds that room until `use` is done. */
export async function withBody<T>(
  { settings: { limits, stallSeconds }, memory }: Context,
  request: FastifyRequest,
  use: (body: Body) => Promise<T>,
  { takesFile = false }: { takesFile?: boolean } = {},
): Promise<T> {
  const checkSize = (bytes: number): void => checkLimit(limits, "uploadMegabytes", bytes / MEGABYTE, "The upload");
  const body: Body = { kind: kindOf(request, takesFile), parts: [], size: 0 };
  // A body of unknown length counts as the largest small one, and once it has outgrown that as the largest of all.
  let room = Number(request.headers["content-length"] ?? LARGE_BYTES);
  if (request.headers["content-length"]) checkSize(room - FRAMING_BYTES);
  const { exchange } = request;
  const share = room > LARGE_BYTES ? memory.largeBodies : memory.smallBodies;
  const releases: Release[] = [await share.acquire(exchange, room + BLOCK_BYTES.small)];
  const stall = new StallTimer(stallSeconds);
  const count = async (bytes: number): Promise<void> => {
    exchange.signal.throwIfAborted();
    body.size += bytes;
    checkSize(body.size);
    stall.note(body.size);
    if (body.size <= room) return;
    room = limits.uploadMegabytes * MEGABYTE;
    stall.stop();
    releases.push(await memory.largeBodies.acquire(exchange, room));
    stall.start();
  };
  try {
    const left = once(exchange.signal, "abort").then(() => exchange.signal.throwIfAborted());
    await Promise.race([collect(request, body, count), stall.expired, left]).catch((error): never => {
      if (error instanceof TemperaError) throw error;
      throw new TemperaError("bad_request", `The request's body cannot be read: ${messageOf(error)}`);
    });
    stall.stop();
    return await use(body);
  } finally {
    stall.stop();
    for (const release of releases) release();
  }
}

class StallTimer {
  readonly expired: Promise<never>;
  private expire: () => void = (): void => {};
  private timer: NodeJS.Timeout | undefined;
  private lastSize: number = 0;

  constructor(private readonly seconds: number) {
    this.expired = new Promise((_, reject) => {
      const detail = `The body came too slowly: under ${LEAST_PROGRESS_BYTES / 1024} KB in ${seconds} s. Send it again.`;
      this.expire = (): void => reject(new Stalled("bad_request", detail));
    });
    this.start();
  }

  start(): void {
    this.timer = setTimeout(this.expire, 1000 * this.seconds);
  }

  /** `size` is how much has come in all. */
  note(size: number): void {
    if (size - this.lastSize < LEAST_PROGRESS_BYTES) return;
    this.lastSize = size;
    this.timer?.refresh();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}

/** Its connection is closed, as the rest of the body may never come. */
export class Stalled extends TemperaError {}

function kindOf(request: FastifyRequest, takesFile: boolean): Body["kind"] {
  const { "content-type": type = "", "content-encoding": encoding = "identity" } = request.headers;
  if (encoding !== "identity") {
    throw new TemperaError("unsupported_media_type", "Content-Encoding is not supported. Upload a .gz file as it is.");
  }
  if (request.isMultipart()) return "form";
  if (/^application\/json\s*(;|$)/i.test(type)) return "json";
  if (takesFile) return "file";
  const ways = "application/json (curl --json) or multipart/form-data (curl -F)";
  throw new TemperaError("unsupported_media_type", `Send the body as ${ways}.`);
}

async function collect(request: FastifyRequest, { kind, parts }: Body, count: Count): Promise<void> {
  if (kind !== "form") return void parts.push({ name: "", ...(await contentOf(request.raw, count)) });
  const options = { isPartAFile: (): boolean => true, limits: { parts: MOST_PARTS, fileSize: Infinity } };
  for await (const { fieldname, file } of request.files(options)) {
    parts.push({ name: fieldname, ...(await contentOf(file, count)) });
  }
}

async function contentOf(stream: Readable, count: Count): Promise<Content> {
  const blocks: Uint8Array[] = [];
  let room: Buffer = Buffer.alloc(0);
  let size = 0;
  for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
    await count(chunk.length);
    for (let at = 0; at < chunk.length; ) {
      if (room.length === 0) {
        room = Buffer.allocUnsafeSlow(size < BLOCK_BYTES.large / 4 ? BLOCK_BYTES.small : BLOCK_BYTES.large);
        blocks.push(room);
      }
      const copied = chunk.copy(room, 0, at);
      room = room.subarray(copied);
      at += copied;
      size += copied;
    }
  }
  return { blocks, size };
}
