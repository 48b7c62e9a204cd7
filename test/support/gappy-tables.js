// Generated tables with gaps, in which a gap is null.
import { Random } from "#src/math/random.js";
import { inverseLogit } from "#src/math/special.js";
import { range } from "#src/math/statistics.js";

/**
 * A trial whose treatment does nothing. The treated are sicker by `imbalance` sds, y = 2 × severity + noise, and severity
 * is unknown in about 40% of the rows, more often where y is high.
 */
export function confoundedTrial({ rows = 300, seed = 1, imbalance = 1, noise = 1 } = {}) {
  const random = new Random("confounded", seed);
  const treated = range(rows).map(() => Number(random.uniform() < 0.5));
  const severity = treated.map((arm) => imbalance * (arm - 0.5) + random.normal());
  const y = severity.map((value) => 2 * value + noise * random.normal());
  const isLost = (row) => random.uniform() < inverseLogit(0.6 * y[row] - 0.6);
  return { y, treated, severity: severity.map((value, row) => (isLost(row) ? null : value)) };
}

/** The same columns, with a share of each predictor's cells lost at random. */
export function withGaps({ y, ...predictors }, share, seed = 1) {
  const random = new Random("lost", seed);
  const lose = (cells) => cells.map((cell) => (random.uniform() < share ? null : cell));
  return { ...Object.fromEntries(Object.entries(predictors).map(([name, cells]) => [name, lose(cells)])), y };
}
