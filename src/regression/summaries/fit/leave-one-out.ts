/**
 * What would have been predicted of each observation without it, by Pareto-smoothed importance sampling from the draws
 * (Vehtari, Gelman and Gabry 2017). Draw s gets the weight wₛ ∝ 1 / p(y | θₛ), and p(y | the rest) = Σ wₛ p(y | θₛ).
 */
import { withArena } from "../../../math/kernels/arena.js";
import { ColumnMatrix } from "../../../math/kernels/column-matrix.js";
import { importanceWeights } from "../../../math/pareto-smoothing.js";
import { logSumExp } from "../../../math/special.js";
import { mean, weightedSum } from "../../../math/statistics.js";
import type { Draw } from "../../../posterior/draws.js";
import { outcomeAt } from "../../design/outcomes.js";
import type { Outcome, Predictive, RowDraws } from "../../families/family.js";
import { paddedLength } from "../../families/likelihood.js";
import type { RegressionModel } from "../../regression-model.js";
import { forEachOf } from "../linear-predictors.js";
import { gappyCellsOn, type WithGapsOf } from "../row-gaps.js";

/** One of a row's observations, which stands for `outcome.frequency` like it. */
export interface LeftOut {
  row: number;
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
function leaveOut(
  predictive: Predictive,
  row: number,
  whole: Outcome,
  draws: RowDraws & { withGapsOf?: WithGapsOf },
  weights: Float64Array,
  isRanked: boolean,
): LeftOut[] {
  const expectations = predictive.expectations(draws);
  const fitted = expectations.map(mean);
  return (predictive.split?.(whole) ?? [whole]).map((outcome) => {
    const logDensities = predictive.logDensities(outcome, draws);
    const { withGapsOf } = draws;
    const marginal = withGapsOf
      ? overGaps(logDensities, (draw) => predictive.logDensities(outcome, { ...draws, eta: withGapsOf(draw) }))
      : logDensities;
    const isReliable = importanceWeights(weights, marginal, -Math.min(1, outcome.frequency));
    const expected = expectations.map((values) => weightedSum(values, weights));
    const residuals = predictive.residuals?.(outcome, draws);
    const residual = residuals ? weightedSum(residuals, weights) : outcome.y - expected[0];
    const logScore = logWeightedSum(logDensities, weights);
    const byDraw = isRanked ? { weights: weights.slice(), expectations: expectations[0].slice() } : NO_DRAWS;
    return { row, outcome, logScore, expected, residual, fitted, isReliable, byDraw };
  });
}

/** `rows` are places among the model's own, in order. */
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
  const cells = gappyCellsOn(
    outline,
    model.table,
    rows.map((row) => outline.rows[row]),
  );
  withArena((arena) => {
    const chosen = {
      layout: model,
      outline,
      matrix:
        rows.length === design.rows
          ? design.matrix
          : new ColumnMatrix(arena, paddedLength(rows.length), 0, { count: design.matrix.width, write }),
      offsets: Float64Array.from(rows, (row) => outcomes.offset[row]),
      groupings: model.groupings.map((each) => each.onRows(rows)),
      gaps: cells && { cells, sweeps: 1 },
    };
    forEachOf(chosen, draws, (place, ofRow) => {
      const row = rows[place];
      leftOut.push(...leaveOut(predictive, row, outcomeAt(outcomes, row), ofRow, weights, isRanked));
    });
  });
  return leftOut;
}
