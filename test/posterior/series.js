// Chains with known properties, and their tallies. reference.R reads the named ones from here.

import { Random } from "#src/math/random.js";
import { mean, range, variance } from "#src/math/statistics.js";
import { BatchSums } from "#src/posterior/batch-sums.js";

/** A stationary AR(1) series with mean 0 and variance 1. */
export function autoregression(length, correlation, random) {
  let x = random.normal();
  return range(length).map(() => {
    x = correlation * x + Math.sqrt(1 - correlation ** 2) * random.normal();
    return x;
  });
}

export function tallyOf(values, capacity = 512) {
  const batches = new BatchSums(1, capacity);
  for (const value of values) {
    batches.advance();
    batches.add(0, value);
  }
  batches.trim();
  const squares = [(values.length - 1) * variance(values)];
  return { batches: batches.state, counts: [values.length], means: [mean(values)], squares };
}

function chainsOf(count, length, correlation, change = (x) => x) {
  const random = new Random("series", count, length, correlation);
  return range(count).map((chain) => autoregression(length, correlation, random).map((x, i) => change(x, chain, i)));
}

export const SERIES = {
  independent: chainsOf(4, 400, 0),
  correlated: chainsOf(4, 500, 0.8),
  antithetic: chainsOf(4, 300, -0.5),
  "one chain": chainsOf(1, 512, 0.5),
  "one chain apart": chainsOf(4, 200, 0.3, (x, chain) => x + Number(chain === 0)),
  drifting: chainsOf(2, 128, 0.3, (x, _, i) => x + i / 50),
  "far from zero": chainsOf(3, 256, 0.6, (x) => 1e6 + x / 100),
  "often zero": chainsOf(4, 400, 0.7, (x) => Math.max(0, x)),
  "long and correlated": chainsOf(4, 5000, 0.9),
  "long, of odd length, one chain apart": chainsOf(4, 3001, 0.5, (x, chain) => x + 0.5 * Number(chain === 0)),
};
