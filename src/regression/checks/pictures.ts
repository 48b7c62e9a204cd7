/** What a failed check saw, in bins, so that no row of the table is shown. */
import { range, sum } from "../../math/statistics.js";
import { figureOf, type Picture } from "../../spec/result.js";
import { type Effects, sumsByGroup } from "./quick-fit/effects.js";
import type { ScoreTests } from "./quick-fit/score-tests.js";
import type { Predictor } from "./quick-fit/subject.js";
import { times } from "./quick-fit/vectors.js";

type Point = Picture["points"][number];

const MOST_BINS = 10;
const FEWEST_IN_BIN = 5;
const MOST_GROUPS = 30;

/** Rows in order of `x`, in bins of about equal size. Ties stay together. */
export function binsAlong(x: Float64Array, most: number = MOST_BINS, rows: number[] = range(x.length)): number[][] {
  const order = rows.filter((row) => !Number.isNaN(x[row])).sort((a, b) => x[a] - x[b]);
  const size = Math.max(FEWEST_IN_BIN, order.length / most);
  const bins: number[][] = [[]];
  for (const [i, row] of order.entries()) {
    // A long run of ties begins a bin of its own.
    const isRun = x[row] === x[order[i + Math.floor(size)]] && bins[bins.length - 1].length >= FEWEST_IN_BIN;
    const isFull = isRun || bins[bins.length - 1].length >= size;
    if (isFull && bins.length < most && x[row] !== x[order[i - 1]] && order.length - i >= FEWEST_IN_BIN) bins.push([]);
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

function pointOf(x: number, values: Float64Array, rows: number[]): Point {
  const centre = meanOn(values, rows);
  const se = Math.sqrt(sum(rows.map((row) => (values[row] - centre) ** 2)) / (rows.length - 1) / rows.length);
  return { x: figureOf(x), y: figureOf(centre), se: figureOf(se) };
}

/** The mean of `values` in bins along `x`, each with its standard error. */
export function binned(x: Float64Array, values: Float64Array, rows?: number[]): Point[] {
  return binsAlong(x, rows ? MOST_BINS / 2 : MOST_BINS, rows).map((bin) => pointOf(meanOn(x, bin), values, bin));
}

/** The rows of each value of a factor, in order. */
export function levelsOf(
  { values, levels }: Predictor,
  rows: number[] = range(values.length),
): { level: string; rows: number[] }[] {
  return [...new Set(values)]
    .filter(Number.isFinite)
    .sort((a, b) => a - b)
    .map((value) => ({ level: levels?.[value] ?? String(value), rows: rows.filter((row) => values[row] === value) }));
}

/** As `binned` along a predictor, with a point for each level of a factor. */
export function along(predictor: Predictor, values: Float64Array, rows?: number[]): Point[] {
  if (!predictor.isFactor) return binned(predictor.values, values, rows);
  return levelsOf(predictor, rows).flatMap(({ level, rows: own }, place) =>
    own.length < FEWEST_IN_BIN ? [] : { ...pointOf(place + 1, values, own), level },
  );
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
  return { x: `Groups of ${name}, lowest first`, y: `${what} / its se`, expected: 0, points };
}
