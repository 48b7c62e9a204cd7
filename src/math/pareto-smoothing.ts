/** Pareto-smoothed importance weights (Vehtari, Simpson, Gelman, Yao and Gabry 2024), as R's loo computes them. */
import { sum } from "./statistics.js";

/** Above this shape k, an average under the weights converges too slowly to be trusted. */
export const RELIABLE_SHAPE = 0.7;

const SHORTEST_TAIL = 5;

/** The mean of log(1 - θ x). Factors are multiplied while that is safe, which saves most of the logarithms. */
function meanLog(theta: number, excesses: Float64Array): number {
  let [total, product] = [0, 1];
  for (let i = 0; i < excesses.length; i++) {
    product *= 1 - theta * excesses[i];
    if (product > 1e-100 && product < 1e100) continue;
    total += Math.log(product);
    product = 1;
  }
  return (total + Math.log(product)) / excesses.length;
}

/** Zhang and Stephens's (2009) posterior mean of θ = -k / σ, with k then drawn towards 1/2 as by ten more values. */
function fitGeneralisedPareto(sorted: Float64Array): { shape: number; scale: number } {
  const n = sorted.length;
  const points = 30 + Math.floor(Math.sqrt(n));
  const quartile = sorted[Math.floor(n / 4 + 0.5) - 1];
  const [thetas, heights] = [new Float64Array(points), new Float64Array(points)];
  let highest = Number.NEGATIVE_INFINITY;
  for (let j = 0; j < points; j++) {
    thetas[j] = 1 / sorted[n - 1] + (1 - Math.sqrt(points / (j + 0.5))) / (3 * quartile);
    const k = meanLog(thetas[j], sorted);
    heights[j] = n * (Math.log(-thetas[j] / k) - k - 1);
    highest = Math.max(highest, heights[j]);
  }
  let [moment, total] = [0, 0];
  for (let j = 0; j < points; j++) {
    const weight = Math.exp(heights[j] - highest);
    moment += weight * thetas[j];
    total += weight;
  }
  const k = meanLog(moment / total, sorted);
  return { shape: (n * k + 5) / (n + 10), scale: (-k * total) / moment };
}

/** Rearranges `order` so that its first `count` places hold the largest values (Hoare's selection). */
function selectLargest(order: Int32Array, values: Float64Array, count: number): void {
  for (let from = 0, to = order.length - 1; from < to; ) {
    const pivot = values[order[count - 1]];
    let [i, j] = [from, to];
    while (i <= j) {
      while (values[order[i]] > pivot) i++;
      while (values[order[j]] < pivot) j--;
      if (i > j) break;
      const held = order[i];
      order[i++] = order[j];
      order[j--] = held;
    }
    if (j < count - 1) from = i;
    if (i > count - 1) to = j;
  }
}

/**
 * Replaces the largest weights, in place, by the order statistics expected of a generalised Pareto tail, and returns
 * the tail's shape k. It is infinite where no tail can be fitted, and the weights are then left alone.
 */
export function smoothTail(weights: Float64Array): number {
  const length = Math.ceil(Math.min(0.2 * weights.length, 3 * Math.sqrt(weights.length)));
  if (length < SHORTEST_TAIL || Number.isNaN(sum(weights))) return Number.POSITIVE_INFINITY;
  const order = new Int32Array(weights.length);
  for (let i = 0; i < order.length; i++) order[i] = i;
  selectLargest(order, weights, length + 1);
  const [last, ...tail] = Array.from(order.subarray(0, length + 1)).sort((a, b) => weights[a] - weights[b] || a - b);
  const [cutoff, largest] = [weights[last], weights[tail[length - 1]]];
  const excesses = new Float64Array(length);
  for (let i = 0; i < length; i++) excesses[i] = weights[tail[i]] - cutoff;
  const { shape, scale } = fitGeneralisedPareto(excesses);
  if (!Number.isFinite(shape)) return Number.POSITIVE_INFINITY;
  for (let i = 0; i < length; i++) {
    const excess = (scale * Math.expm1(-shape * Math.log1p(-(i + 0.5) / length))) / shape;
    weights[tail[i]] = Math.min(largest, cutoff + excess);
  }
  return shape;
}

/** Weights of which none is this many times their mean have no tail to speak of, and its fitted shape would be noise. */
const EVEN = 3;

/**
 * Fills `weights` from `power` × `logRatios`, to add up to one. Says whether averages under them can be trusted, and whether
 * they were so even as to need no smoothing.
 */
export function importanceWeights(
  weights: Float64Array,
  logRatios: Float64Array,
  power: number = 1,
): { isReliable: boolean; isEven: boolean } {
  let [highest, total] = [Number.NEGATIVE_INFINITY, 0];
  for (let i = 0; i < weights.length; i++) if (power * logRatios[i] > highest) highest = power * logRatios[i];
  for (let i = 0; i < weights.length; i++) {
    weights[i] = Math.exp(power * logRatios[i] - highest);
    total += weights[i];
  }
  const isEven = weights.length < EVEN * total;
  const isReliable = isEven || smoothTail(weights) <= RELIABLE_SHAPE;
  const share = 1 / (isEven ? total : sum(weights));
  for (let i = 0; i < weights.length; i++) weights[i] *= share;
  return { isReliable, isEven };
}
