/** Sums of several series over consecutive batches. When room runs out, neighbours merge and the batches double. */

/** Batch b of series s is at `sums[b * width + s]`. The last batch may be unfinished. */
export interface Batches {
  width: number;
  size: number;
  count: number;
  sums: Float64Array;
}

/** Whether there is a sum for every batch that was begun. */
export function isWhole({ width, size, count, sums }: Batches): boolean {
  return size >= 1 && sums.length >= Math.ceil(count / size) * width;
}

export class BatchSums {
  readonly resizable: string[] = ["sums"];
  readonly state: Batches;
  /** Where the open batch starts in `sums`. */
  private open: number = 0;

  /** `capacity` is even. */
  constructor(
    width: number,
    private readonly capacity: number,
  ) {
    this.state = { width, size: 1, count: 0, sums: new Float64Array(0) };
  }

  /** Makes room for every batch at once, so that a wide model's sums are not copied again as it goes on. */
  reshape({ sums }: Batches): void {
    this.state.sums = new Float64Array(this.capacity * this.state.width).subarray(0, sums?.length);
  }

  restored(): boolean {
    return isWhole(this.state);
  }

  /** Starts the next observation, in which every series is zero until it is added to. */
  advance(): void {
    const { state, capacity } = this;
    if (state.sums.length < capacity * state.width) this.widen();
    if (state.count === capacity * state.size) this.double();
    this.open = Math.floor(state.count++ / state.size) * state.width;
  }

  add(series: number, value: number): void {
    this.state.sums[this.open + series] += value;
  }

  /** Gives up the batches not yet begun, so that they are not saved. */
  trim(): void {
    const { state } = this;
    state.sums = state.sums.subarray(0, Math.ceil(state.count / state.size) * state.width);
  }

  reset(): void {
    Object.assign(this.state, { size: 1, count: 0 });
    this.state.sums.fill(0);
  }

  private widen(): void {
    const { state } = this;
    const { buffer } = state.sums;
    const length = this.capacity * state.width;
    const sums = buffer.byteLength === 8 * length ? new Float64Array(buffer) : new Float64Array(length);
    if (sums.buffer !== buffer) sums.set(state.sums);
    state.sums = sums;
  }

  private double(): void {
    const { width, sums } = this.state;
    for (let batch = 0; batch < this.capacity / 2; batch++) {
      for (let to = batch * width, from = 2 * to, end = to + width; to < end; to++, from++) {
        sums[to] = sums[from] + sums[from + width];
      }
    }
    sums.fill(0, (this.capacity / 2) * width);
    this.state.size *= 2;
  }
}

export function totalOf({ width, size, count, sums }: Batches, series: number): number {
  let total = 0;
  for (let at = series, end = Math.ceil(count / size) * width; at < end; at += width) total += sums[at];
  return total;
}

/** Fills `out` with a series' means over stretches of `stretch` observations, a multiple of the batch size. */
export function batchMeans(batches: Batches, series: number, stretch: number, first: number, out: Float64Array): void {
  const { width, size, sums } = batches;
  const merged = stretch / size;
  let at = first * merged * width + series;
  for (let i = 0; i < out.length; i++) {
    let total = 0;
    for (let part = 0; part < merged; part++, at += width) total += sums[at];
    out[i] = total / stretch;
  }
}
