/** One request from its arrival until its answer has been sent or its caller has left, and the memory held until then. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { TemperaError } from "../../spec/errors.js";
import type { Caller, FairSemaphore, Release } from "./fair-semaphore.js";

declare module "fastify" {
  interface FastifyRequest {
    exchange: Exchange;
  }
}

export interface ExchangeSettings {
  /** How many requests a tenant may have open. */
  openRequests: number;
  /** For how long a request may wait for its share, and for how long it may then have a thread. */
  requestSeconds: number;
  /** For how long a body or an answer may stand still. */
  stallSeconds: number;
}

/** No caller gets this answer, but it keeps work that was dropped from counting as a failure. */
const CALLER_LEFT = new TemperaError("bad_request", "The caller left before the answer.");
/** Less than this is no more than a connection's own buffers take. */
const NEGLIGIBLE_BYTES = 65_536;

export class Exchange implements Caller {
  readonly signal: AbortSignal;
  readonly owner: string;
  private readonly held: Map<FairSemaphore, Release> = new Map();

  constructor({ owner, raw: { socket } }: FastifyRequest, { raw: response }: FastifyReply) {
    const ending = new AbortController();
    const end = (): void => {
      socket.off("close", end);
      ending.abort(CALLER_LEFT);
      for (const release of this.held.values()) release();
    };
    this.owner = owner;
    this.signal = ending.signal;
    // An answer that waits behind others on its connection is not told when that closes.
    socket.setMaxListeners(0).once("close", end);
    response.once("close", end);
    if (socket.destroyed) end();
  }

  /**
   * Runs `load` once `memory` has room for so many bytes, and holds that until both it and the exchange have ended. It
   * takes the place of what was held of the same semaphore, so that no wait is circular.
   */
  async load<T>(memory: FairSemaphore, bytes: number, load: () => Promise<T>): Promise<T> {
    if (bytes < NEGLIGIBLE_BYTES) return load();
    this.held.get(memory)?.();
    const release = await memory.acquire(this, bytes);
    try {
      return await load();
    } finally {
      if (this.signal.aborted) release();
      else this.held.set(memory, release);
    }
  }
}

/** Gives each request its exchange. It must come after the hook that finds the request's owner. */
export function trackExchanges(app: FastifyInstance, { openRequests, stallSeconds }: ExchangeSettings): void {
  const open = new Map<string, number>();
  const count = (owner: string, change: number): unknown => open.set(owner, (open.get(owner) ?? 0) + change);
  app.decorateRequest("exchange");
  app.addHook("onRequest", async (request, reply): Promise<void> => {
    const { owner } = request;
    if ((open.get(owner) ?? 0) >= openRequests) {
      const wayOut = "Wait for some to end, or raise MAX_OPEN_REQUESTS.";
      throw new TemperaError("too_many_requests", `You have ${openRequests} requests open. ${wayOut}`);
    }
    request.exchange = new Exchange(request, reply);
    request.exchange.signal.throwIfAborted();
    count(owner, 1);
    request.exchange.signal.addEventListener("abort", () => count(owner, -1));
  });
  app.addHook("onSend", (_, reply, payload, done): void => {
    // With nothing waiting to be read it is the service that is slow, and its next write starts the time again.
    reply.raw.setTimeout(1000 * stallSeconds, () => reply.raw.writableLength > 0 && reply.raw.destroy());
    done(null, payload);
  });
}
