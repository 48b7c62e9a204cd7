/** Prediction for independent rows, compiled from their distribution. */

import { overDraws } from "../../expression/rows/over-draws.js";
import { type Guess, invert, invertNear } from "../../math/cumulative.js";
import { normalMixtureQuantile } from "../../math/normal-mixture-quantile.js";
import { centralInterval, mean, TAILS } from "../../math/statistics.js";
import { figureOf, type Prediction } from "../../spec/result.js";
import type { Outcome } from "../design/outcomes.js";
import type { Distribution } from "./distribution.js";
import type { Errors, Predictive, RowDraws } from "./family.js";
import { NORMAL } from "./measurements.js";

/** The predictive distribution function is smooth in the draws, so fewer of them serve for it. */
const PREDICTIVE_DRAWS = 512;
/** An interval's ends are found to this share of the spread. */
const RESOLUTION = 1 / 1024;

const NORMAL_QUANTILE = 1.96;

/** A formula's value in each draw. An answer that `isFleeting` lasts only until the next formula is worked out. */
type Compiled = (draws: RowDraws, row?: Partial<Outcome>, isFleeting?: boolean) => Float64Array;

export function summarise(values: Float64Array, hasInterval: boolean = true): Prediction {
  const centre = mean(values);
  if (!Number.isFinite(centre)) return { error: "The row is so far from the fitted data that its mean overflows." };
  return { mean: centre, interval: hasInterval ? centralInterval(values).map(figureOf) : [] };
}

function thinned({ eta, own }: RowDraws): RowDraws {
  const stride = Math.ceil(eta[0].length / PREDICTIVE_DRAWS);
  const thin = (values: Float64Array): Float64Array => {
    const out = new Float64Array(Math.ceil(values.length / stride));
    for (let i = 0; i < out.length; i++) out[i] = values[i * stride];
    return out;
  };
  return { eta: eta.map(thin), own: own.map(thin) };
}

/** For normal noise, starting from one normal of the same mean and variance. Nothing, if the search does not settle. */
function normalEnds({ eta: [centres], own: [sigmas] }: RowDraws): number[] | undefined {
  const stride = Math.ceil(centres.length / PREDICTIVE_DRAWS);
  const [count, origin] = [Math.ceil(centres.length / stride), centres[0]];
  let total = 0;
  let squares = 0;
  for (let i = 0; i < centres.length; i += stride) {
    total += centres[i] - origin;
    squares += (centres[i] - origin) * (centres[i] - origin) + sigmas[i] * sigmas[i];
  }
  const reach = NORMAL_QUANTILE * Math.sqrt(squares / count - (total / count) ** 2);
  const ends = TAILS.map((tail, side) =>
    normalMixtureQuantile(centres, sigmas, stride, tail, origin + total / count + (side ? reach : -reach)),
  );
  return ends.every(Number.isFinite) ? ends : undefined;
}

/** An outcome as formulas read it. */
function transformed({ transform, countsSuccesses }: Distribution, outcome: Outcome): Outcome & { logSlope?: number } {
  const { y, lower = y, upper = y, trials = 1 } = outcome;
  if (countsSuccesses) return { ...outcome, y: Math.round(y * trials) };
  if (!transform) return outcome;
  const [start, end] = [lower, upper].map((each) => transform.to(Math.max(each, 0)));
  return { ...outcome, y: transform.to(y), lower: start, upper: end, logSlope: transform.logSlope(y) };
}

export function rowPredictive(distribution: Distribution): Predictive & Required<Pick<Predictive, "cumulative">> {
  const { transform, parameters = [], predictors = [], exceptions = [], isDiscrete, spread } = distribution;
  const names = ["eta", ...[...predictors, ...parameters].map(({ name }) => name)];
  const compiled = (formula: string): Compiled => {
    const run = overDraws(formula, names);
    return ({ eta, own }: RowDraws, row: Partial<Outcome> = {}, isFleeting: boolean = false): Float64Array =>
      run([...eta, ...own], row, isFleeting);
  };
  const [means, cumulative, spreads] = [distribution.mean, distribution.cumulative, spread ?? "0"].map(compiled);
  const logDensity = compiled(`${distribution.logDensity}${transform ? " + logSlope" : ""}`);
  const logProbabilities = exceptions.map((each) => compiled(each.logDensity));

  const isNormal = distribution.cumulative === NORMAL.cumulative && names.length === 2 && exceptions.length === 0;

  /** For each end, the last row's guess, in its sds from where its search began. */
  const usual = TAILS.map((_, side): Guess => ({ at: side ? NORMAL_QUANTILE : -NORMAL_QUANTILE, slope: 1 }));

  /** Nothing, if the row lacks what the spread depends on. */
  const predictiveInterval = (all: RowDraws): { predictiveInterval?: (number | null)[] } => {
    const quick = isNormal && normalEnds(all);
    if (quick) return { predictiveInterval: (transform ? quick.map(transform.from) : quick).map(figureOf) };
    const draws = thinned(all);
    const [below, sd] = [
      (y: number): number => mean(cumulative(draws, { ...all.given, y }, true)),
      spreads(draws, all.given, true)[0],
    ];
    if (Number.isNaN(sd)) return {};
    const atZero = transform && exceptions.length > 0 ? below(-Infinity) : 0;
    const ends = centralInterval(isDiscrete ? means(draws, {}, true) : draws.eta[0]).map((end, side) => {
      if (atZero >= TAILS[side]) return -Infinity;
      const whole = { from: Math.round(end * (all.given?.trials ?? 1)), step: Math.ceil(sd + 1), resolution: 1 };
      const grid = isDiscrete ? whole : { from: end, step: 2 * sd, resolution: RESOLUTION * sd };
      const guess = { at: grid.from + usual[side].at * sd, slope: usual[side].slope / sd };
      const found = invertNear(below, TAILS[side], grid, guess);
      if (Number.isNaN(found)) return invert(below, TAILS[side], grid);
      usual[side] = { at: (guess.at - grid.from) / sd, slope: guess.slope * sd };
      return found;
    });
    return { predictiveInterval: (transform ? ends.map(transform.from) : ends).map(figureOf) };
  };

  return {
    logDensities(outcome: Outcome, draws: RowDraws): Float64Array {
      const formula = logProbabilities[exceptions.findIndex(({ holds }) => holds(outcome))] ?? logDensity;
      return formula(draws, transformed(distribution, outcome));
    },
    cumulative(outcome: Outcome, draws: RowDraws): [Float64Array, Float64Array] {
      const row = transformed(distribution, outcome);
      const { y, lower = y, upper = y } = row;
      const upTo = upper === Infinity ? draws.eta[0].map(() => 1) : cumulative(draws, { ...row, y: upper });
      if (lower === -Infinity) return [upTo.map(() => 0), upTo];
      return [isDiscrete || lower < upper ? cumulative(draws, { ...row, y: isDiscrete ? y - 1 : lower }) : upTo, upTo];
    },
    expectations: (draws: RowDraws): Float64Array[] => [means(draws)],
    predict(draws: RowDraws, hasIntervals: boolean = true): Prediction {
      const summary = summarise(distribution.mean === "eta" ? draws.eta[0] : means(draws, {}, true), hasIntervals);
      if (!spread || !hasIntervals || "error" in summary) return summary;
      return { ...summary, ...predictiveInterval(draws) };
    },
    errors: ({ y }: Outcome, [expected]: number[]): Errors => ({ squaredError: (y - expected) ** 2 }),
  };
}
