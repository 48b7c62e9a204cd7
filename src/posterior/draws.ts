/** A bounded, evenly thinned record of each chain's draws, kept sparse, and a view of all chains' together. */
import type { SparseVector } from "../models/observation.js";

/** Draw d holds the entries from `ends[d - 1]` up to `ends[d]`, and was made at iteration (d + 1) × `stride`. */
export interface StoredDraws {
  stride: number;
  count: number;
  ends: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

const FIRST_ROOM = 1024;

export class DrawStore {
  readonly state: StoredDraws;

  /** `capacity` is even. When it is passed, every other draw is dropped. */
  constructor(
    private readonly capacity: number,
    stride: number,
  ) {
    const [ends, indices] = [new Int32Array(capacity), new Int32Array(FIRST_ROOM)];
    this.state = { stride, count: 0, ends, indices, values: new Float64Array(FIRST_ROOM) };
  }

  /** Iterations count from 1. */
  offer(iteration: number, draw: SparseVector): void {
    const { state } = this;
    if (iteration % state.stride === 0 && state.count === this.capacity) this.thin();
    if (iteration % state.stride !== 0) return;
    const start = this.used;
    if (start + draw.count > state.values.length) this.resize(2 * (start + draw.count));
    const { indices, values } = state;
    for (let i = 0; i < draw.count; i++) {
      indices[start + i] = draw.indices[i];
      values[start + i] = draw.values[i];
    }
    state.ends[state.count++] = start + draw.count;
  }

  /** Gives up spare room, so that it is not saved. */
  trim(): void {
    this.state.indices = this.state.indices.subarray(0, this.used);
    this.state.values = this.state.values.subarray(0, this.used);
  }

  private get used(): number {
    return this.state.count > 0 ? this.state.ends[this.state.count - 1] : 0;
  }

  private resize(room: number): void {
    const { state } = this;
    const { indices, values } = state;
    state.indices = new Int32Array(room);
    state.values = new Float64Array(room);
    state.indices.set(indices);
    state.values.set(values);
  }

  private thin(): void {
    const { state } = this;
    const { ends, indices, values } = state;
    let used = 0;
    for (let draw = 1; draw < state.count; draw += 2) {
      const start = ends[draw - 1];
      indices.copyWithin(used, start, ends[draw]);
      values.copyWithin(used, start, ends[draw]);
      used += ends[draw] - start;
      ends[draw >> 1] = used;
    }
    state.count /= 2;
    state.stride *= 2;
    ends.fill(0, state.count);
  }
}

/** The quantities that are not zero in one draw. */
export interface Draw {
  chain: number;
  iteration: number;
  indices: Int32Array;
  values: Float64Array;
}

export class Draws implements Iterable<Draw> {
  readonly count: number;

  constructor(readonly chains: StoredDraws[]) {
    this.count = chains.reduce((total, { count }) => total + count, 0);
  }

  *[Symbol.iterator](): Iterator<Draw> {
    for (const [chain, { stride, count, ends, indices, values }] of this.chains.entries()) {
      for (let draw = 0, start = 0; draw < count; start = ends[draw++]) {
        const end = ends[draw];
        yield {
          chain,
          iteration: (draw + 1) * stride,
          indices: indices.subarray(start, end),
          values: values.subarray(start, end),
        };
      }
    }
  }

  /** One quantity's value in every draw, chain after chain. */
  column(quantity: number): Float64Array {
    const column = new Float64Array(this.count);
    this.forEachEntry((draw, index, value) => {
      if (index === quantity) column[draw] = value;
    });
    return column;
  }

  /** The quick way through every value that is not zero. Draws are numbered from 0 across the chains. */
  forEachEntry(visit: (draw: number, quantity: number, value: number) => void): void {
    let number = 0;
    for (const { count, ends, indices, values } of this.chains) {
      for (let draw = 0, at = 0; draw < count; draw++, number++) {
        for (; at < ends[draw]; at++) visit(number, indices[at], values[at]);
      }
    }
  }
}
