/** Plain summaries of a list of numbers. */

import { tailQuantiles } from "./order-statistics.js";

type Numbers = Float64Array | readonly number[];

// A loop that has met many kinds of array runs ten times as slowly, so typed arrays have loops of their own.
function sumOfDoubles(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

function productOfDoubles(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function sum(values: Numbers): number {
  if (values instanceof Float64Array) return sumOfDoubles(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function sumOfSquares(values: Numbers): number {
  return innerProduct(values, values);
}

/** For arrays outside the kernels' memory. */
export function innerProduct(a: Numbers, b: Numbers): number {
  if (a instanceof Float64Array && b instanceof Float64Array) return productOfDoubles(a, b);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function mean(values: Numbers): number {
  return sum(values) / values.length;
}

/** With divisor n - 1. */
export function variance(values: Numbers): number {
  const centre = mean(values);
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - centre) ** 2;
  return squares / (values.length - 1);
}

/** Interpolates between order statistics, as R does by default. */
export function quantileOfSorted(sorted: Numbers, probability: number): number {
  const rank = (sorted.length - 1) * probability;
  const below = sorted[Math.floor(rank)];
  const above = sorted[Math.ceil(rank)];
  return above === below ? below : below + (rank - Math.floor(rank)) * (above - below);
}

export const TAILS: readonly number[] = [0.025, 0.975];

/** The central 95% interval. */
export function centralInterval(values: Float64Array): number[] {
  const selected = tailQuantiles(values, TAILS);
  if (selected) return selected;
  const sorted = values.toSorted();
  return TAILS.map((tail) => quantileOfSorted(sorted, tail));
}

/** The sum, mean and variance of the values written out as often as their frequencies say. */
export function weightedSum(values: Numbers, frequencies: Numbers): number {
  return innerProduct(values, frequencies);
}

export function weightedMean(values: Numbers, frequencies: Numbers): number {
  return weightedSum(values, frequencies) / sum(frequencies);
}

export function weightedVariance(values: Numbers, frequencies: Numbers): number {
  return weightedMoments(values, frequencies).variance;
}

/** Both sums share a pass, since every column of a table comes through here. */
export function weightedMoments(values: Numbers, frequencies: Numbers): { mean: number; variance: number } {
  let total = 0;
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    total += values[i] * frequencies[i];
    count += frequencies[i];
  }
  const centre = total / count;
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += frequencies[i] * ((values[i] - centre) * (values[i] - centre));
  return { mean: centre, variance: squares / (count - 1) };
}

/** As `quantileOfSorted`, of the values written out. Each value fills a stretch of ranks as long as its frequency. */
export function weightedQuantiles(values: Numbers, frequencies: Numbers, probabilities: readonly number[]): number[] {
  const order = range(values.length).sort((a, b) => values[a] - values[b]);
  return probabilities.map((probability) => {
    const rank = (sum(frequencies) - 1) * probability;
    let [end, total] = [0, 0];
    for (const i of order) {
      end += frequencies[i];
      total += values[i] * Math.max(0, Math.min(end, rank + 1) - Math.max(end - frequencies[i], rank));
    }
    return total;
  });
}

/** 0, 1, ..., count - 1 */
export function range(count: number): number[] {
  const numbers: number[] = [];
  for (let i = 0; i + 1 <= count; i++) numbers.push(i);
  return numbers;
}
