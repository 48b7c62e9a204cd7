/**
 * A kernel density estimate of the points that a rung has visited in warm-up, to serve as an independence proposal. A
 * narrow mode that the ladder finds only now and then is, once found, a single jump away.
 */
import type { Random } from "../../../math/random.js";
import { logSumExp } from "../../../math/special.js";
import { range, sum, variance } from "../../../math/statistics.js";

/** Even, since every other place is dropped when it is reached. */
const CAPACITY = 96;
/** A kernel is as wide as the distances to this many of its nearest neighbours, so each mode gets its own scale. */
const NEIGHBOURS = 3;

export class KernelDensity {
  /** Kernel k has its centre and its reciprocal widths from index k × dimension on. */
  readonly resizable: string[] = ["centres", "sharpness", "logHeights"];
  readonly state: {
    places: Float64Array;
    count: number;
    stride: number;
    offers: number;
    centres: Float64Array;
    sharpness: Float64Array;
    logHeights: Float64Array;
  };
  private readonly terms: Float64Array = new Float64Array(CAPACITY);

  constructor(private readonly dimension: number) {
    const [places, none] = [new Float64Array(CAPACITY * dimension), new Float64Array(0)];
    this.state = { places, count: 0, stride: 1, offers: 0, centres: none, sharpness: none, logHeights: none };
  }

  get isReady(): boolean {
    return this.state.logHeights.length > 0;
  }

  /** Keeps an evenly thinned record of all that is offered. */
  offer(coordinates: Float64Array): void {
    const { state, dimension } = this;
    if (++state.offers % state.stride !== 0) return;
    state.places.set(coordinates, dimension * state.count++);
    if (state.count < CAPACITY) return;
    state.count /= 2;
    state.stride *= 2;
    for (let k = 0; k < state.count; k++) {
      state.places.copyWithin(k * dimension, (2 * k + 1) * dimension, (2 * k + 2) * dimension);
    }
  }

  /** Puts a kernel on each place. */
  retune(): void {
    const { state, dimension } = this;
    if (state.count <= NEIGHBOURS) return;
    const places = range(state.count).map((k) => state.places.subarray(k * dimension, (k + 1) * dimension));
    const spreads = range(dimension).map((j) => variance(places.map((place) => place[j])));
    const kernels = places
      .map((centre) => ({ centre, sharpness: inverseWidthsAt(centre, places, spreads) }))
      .filter(({ sharpness }) => sharpness.every((each) => each > 0 && each < Infinity));
    state.centres = Float64Array.from(kernels.flatMap(({ centre }) => [...centre]));
    state.sharpness = Float64Array.from(kernels.flatMap(({ sharpness }) => sharpness));
    state.logHeights = Float64Array.from(kernels, ({ sharpness }) => sum(sharpness.map(Math.log)));
  }

  draw(out: Float64Array, random: Random): void {
    const { centres, sharpness, logHeights } = this.state;
    const first = this.dimension * random.below(logHeights.length);
    for (let j = 0; j < out.length; j++) out[j] = centres[first + j] + random.normal() / sharpness[first + j];
  }

  /** log Σₖ Πⱼ sₖⱼ exp(−½ sₖⱼ² (xⱼ − cₖⱼ)²), for centres c and reciprocal widths s: the log density less a constant. */
  logDensity(coordinates: Float64Array): number {
    const { dimension, terms } = this;
    const { centres, sharpness, logHeights } = this.state;
    for (let k = 0, at = 0; k < logHeights.length; k++) {
      let squares = 0;
      for (let j = 0; j < dimension; j++, at++) {
        const z = (coordinates[j] - centres[at]) * sharpness[at];
        squares += z * z;
      }
      terms[k] = logHeights[k] - 0.5 * squares;
    }
    return logSumExp(terms, logHeights.length);
  }
}

function inverseWidthsAt(centre: Float64Array, places: Float64Array[], spreads: number[]): number[] {
  const distances = new Float64Array(places.length);
  for (let k = 0; k < places.length; k++) {
    for (let j = 0; j < centre.length; j++) distances[k] += (places[k][j] - centre[j]) ** 2 / spreads[j];
  }
  const reach = distances.toSorted()[NEIGHBOURS];
  const nearest = places.filter((_, k) => distances[k] <= reach);
  return spreads.map((_, j) => Math.sqrt(NEIGHBOURS / sum(nearest.map((place) => (place[j] - centre[j]) ** 2))));
}
