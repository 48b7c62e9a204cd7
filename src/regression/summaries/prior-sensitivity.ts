/**
 * Whether the prior decides the conclusions. A draw's weight is the density of its coefficients under a prior c times as
 * wide, over that under the prior that was used, as in Kallioinen, Paananen, Bürkner and Vehtari (2024).
 */
import { importanceWeights } from "../../math/pareto-smoothing.js";
import { clamp } from "../../math/special.js";
import { mean, sumOfSquares } from "../../math/statistics.js";
import { FIRST_PARAMETER, firstIndicator } from "../../models/observation.js";
import type { Draw, Draws } from "../../posterior/draws.js";
import type { Result, Sensitivity } from "../../spec/result.js";
import type { LearntScale, Position } from "../priors/slab.js";
import type { RegressionModel } from "../regression-model.js";
import { Equation } from "./equation.js";

type Findings = Pick<Result, "variables" | "parameters">;

const MULTIPLES = [0.5, 2];
const THRESHOLDS = [0.5, 0.95];
/** A probability that crosses a threshold by moving less than this was on it all along. */
const LEAST_SHIFT = 0.02;
/** A coefficient is named if it would move by this many of its sds. */
const LEAST_MOVE = 0.5;
const FEWEST_EFFECTIVE = 100;
/** Every job pays for this, so the draws that are used hold about so many values, within bounds. */
const ENTRIES = 60_000;
const DRAWS = { fewest: 512, most: 2048 };
/** The integrand is followed until it has fallen by this much, in logarithms. */
const NEGLIGIBLE = 10;
const MOST_NODES = 400;

/**
 * log ∫ prior(s / c) / c × s^-count exp(-squares / 2s²) ds, less a constant, by the trapezoid rule in u = log s, in which
 * the integrand is log-concave. It starts where the second factor peaks, with steps of about that factor's sd.
 */
function logMarginal({ logPrior }: LearntScale, count: number, squares: number, multiple: number): number {
  const [start, step] = [0.5 * Math.log(squares / count), Math.min(0.4, 1 / Math.sqrt(2 * count))];
  const heightAt = (u: number): number => {
    const s = Math.exp(u);
    return logPrior(s / multiple) - (count - 1) * u - squares / (2 * s * s);
  };
  let [highest, total] = [heightAt(start), 1];
  for (const direction of [-step, step]) {
    for (let node = 1, height = Infinity; node < MOST_NODES && height > highest - NEGLIGIBLE; node++) {
      height = heightAt(start + node * direction);
      total = height > highest ? 1 + total * Math.exp(highest - height) : total + Math.exp(height - highest);
      highest = Math.max(highest, height);
    }
  }
  return highest + Math.log(total / multiple);
}

/** Moves `position` to a draw's slopes, on the working scale. */
function positionReader(model: RegressionModel): (draw: Draw) => Position {
  const { outline, likelihood, predictors, termOf } = model;
  const { scale } = outline.response;
  const [equation, line] = [new Equation(model, outline), new Float64Array(predictors)];
  const coefficients = new Float64Array(model.width);
  return (draw: Draw): Position => {
    const { count, columns, slopes, others } = equation.read(draw);
    const terms: number[] = [];
    for (let i = 0; i < count; i++) {
      const column = columns[i] * predictors;
      const first = model.predictorOf[termOf[column]];
      for (let p = 0; p < predictors; p++) line[p] = slopes[first + p][i] / (first > 0 ? 1 : scale);
      likelihood.fromContrast?.(line);
      for (let p = 0; p < predictors; p++) coefficients[column + p] = line[p];
      if (column === model.firstColumn[termOf[column]]) terms.push(termOf[column]);
    }
    return { terms, coefficients, noiseVariance: model.family.hasNoise ? (others[0] / scale) ** 2 : 1 };
  };
}

