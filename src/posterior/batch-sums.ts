/**
 * Each quantity's sums over consecutive batches of iterations. When room runs out, neighbours merge and the batches double.
 * Most of a wide model's quantities are zero most of the time, so only the sums that were added to are kept.
 */

/**
 * The sum of quantity q in batch b has the place `b * width + q`. The entries are in order of quantity, and then of batch.
 * The last batch may be unfinished.
 */
export interface Batches {
  width: number;
  size: number;
  count: number;
  places: Int32Array;
  values: Float64Array;
}

type Entries = Pick<Batches, "places" | "values">;

const FIRST_ROOM = 1024;

/** Quantity q has the entries from `starts[q]` up to `starts[q + 1]`, once they are in order. */
export function startsOf({ width, places }: Pick<Batches, "width" | "places">): Int32Array {
  const starts = new Int32Array(width + 1);
  for (let entry = 0; entry < places.length; entry++) starts[(places[entry] % width) + 1]++;
  for (let quantity = 0; quantity < width; quantity++) starts[quantity + 1] += starts[quantity];
  return starts;
}

/** A counting sort, which keeps each quantity's entries in their order. */
export function byQuantity(width: number, { places, values }: Entries): Entries {
  const next = startsOf({ width, places });
  const sorted = { places: new Int32Array(places.length), values: new Float64Array(places.length) };
  for (let entry = 0; entry < places.length; entry++) {
    const to = next[places[entry] % width]++;
    sorted.places[to] = places[entry];
    sorted.values[to] = values[entry];
  }
  return sorted;
}

export class BatchSums {
  readonly resizable: string[] = ["places", "values"];
  /** Until it is trimmed it has spare room, and only the entries of any one quantity are in order. */
  readonly state: Batches;
  private used: number = 0;
  /** By quantity: its last entry, or -1. */
  private readonly latest: Int32Array;
  /** The place of the open batch's first quantity. */
  private open: number = 0;

  /** `capacity` is the most batches, and is even. */
  constructor(
    width: number,
    private readonly capacity: number,
  ) {
    this.state = { width, size: 1, count: 0, places: new Int32Array(0), values: new Float64Array(0) };
    this.latest = new Int32Array(width).fill(-1);
  }

  restored(): boolean {
    const { width, places } = this.state;
    this.used = places.length;
    this.latest.fill(-1);
    for (let entry = 0; entry < places.length; entry++) this.latest[places[entry] % width] = entry;
    return width === this.latest.length;
  }

  /** Starts the next iteration, in which every quantity is zero until it is added to. */
  advance(): void {
    const { state } = this;
    if (state.count === this.capacity * state.size) this.double();
    this.open = Math.floor(state.count++ / state.size) * state.width;
  }

  add(quantity: number, value: number): void {
    this.addAt(this.open + quantity, quantity, value);
  }

  /** Puts the state in the form that is saved, which does not depend on where the chain has paused before. */
  trim(): void {
    const { state } = this;
    const { places, values } = state;
    let kept = 0;
    for (let entry = 0; entry < this.used; entry++) {
      places[kept] = places[entry];
      values[kept] = values[entry];
      if (values[kept] !== 0) kept++;
    }
    const entries = { places: places.subarray(0, kept), values: values.subarray(0, kept) };
    Object.assign(state, byQuantity(state.width, entries));
    this.restored();
  }

  reset(): void {
    Object.assign(this.state, { size: 1, count: 0 });
    this.empty();
  }

  private empty(): void {
    this.used = 0;
    this.latest.fill(-1);
  }

  private addAt(place: number, quantity: number, value: number): void {
    const { state } = this;
    const entry = this.latest[quantity];
    if (entry >= 0 && state.places[entry] === place) {
      state.values[entry] += value;
      return;
    }
    if (this.used === state.places.length) this.grow();
    state.places[this.used] = place;
    state.values[this.used] = value;
    this.latest[quantity] = this.used++;
  }

  private grow(): void {
    const { state } = this;
    const room = Math.max(this.used + 1, Math.min(FIRST_ROOM + 2 * this.used, this.capacity * state.width));
    const [places, values] = [new Int32Array(room), new Float64Array(room)];
    places.set(state.places);
    values.set(state.values);
    Object.assign(state, { places, values });
  }

  /** In place, since an entry is never written after the one that is being read. */
  private double(): void {
    const { used, state } = this;
    const { width, places, values } = state;
    this.empty();
    for (let entry = 0; entry < used; entry++) {
      const batch = (places[entry] / width) | 0;
      const quantity = places[entry] - batch * width;
      this.addAt((batch >> 1) * width + quantity, quantity, values[entry]);
    }
    state.size *= 2;
  }
}
