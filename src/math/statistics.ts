/** Plain summaries of a list of numbers. */

type Numbers = Float64Array | readonly number[];

export function sum(values: Numbers): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function sumOfSquares(values: Numbers): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * values[i];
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

/** 0, 1, ..., count - 1 */
export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}
