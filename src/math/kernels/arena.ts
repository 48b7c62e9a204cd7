/** Arrays in the kernels' memory, which is not garbage collected: an arena's arrays are all freed together. */
import { builtOnce, type Common, claim, isShared, memory, PAGE } from "./memory.js";

const CACHE_LINE = 64;

interface Block {
  start: number;
  end: number;
}

/** A thread claims at least so many pages at a time. */
const FEWEST_PAGES = 64;

/** This thread's unused stretches, in order of address. */
let unused: Block[] = [];
/** It has used none of its memory above this, which is therefore zero. */
let highWater = 0;

function take(bytes: number): Block {
  const size = Math.max(1, Math.ceil(bytes / CACHE_LINE)) * CACHE_LINE;
  const gap = unused.find(({ start, end }) => end - start >= size) ?? newGap(size);
  const block = { start: gap.start, end: gap.start + size };
  gap.start = block.end;
  if (block.start < highWater)
    new Uint8Array(memory.buffer, block.start, Math.min(block.end, highWater) - block.start).fill(0);
  highWater = Math.max(highWater, block.end);
  return block;
}

/** A new claim joins the last gap, unless another thread has claimed the pages between. */
function newGap(size: number): Block {
  const pages = Math.max(FEWEST_PAGES, Math.ceil(size / PAGE));
  const start = claim(pages);
  giveBack([{ start, end: start + pages * PAGE }]);
  return unused[unused.length - 1];
}

function giveBack(blocks: Block[]): void {
  const merged: Block[] = [];
  for (const block of [...unused, ...blocks].sort((a, b) => a.start - b.start || a.end - b.end)) {
    const last = merged.at(-1);
    if (last?.end === block.start) last.end = block.end;
    else merged.push(block);
  }
  unused = merged;
}

/** Every kernel call reads several addresses, and an array's own property is far quicker than the built-in getter. */
function addressed<View extends ArrayBufferView>(view: View): View {
  return Object.defineProperty(view, "byteOffset", { value: view.byteOffset });
}

/** Every array starts as zeros, and is followed by zeros up to a whole cache line, which kernels may read. */
export class Arena {
  private blocks: Block[] = [];
  private inner: Arena[] = [];

  /** Threads that share their memory keep the common arrays of an arena that is `ofWholeJob` together. */
  constructor(
    private readonly ofWholeJob: boolean = false,
    private readonly shelf?: Shelf,
  ) {}

  /** What follows from a model's design alone. With a shelf it is made once, and serves each model that has that design. */
  ofDesign<T>(name: string, make: (arena: Arena) => T): T {
    return this.shelf ? this.shelf.take(name, make) : make(this);
  }

  /** An array that is the same on every thread, and is not written to once it has been filled. */
  common(name: Common, length: number, fill: (values: Float64Array) => void): Float64Array {
    if (isShared && this.ofWholeJob) return addressed(builtOnce(name, length, fill));
    const values = this.doubles(length);
    fill(values);
    return values;
  }

  doubles(length: number): Float64Array {
    const start = this.reserve(8 * length);
    return addressed(new Float64Array(memory.buffer, start, length));
  }

  singles(length: number): Float32Array {
    const start = this.reserve(4 * length);
    return addressed(new Float32Array(memory.buffer, start, length));
  }

  integers(length: number): Int32Array {
    const start = this.reserve(4 * length);
    return addressed(new Int32Array(memory.buffer, start, length));
  }

  /** An arena that may be released early, and is released with this one in any case. */
  nested(): Arena {
    this.inner.push(new Arena());
    return this.inner[this.inner.length - 1];
  }

  release(): void {
    for (const arena of this.inner.splice(0)) arena.release();
    giveBack(this.blocks);
    this.blocks = [];
  }

  private reserve(bytes: number): number {
    const block = take(bytes);
    this.blocks.push(block);
    return block.start;
  }
}

/** Holds what one model after another takes from the same design. It must give the bits that making it afresh would. */
export class Shelf {
  private readonly arena: Arena = new Arena();
  private readonly made: Map<string, unknown> = new Map();

  take<T>(name: string, make: (arena: Arena) => T): T {
    if (!this.made.has(name)) this.made.set(name, make(this.arena));
    return this.made.get(name) as T;
  }

  release(): void {
    this.made.clear();
    this.arena.release();
  }
}

/** Runs `work` with an arena that is freed afterwards. */
export function withArena<T>(work: (arena: Arena) => T): T {
  const arena = new Arena();
  try {
    return work(arena);
  } finally {
    arena.release();
  }
}

/** Cuts a vector from an Arena into views of the given length, which kernels take like any other. */
export function partsOf(vector: Float64Array, length: number): Float64Array[] {
  return Array.from({ length: vector.length / length }, (_, i) =>
    addressed(vector.subarray(i * length, (i + 1) * length)),
  );
}