/** For each multiple, each draw's log weight. Draws do not hold the learnt scales, so those are integrated out. */
function logRatiosOf(model: RegressionModel, draws: Draw[]): Float64Array[] {
  const { fixed, learnt } = model.slab;
  const [positionOf, logRatios] = [positionReader(model), MULTIPLES.map(() => new Float64Array(draws.length))];
  draws.forEach((draw, d) => {
    const position = positionOf(draw);
    if (fixed) {
      const { count, squares } = fixed.evidence(position);
      for (const [m, c] of MULTIPLES.entries())
        logRatios[m][d] = -count * Math.log(c) - (squares / (2 * fixed.initial ** 2)) * (1 / (c * c) - 1);
    }
    for (const scale of learnt) {
      const { count, squares } = scale.evidence(position);
      if (!(squares > 0)) continue;
      const used = logMarginal(scale, count, squares, 1);
      for (const [m, c] of MULTIPLES.entries()) logRatios[m][d] += logMarginal(scale, count, squares, c) - used;
    }
  });
  return logRatios;
}

/** Each quantity's weighted sum. */
function totalsOf(draws: Draw[], weights: Float64Array, quantities: number): Float64Array {
  const totals = new Float64Array(quantities);
  draws.forEach(({ indices, values }, d) => {
    for (let at = 0; at < indices.length; at++) totals[indices[at]] += weights[d] * values[at];
  });
  return totals;
}

/** What the weights change in these draws is added to the result's own figures, which rest on many more. */
function changesIn(
  { outline }: RegressionModel,
  findings: Findings,
  plain: Float64Array,
  tilted: Float64Array,
): Omit<Sensitivity, "scale"> {
  const first = firstIndicator(outline);
  const variables: NonNullable<Sensitivity["variables"]> = [];
  let largestShift = 0;
  findings.variables.forEach(({ name, inclusion }, v) => {
    const shift = tilted[first + v] - plain[first + v];
    largestShift = Math.max(largestShift, Math.abs(shift));
    if (Math.abs(shift) < LEAST_SHIFT) return;
    const probability = clamp(inclusion.probability + shift, 0, 1);
    if (THRESHOLDS.some((bound) => probability >= bound !== inclusion.probability >= bound))
      variables.push({ name, probability });
  });
  const parameters = findings.parameters.flatMap(({ name, ifIncluded }, i) => {
    const v = outline.variableOf[i];
    if (!ifIncluded?.sd || ifIncluded.mean === null || findings.variables[v].inclusion.probability < 0.5) return [];
    const move = tilted[FIRST_PARAMETER + i] / tilted[first + v] - plain[FIRST_PARAMETER + i] / plain[first + v];
    return Math.abs(move) > LEAST_MOVE * ifIncluded.sd ? { name, mean: ifIncluded.mean + move } : [];
  });
  return { largestShift, variables, parameters };
}

export function describeSensitivity(
  model: RegressionModel,
  stored: Draws,
  findings: Findings,
): Pick<Result, "priorSensitivity"> {
  if (model.variables.length === 0) return {};
  const entries = mean(
    stored.chains.filter(({ count }) => count > 0).map(({ ends, count }) => ends[count - 1] / count),
  );
  const draws = stored.thinnedTo(clamp(ENTRIES / entries, DRAWS.fewest, DRAWS.most));
  const quantities = firstIndicator(model.outline) + model.variables.length;
  const weights = new Float64Array(draws.length).fill(1 / draws.length);
  const plain = totalsOf(draws, weights, quantities);
  return {
    priorSensitivity: logRatiosOf(model, draws).map((logRatios, m) => {
      const canTell = importanceWeights(weights, logRatios).isReliable && 1 / sumOfSquares(weights) >= FEWEST_EFFECTIVE;
      const changes = canTell
        ? changesIn(model, findings, plain, totalsOf(draws, weights, quantities))
        : { largestShift: null, variables: null, parameters: null };
      return { scale: MULTIPLES[m], ...changes };
    }),
  };
}
