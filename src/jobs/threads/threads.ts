/** Calls a module's functions in a pool of threads, with their types and their coded errors intact. */
import { constants, getPriority, setPriority } from "node:os";
import { isMainThread, type Transferable } from "node:worker_threads";
import { Piscina } from "piscina";
import { type ErrorCode, type FieldFault, TemperaError } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import { type Limits, pastLimit } from "../../spec/limits.js";
import { isRecord } from "../../spec/parse.js";

type Functions = Record<string, (input: never) => unknown>;
type Call = { name: string; input: unknown };
type Reply = { value: unknown } | { fault: { code: ErrorCode; message: string; errors: FieldFault[]; fix?: Fix } };

export interface PoolSize {
  /** Threads that are started at once and kept. Others end when idle, which gives their memory back. */
  standing: number;
  most: number;
  callsPerThread?: number;
  idleSeconds?: number;
  /** The part of a thread's heap that holds new objects. Node's default is 48. */
  youngMegabytes?: number;
}

const BASE_HEAP_MEGABYTES = 256;
const NICENESS = 5;

export class Threads<Module extends Functions> {
  private readonly pool: Piscina<Call, Reply>;

  constructor(
    module: URL,
    { standing, most, callsPerThread = 1, idleSeconds = 5, youngMegabytes }: PoolSize,
    private readonly limits: Limits,
    workerData?: unknown,
  ) {
    this.pool = new Piscina({
      filename: module.href,
      workerData,
      minThreads: standing,
      maxThreads: most,
      concurrentTasksPerWorker: callsPerThread,
      idleTimeout: 1000 * idleSeconds,
      // An idle thread must keep its event loop, for timers and for the garbage collector.
      atomics: "disabled",
      recordTiming: false,
      resourceLimits: {
        maxOldGenerationSizeMb: BASE_HEAP_MEGABYTES + limits.memoryMegabytes,
        maxYoungGenerationSizeMb: youngMegabytes,
      },
    });
    // A thread that dies while idle is replaced, and one that dies at work rejects its call.
    this.pool.on("error", () => {});
  }

  /** Whether a call that came now would have to wait for a new thread to load. */
  get wouldStartThread(): boolean {
    const { idleThreads, queueSize, threads, maxThreads } = this.pool;
    return idleThreads === 0 && queueSize === 0 && threads.length < maxThreads;
  }

  /** Bytes that have a buffer to themselves are moved, not copied, both ways. Aborting ends the thread. */
  async run<Name extends keyof Module & string>(
    name: Name,
    input: Parameters<Module[Name]>[0],
    signal?: AbortSignal,
  ): Promise<Awaited<ReturnType<Module[Name]>>> {
    const options = { transferList: movablesOf(input), signal };
    const reply = await this.pool.run({ name, input }, options).catch((error: unknown): never => {
      const isOutOfMemory = isRecord(error) && error.code === "ERR_WORKER_OUT_OF_MEMORY";
      throw isOutOfMemory ? pastLimit(this.limits, "memoryMegabytes", "The work") : error;
    });
    if ("fault" in reply)
      throw new TemperaError(reply.fault.code, reply.fault.message, reply.fault.errors, reply.fault.fix);
    return reply.value as Awaited<ReturnType<Module[Name]>>;
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}

/** The default export of a module that `Threads` runs. */
export function expose(functions: Functions): (call: Call) => Promise<unknown> {
  giveWayToRequests();
  return async ({ name, input }: Call): Promise<unknown> => {
    try {
      const value = await functions[name](input as never);
      return Piscina.move({
        [Piscina.valueSymbol]: { value },
        [Piscina.transferableSymbol]: movablesOf(value),
      } as never);
    } catch (error) {
      if (!(error instanceof TemperaError)) throw error;
      return { fault: { code: error.code, message: error.message, errors: error.errors, fix: error.fix } };
    }
  };
}

/** Only on Linux does a priority belong to the thread, and not to the whole process with its event loop. */
function giveWayToRequests(): void {
  if (isMainThread || process.platform !== "linux") return;
  try {
    setPriority(Math.min(getPriority() + NICENESS, constants.priority.PRIORITY_LOW));
  } catch {
    // A sandbox may forbid it, which costs only some latency.
  }
}

function movablesOf(value: unknown): Transferable[] {
  if (value instanceof MessagePort) return [value as unknown as Transferable];
  if (value instanceof Uint8Array) {
    const { buffer, length } = value;
    return buffer instanceof ArrayBuffer && length > 0 && length === buffer.byteLength ? [buffer] : [];
  }
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(movablesOf) : [];
}
