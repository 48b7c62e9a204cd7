/** Prediction for the families whose response has a mean that follows from one linear predictor. */
import { invert } from "../../math/cumulative.js";
import { centralInterval, mean, TAILS } from "../../math/statistics.js";
import { figureOf, type Prediction } from "../../spec/result.js";
import type { Errors, Outcome, Predictive, RowDraws } from "./family.js";

/** One response's distribution. `own` is the family's parameter, if it has one. */
export interface Distribution {
  mean(eta: number, own: number): number;
  logDensity(y: number, eta: number, own: number): number;
  /** Given where an interval for a new response says something. Its ends are sought on the scale of x. */
  noise?: {
    cumulative(x: number, eta: number, own: number): number;
    search(eta: number, own: number): { from: number; step: number; resolution: number };
    /** The response at x, unless that is x itself. */
    responseAt?(x: number): number;
  };
}

/** The predictive distribution function is smooth in the draws, so fewer of them serve for it. */
const PREDICTIVE_DRAWS = 512;

export function summarise(values: Float64Array): Prediction {
  const centre = mean(values);
  if (!Number.isFinite(centre)) return { error: "The row is so far from the fitted data that its mean overflows." };
  return { mean: centre, interval: centralInterval(values).map(figureOf) };
}

function predictiveInterval(noise: NonNullable<Distribution["noise"]>, { eta: [eta], own: [own] }: RowDraws): number[] {
  const stride = Math.ceil(eta.length / PREDICTIVE_DRAWS);
  const cumulative = (x: number): number => {
    let total = 0;
    for (let draw = 0; draw < eta.length; draw += stride) total += noise.cumulative(x, eta[draw], own?.[draw]);
    return total / Math.ceil(eta.length / stride);
  };
  const ends = centralInterval(eta).map((end, side) => invert(cumulative, TAILS[side], noise.search(end, own?.[0])));
  return noise.responseAt ? ends.map(noise.responseAt) : ends;
}

export function meanPredictive({ mean: meanOf, logDensity, noise }: Distribution): Predictive {
  // Every job's fit passes through these two loops, which are several times quicker than a typed array's map.
  const means = ({ eta: [eta], own: [own = eta] }: RowDraws): Float64Array => {
    const out = new Float64Array(eta.length);
    for (let draw = 0; draw < out.length; draw++) out[draw] = meanOf(eta[draw], own[draw]);
    return out;
  };
  return {
    logDensities({ y }: Outcome, { eta: [eta], own: [own = eta] }: RowDraws): Float64Array {
      const out = new Float64Array(eta.length);
      for (let draw = 0; draw < out.length; draw++) out[draw] = logDensity(y, eta[draw], own[draw]);
      return out;
    },
    expectations: (draws: RowDraws): Float64Array[] => [means(draws)],
    predict(draws: RowDraws): Prediction {
      const summary = summarise(means(draws));
      if (!noise || "error" in summary) return summary;
      return { ...summary, predictiveInterval: predictiveInterval(noise, draws).map(figureOf) };
    },
    errors: ({ y }: Outcome, [expected]: number[]): Errors => ({ squaredError: (y - expected) ** 2 }),
  };
}
