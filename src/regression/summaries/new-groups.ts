/** Prediction for a row of a group that was not fitted. In each draw its effects add a normal(0, zᵀΣz) value to η. */
import { LRUCache } from "lru-cache";
import { invert, normalCumulative } from "../../math/cumulative.js";
import { mean, range } from "../../math/statistics.js";
import type { Prediction } from "../../spec/result.js";
import type { Predictive, RowDraws } from "../families/family.js";
import type { RandomEffects } from "../terms/random-effects.js";

export interface GroupDraws extends RowDraws {
  /** For a row of a new group, by draw: the first predictor without the new effects, and their sd. */
  newGroup?: { centres: Float64Array; sds: Float64Array };
}

/** The trapezoid rule's step and reach, in sds. It integrates exp(sx) φ(x) to a relative 10⁻⁵, whatever s is. */
const RULE = { step: 1.25, reach: 5, farthest: 30 };

const knownScores = new LRUCache<string, Float64Array[]>({ max: 16 });

/** By draw, the entries of Σ on and above its diagonal that need not be zero. Each is doubled if it is above. */
export function covariancesOf(
  grouping: RandomEffects,
  reported: number[][],
  first: number,
): { a: number; b: number; values: Float64Array }[] {
  const { width, pairs } = grouping;
  const sdOf = (draw: number[], column: number): number => draw[first + column] * grouping.scaleOf(column);
  return [...range(width).map((column) => [column, column]), ...pairs].map(([a, b], i) => {
    const ofDraw = (draw: number[]): number => (i < width ? 1 : 2 * draw[first + i]) * sdOf(draw, a) * sdOf(draw, b);
    return { a, b, values: new Float64Array(reported.map(ofDraw)) };
  });
}

/** Evenly spaced quantiles of the standard normal, in the order of an irrational number's multiples. */
function spreadScores(quantiles: number[], step: number): Float64Array {
  const scores = new Float64Array(quantiles.length);
  const order = range(quantiles.length).sort((a, b) => ((a * step) % 1) - ((b * step) % 1));
  for (const [rank, draw] of order.entries()) scores[draw] = quantiles[rank];
  return scores;
}

/**
 * By predictor and then by draw: standard normal values, spread evenly both alone and together. Several predictors are
 * differences from a first class, where each class has an effect of its own with half the variance.
 */
export function normalScores(draws: number, predictors: number): Float64Array[] {
  const key = `${draws} ${predictors}`;
  const scores = knownScores.get(key) ?? newScores(draws, predictors);
  knownScores.set(key, scores);
  return scores;
}

function newScores(draws: number, predictors: number): Float64Array[] {
  const search = { from: 0, step: 1, resolution: 1e-6 };
  const quantiles = range(draws).map((rank) => invert(normalCumulative, (rank + 0.5) / draws, search));
  const primes: number[] = [];
  for (let next = 2; primes.length <= predictors; next++)
    if (primes.every((prime) => next % prime > 0)) primes.push(next);
  const [first, ...others] = primes.map((prime) => spreadScores(quantiles, Math.sqrt(prime)));
  return predictors === 1
    ? [first]
    : others.map((own) => own.map((score, draw) => Math.SQRT1_2 * (score - first[draw])));
}

export function addScaled(out: Float64Array, values: Float64Array, scale: number): void {
  for (let draw = 0; draw < out.length; draw++) out[draw] += scale * values[draw];
}

/** In each draw, a row's figures averaged over any new effects. Under a log link an integrand peaks at x = the sd. */
export function integrated(figuresOf: (draws: RowDraws) => Float64Array[]): (draws: GroupDraws) => Float64Array[] {
  return (draws: GroupDraws): Float64Array[] => {
    if (!draws.newGroup) return figuresOf(draws);
    const { centres, sds } = draws.newGroup;
    const [totals, shifted] = [[] as Float64Array[], new Float64Array(sds.length)];
    let widest = 0;
    for (let draw = 0; draw < sds.length; draw++) widest = Math.max(widest, sds[draw]);
    const at = { ...draws, eta: draws.eta.with(0, shifted) };
    let weights = 0;
    for (let x = -RULE.reach; x <= RULE.reach + Math.min(widest, RULE.farthest); x += RULE.step) {
      const weight = Math.exp((-x * x) / 2);
      shifted.set(centres);
      addScaled(shifted, sds, x);
      for (const [figure, values] of figuresOf(at).entries()) {
        totals[figure] ??= new Float64Array(sds.length);
        addScaled(totals[figure], values, weight);
      }
      weights += weight;
    }
    for (const total of totals) for (let draw = 0; draw < total.length; draw++) total[draw] /= weights;
    return totals;
  };
}

/**
 * One value of the new effects in each draw serves for intervals and for probabilities. It does not serve for a mean that
 * has no bound, most of which may come from effects too rare to be among a thousand, so that is integrated. If the mean
 * `isLinear` in η, the effects leave it as it is.
 */
export function overNewGroups(predictive: Predictive, isLinear: boolean = false): Predictive {
  if (predictive.classes) return predictive;
  const expectations = integrated(predictive.expectations);
  return {
    ...predictive,
    expectations,
    predict(draws: GroupDraws, hasIntervals?: boolean): Prediction {
      const prediction = predictive.predict(draws, hasIntervals);
      if (!draws.newGroup || !("mean" in prediction)) return prediction;
      const average = mean(isLinear ? draws.newGroup.centres : expectations(draws)[0]);
      if (Number.isFinite(average)) return { ...prediction, mean: average };
      return { error: "The groups differ so much that a new group's mean overflows." };
    },
  };
}
