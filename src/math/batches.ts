/** Sums of several series over consecutive batches. When room runs out, neighbours merge and the batches double. */

/** Batch b of series s is at `sums[b * width + s]`. The last batch may be unfinished. */
interface Batches {
  width: number;
  size: number;
  count: number;
  sums: Float64Array;
}

/** Whether there is a sum for every batch that was begun. */
function isWhole({ width, size, count, sums }: Batches): boolean {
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

  restored(): boolean {
    return isWhole(this.state);
  }

  /** Starts the next observation, in which every series is zero until it is added to. */
  advance(): void {
    const { state, capacity } = this;
    if (state.sums.length === 0) state.sums = new Float64Array(capacity * state.width);
    if (state.count === capacity * state.size) this.double();
    this.open = Math.floor(state.count++ / state.size) * state.width;
  }

  add(series: number, value: number): void {
    this.state.sums[this.open + series] += value;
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
