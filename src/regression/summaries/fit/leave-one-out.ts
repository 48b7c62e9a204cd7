/**
 * What would have been predicted of each observation without it, by Pareto-smoothed importance sampling from the draws
 * (Vehtari, Gelman and Gabry 2017). Draw s gets the weight wₛ ∝ 1 / p(y | θₛ), and p(y | the rest) = Σ wₛ p(y | θₛ).
 */
import { withArena } from "../../../math/kernels/arena.js";
import { ColumnMatrix } from "../../../math/kernels/column-matrix.js";
import { importanceWeights } from "../../../math/pareto-smoothing.js";
import { logSumExp } from "../../../math/special.js";
import { mean, range, sum, weightedSum } from "../../../math/statistics.js";
import type { Draw } from "../../../posterior/draws.js";
import { outcomeAt, someOutcomes } from "../../design/outcomes.js";
import type { Outcome } from "../../families/family.js";
import { paddedLength } from "../../families/likelihood.js";
import type { RegressionModel } from "../../regression-model.js";
import { forEachOf } from "../linear-predictors.js";
import { gappyCellsOn } from "../row-gaps.js";
import { type Scored, scoring } from "../scored-rows.js";

/** One of a row's observations, which stands for `outcome.frequency` like it. */
export interface LeftOut {
  row: number;
  /** What was left out as one: the row, or the first of its matched set, and how many observations that was. */
  leader: number;
  observations: number;
  outcome: Outcome;
  logScore: number;
  expected: number[];
  residual: number;
  /** The expectations with the observation in. Unlike `expected`, they are the same for rows with the same predictors. */
  fitted: number[];
  isReliable: boolean;
  /** The importance weights and the first expectation. They are empty unless observations are ranked. */
  byDraw: { weights: Float64Array; expectations: Float64Array };
}

const GAP_VALUES = 6;
const NO_DRAWS = { weights: new Float64Array(0), expectations: new Float64Array(0) };

/** log Σ w exp(values) */
function logWeightedSum(values: Float64Array, weights: Float64Array): number {
  let [highest, total] = [Number.NEGATIVE_INFINITY, 0];
  for (let i = 0; i < values.length; i++) if (values[i] > highest) highest = values[i];
  for (let i = 0; i < values.length; i++) total += weights[i] * Math.exp(values[i] - highest);
  return highest + Math.log(total);
}

/** The same where each w is in proportion to 1 / exp(value), so that all the terms equal that of the largest w. */
function logHarmonicMean(values: Float64Array, weights: Float64Array): number {
  let lowest = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[lowest]) lowest = i;
  return values[lowest] + Math.log(values.length * weights[lowest]);
}

/**
 * log p(y | θₛ) for a row with gaps, less a constant. A draw's density at its own values x for them is too noisy to divide
 * by, so a few of those are chosen in proportion to it, which makes them draws from p(x | y), and every θₛ is tried on each.
 */
function overGaps(logDensities: Float64Array, withGapsOf: (draw: number) => Float64Array): Float64Array {
  const [total, averages] = [logSumExp(logDensities), new Float64Array(logDensities.length)];
  let [draw, reached] = [0, Math.exp(logDensities[0] - total)];
  for (let chosen = 0; chosen < GAP_VALUES; chosen++) {
    while (reached < (chosen + 0.5) / GAP_VALUES) reached += Math.exp(logDensities[++draw] - total);
    const tried = withGapsOf(draw);
    const ofValues = logSumExp(tried);
    for (let s = 0; s < tried.length; s++) averages[s] += Math.exp(tried[s] - ofValues);
  }
  return averages.map((average) => Math.log(Math.max(average, Number.MIN_VALUE)));
}

/** A row that stands for less than one observation is left out whole. */
function leaveOut(scored: Scored, weights: Float64Array, isRanked: boolean): Omit<LeftOut, "row" | "leader"> {
  const { outcome, expectations, logDensities, observations, residuals, withGapsOf } = scored;
  const marginal = withGapsOf ? overGaps(logDensities, withGapsOf) : logDensities;
  const { isReliable, isEven } = importanceWeights(weights, marginal, -Math.min(1, outcome.frequency));
  const [fitted, expected] = [expectations.map(mean), expectations.map((values) => weightedSum(values, weights))];
  const residual = residuals ? weightedSum(residuals, weights) : outcome.y - expected[0];
  const isHarmonic = !withGapsOf && outcome.frequency >= 1 && isEven;
  const logScore = (isHarmonic ? logHarmonicMean : logWeightedSum)(logDensities, weights) / observations;
  const byDraw = isRanked ? { weights: weights.slice(), expectations: expectations[0].slice() } : NO_DRAWS;
  return { outcome, observations, logScore, expected, residual, fitted, isReliable, byDraw };
}

/** How many observations could be left out. A beta-binomial row's trials depend on each other, and are one. */
export function separateObservations({ outline, outcomes, family, observations }: RegressionModel): number {
  const split = outcomes.trials && family.predictive(outline).split;
  if (!split) return observations;
  const countIn = (row: number): number => sum(split(outcomeAt(outcomes, row)).map(({ frequency }) => frequency));
  return sum(range(outcomes.y.length).map(countIn));
}

/** `rows` are places among the model's own, with a matched set's side by side. */
export function leaveOneOut(
  model: RegressionModel,
  draws: Draw[],
  rows: Int32Array,
  isRanked: boolean = false,
): LeftOut[] {
  const { outline, design, outcomes, family } = model;
  const [predictive, weights] = [family.predictive(outline), new Float64Array(draws.length)];
  const write = (column: number, out: Float64Array): void => {
    const all = design.column(column);
    for (let place = 0; place < rows.length; place++) out[place] = all[rows[place]];
  };
  const leftOut: LeftOut[] = [];
  const cells =
    model.gappyTable &&
    gappyCellsOn(
      outline,
      model.gappyTable,
      rows.map((row) => outline.rows[row]),
    );
  withArena((arena) => {
    const chosen = {
      layout: model,
      outline,
      matrix:
        rows.length === design.rows && rows.every((row, place) => row === place)
          ? design.matrix
          : new ColumnMatrix(arena, paddedLength(rows.length), 0, { count: design.matrix.width, write }),
      offsets: Float64Array.from(rows, (row) => outcomes.offset[row]),
      groupings: model.groupings.map((each) => each.onRows(rows)),
      gaps: cells && { cells, sweeps: 1 },
    };
    const visit = scoring(predictive, someOutcomes(outcomes, [...rows]), (place, scored, leader) => {
      for (const each of scored)
        leftOut.push({ row: rows[place], leader: rows[leader], ...leaveOut(each, weights, isRanked) });
    });
    forEachOf(chosen, draws, visit);
  });
  return leftOut;
}
