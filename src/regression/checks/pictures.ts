/** What a failed check saw, in bins, so that no row of the table is shown. */
import { range, sum } from "../../math/statistics.js";
import { figureOf, type Picture } from "../../spec/result.js";
import { type Effects, sumsByGroup } from "./quick-fit/effects.js";
import type { ScoreTests } from "./quick-fit/score-tests.js";
import { times } from "./quick-fit/vectors.js";

const MOST_BINS = 10;
const FEWEST_IN_BIN = 5;
const MOST_GROUPS = 30;

/** Rows in order of `x`, in bins of about equal size. Ties stay together. */
export function binsAlong(x: Float64Array, most: number = MOST_BINS, rows: number[] = range(x.length)): number[][] {
  const order = rows.filter((row) => !Number.isNaN(x[row])).sort((a, b) => x[a] - x[b]);
  const size = Math.max(FEWEST_IN_BIN, order.length / most);
  const bins: number[][] = [[]];
  for (const [i, row] of order.entries()) {
    const isFull = i >= bins.length * size - size / 2 && bins[bins.length - 1].length >= 0.9 * size;
    if (isFull && x[row] !== x[order[i - 1]] && order.length - i >= FEWEST_IN_BIN) bins.push([]);
    bins[bins.length - 1].push(row);
  }
  return bins;
}

function meanOn(values: Float64Array, rows: number[]): number {
  return sum(rows.map((row) => values[row])) / rows.length;
}

/** Scores over their sds, which have mean 0 and about variance 1 under any family. */
export function standardised({ weights, dispersion }: ScoreTests, scores: Float64Array): Float64Array {
  const floor = (0.1 * sum(weights)) / weights.length;
  return scores.map((score, i) => score / Math.sqrt((weights[i] + floor) * dispersion));
}

/** The mean of `values` in bins along `x`, each with its standard error. */
export function binned(x: Float64Array, values: Float64Array, rows?: number[], series?: string): Picture["points"] {
  return binsAlong(x, rows ? MOST_BINS / 2 : MOST_BINS, rows).map((bin) => {
    const centre = meanOn(values, bin);
    const se = Math.sqrt(sum(bin.map((row) => (values[row] - centre) ** 2)) / (bin.length - 1) / bin.length);
    return { x: figureOf(meanOn(x, bin)), y: figureOf(centre), se: figureOf(se), ...(series && { series }) };
  });
}

/** What each group's residuals ask for, in its own standard errors, for an even choice of the groups in order. */
export function byGroup(effects: Effects, tests: ScoreTests, name: string, what: string): Picture {
  const variances = sumsByGroup(effects, effects.z ? times(tests.weights, effects.z) : tests.weights);
  const deviates = sumsByGroup(effects, tests.scores)
    .map((total, j) => total / Math.sqrt(variances[j] * tests.dispersion) || 0)
    .sort();
  const count = Math.min(MOST_GROUPS, deviates.length);
  const points = range(count).map((i) => {
    const rank = Math.round((i * (deviates.length - 1)) / (count - 1));
    return { x: rank + 1, y: figureOf(deviates[rank]), se: 1 };
  });
  return { x: `Groups of ${name}, in order`, y: `${what}, in standard errors`, expected: 0, points };
}
