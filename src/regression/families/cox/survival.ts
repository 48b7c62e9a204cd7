/** What a Cox model predicts, from draws of η and of the baseline's cumulative hazard Λ at some times. */
import { range, sum } from "../../../math/statistics.js";
import { type Estimate, figureOf, type Prediction } from "../../../spec/result.js";
import type { Errors, Outcome, Predictive, RowDraws } from "../family.js";
import { summarise } from "../row-predictive.js";

/** A density needs a hazard, which is taken to be constant over each of about this many stretches of time. */
const STRETCHES = 8;
/** Every pair is compared, so a large set is thinned to this many rows. */
const MOST_RANKED = 2000;

/** The first time at which the chance of surviving, averaged over the draws, is a half or less. */
function medianTime(times: Float64Array, { eta: [eta], own }: RowDraws): number {
  const risks = eta.map(Math.exp);
  const survives = (knot: number): boolean =>
    sum(risks.map((risk, draw) => Math.exp(-risk * own[knot][draw]))) > risks.length / 2;
  let [lower, upper] = [0, times.length];
  while (lower < upper) {
    const middle = (lower + upper) >> 1;
    if (survives(middle)) lower = middle + 1;
    else upper = middle;
  }
  return times[lower] ?? Number.NaN;
}

/** Harrell's C. A pair counts once for each of its rows, so its error is twice that of a mean over rows. */
export function concordance(sets: { outcome: Outcome; expected: number[] }[][]): Estimate {
  const tallies = sets.flatMap((set) => {
    const rows = set.filter((_, i) => i % Math.ceil(set.length / MOST_RANKED) === 0);
    return rows.map(({ outcome: own, expected: [risk] }) => {
      let [pairs, right] = [0, 0];
      for (const { outcome: other, expected } of rows) {
        const order = Math.sign(other.y - own.y) || own.event - other.event;
        if (order === 0 || (order > 0 ? own : other).event === 0) continue;
        pairs += own.frequency * other.frequency;
        right += (own.frequency * other.frequency * (1 + order * Math.sign(risk - expected[0]))) / 2;
      }
      return { pairs, right };
    });
  });
  const total = sum(tallies.map(({ pairs }) => pairs));
  const estimate = sum(tallies.map(({ right }) => right)) / total;
  const squares = sum(tallies.map(({ pairs, right }) => (right - estimate * pairs) ** 2));
  return { estimate: figureOf(estimate), se: figureOf((2 * Math.sqrt(squares)) / total) };
}

export function survivalPredictive(times: Float64Array): Predictive {
  const count = Math.min(STRETCHES, Math.ceil(times.length / 4));
  const ends = range(count).map((stretch) => Math.ceil(((stretch + 1) * times.length) / count) - 1);
  const risks = ({ eta: [eta] }: RowDraws): Float64Array => eta.map(Math.exp);
  const predictive: Predictive = {
    /** event × log(hazard × exp η) - Λ(y) exp η */
    logDensities({ y, event }: Outcome, { eta: [eta], own }: RowDraws): Float64Array {
      if (count === 0) return eta.map(() => (event ? Number.NEGATIVE_INFINITY : 0));
      const stretch = Math.min(count - 1, ends.filter((end) => times[end] < y).length);
      const [start, end] = [ends[stretch - 1], ends[stretch]];
      const from = times[start] ?? 0;
      return eta.map((at, draw) => {
        const before = own[start]?.[draw] ?? 0;
        const hazard = (own[end][draw] - before) / (times[end] - from || 1);
        return event * (Math.log(hazard) + at) - (before + hazard * (y - from)) * Math.exp(at);
      });
    },
    cumulative(outcome: Outcome, draws: RowDraws): [Float64Array, Float64Array] {
      const before = predictive.logDensities({ ...outcome, event: 0 }, draws).map((log) => -Math.expm1(log));
      return [before, outcome.event ? before : before.map(() => 1)];
    },
    /** Martingale residuals: event - Λ(y) exp η */
    residuals: (outcome: Outcome, draws: RowDraws): Float64Array =>
      predictive.logDensities({ ...outcome, event: 0 }, draws).map((logSurvival) => outcome.event + logSurvival),
    expectations: (draws: RowDraws): Float64Array[] => [risks(draws)],
    predict(draws: RowDraws): Prediction {
      const summary = summarise(risks(draws));
      return "error" in summary ? summary : { ...summary, medianTime: figureOf(medianTime(times, draws)) };
    },
    errors: (): Errors => ({}),
    rank: (sets: Parameters<typeof concordance>[0]): { concordance: Estimate } => ({ concordance: concordance(sets) }),
  };
  return predictive;
}
