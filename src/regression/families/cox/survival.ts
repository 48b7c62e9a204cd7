/** What a Cox model predicts, from draws of η and of the baseline's cumulative hazard Λ at some times. */
import { overDraws } from "../../../expression/rows/over-draws.js";
import { range, sum } from "../../../math/statistics.js";
import { type Estimate, figureOf, type Prediction } from "../../../spec/result.js";
import type { Response } from "../../regression-outline.js";
import type { Errors, Outcome, Predictive, RowDraws } from "../family.js";
import { summarise } from "../row-predictive.js";
import { type Baseline, baselineFor } from "./baselines.js";

/** A density needs a hazard, which is taken to be constant over each of about this many stretches of time. */
const STRETCHES = 8;
/** Every pair is compared, so a large set is thinned to this many rows. */
const MOST_RANKED = 2000;

const exponentials = overDraws("exp(eta)", ["eta"]);
const survivals = overDraws("exp(-risk * hazard)", ["risk", "hazard"]);

/** The first time at which the chance of surviving, averaged over the draws, is a half or less. */
function medianTime({ times, first }: Baseline, risks: Float64Array, own: Float64Array[]): number {
  const survives = (knot: number): boolean => sum(survivals([risks, own[first + knot]], {}, true)) > risks.length / 2;
  let [lower, upper] = [0, times.length];
  while (lower < upper) {
    const middle = (lower + upper) >> 1;
    if (survives(middle)) lower = middle + 1;
    else upper = middle;
  }
  return times[lower] ?? Number.NaN;
}

/** Whether `second` was seen to be at risk when `first` had its event, and to outlast it. */
export function outlasts(first: Outcome, second: Outcome): boolean {
  const isLater = second.y > first.y || (second.y === first.y && second.event !== 1);
  return first.event === 1 && isLater && first.stratum === second.stratum && (second.entry ?? -Infinity) < first.y;
}

/** Harrell's C. A pair counts once for each of its rows, so its error is twice that of a mean over rows. */
export function concordance(sets: { outcome: Outcome; expected: number[] }[][]): Estimate {
  const tallies = sets.flatMap((set) => {
    const rows = set.filter((_, i) => i % Math.ceil(set.length / MOST_RANKED) === 0);
    return rows.map(({ outcome: own, expected: [risk] }) => {
      let [pairs, right] = [0, 0];
      for (const { outcome: other, expected } of rows) {
        const order = Number(outlasts(own, other)) - Number(outlasts(other, own));
        if (order === 0) continue;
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

/** By draw: the hazard at a time, and Λ up to it. */
function hazardsAt({ origin, times, first }: Baseline, time: number, own: Float64Array[]): Float64Array[] {
  const count = Math.min(STRETCHES, Math.ceil(times.length / 4));
  const ends = range(count).map((stretch) => Math.ceil(((stretch + 1) * times.length) / count) - 1);
  const stretch = Math.min(count - 1, ends.filter((end) => times[end] < time).length);
  const [start, end] = [ends[stretch - 1], ends[stretch]];
  const from = times[start] ?? origin;
  const before = (draw: number): number => (stretch > 0 ? own[first + start][draw] : 0);
  const hazards = own[first + end].map((total, draw) => (total - before(draw)) / (times[end] - from || 1));
  return [hazards, hazards.map((hazard, draw) => before(draw) + hazard * (time - from))];
}

export function survivalPredictive(response: Response): Predictive {
  const predictive: Predictive = {
    /** event × log(hazard × exp η) - (Λ(y) - Λ(entry)) exp η. A stratum that had no event takes the baseline of all rows. */
    logDensities({ y, event, entry, stratum }: Outcome, { eta: [eta], own }: RowDraws): Float64Array {
      const baseline = [baselineFor(response, stratum), baselineFor(response)].find(({ times }) => times.length > 0);
      if (!baseline) return eta.map(() => (event ? Number.NEGATIVE_INFINITY : 0));
      const [hazards, totals] = hazardsAt(baseline, y, own);
      const missed = entry === undefined ? undefined : hazardsAt(baseline, entry, own)[1];
      return eta.map(
        (at, draw) => event * (Math.log(hazards[draw]) + at) - (totals[draw] - (missed?.[draw] ?? 0)) * Math.exp(at),
      );
    },
    cumulative(outcome: Outcome, draws: RowDraws): [Float64Array, Float64Array] {
      const before = predictive.logDensities({ ...outcome, event: 0 }, draws).map((log) => -Math.expm1(log));
      return [before, outcome.event ? before : before.map(() => 1)];
    },
    /** Martingale residuals: event - (Λ(y) - Λ(entry)) exp η */
    residuals: (outcome: Outcome, draws: RowDraws): Float64Array =>
      predictive.logDensities({ ...outcome, event: 0 }, draws).map((logSurvival) => outcome.event + logSurvival),
    expectations: (draws: RowDraws): Float64Array[] => [exponentials(draws.eta)],
    predict(draws: RowDraws, hasIntervals?: boolean): Prediction {
      const risks = exponentials(draws.eta);
      const summary = summarise(risks, hasIntervals);
      const baseline = baselineFor(response, draws.given?.stratum);
      return "error" in summary
        ? summary
        : { ...summary, medianTime: figureOf(medianTime(baseline, risks, draws.own)) };
    },
    errors: (): Errors => ({}),
    rank: (sets: Parameters<typeof concordance>[0]): { concordance: Estimate } => ({ concordance: concordance(sets) }),
  };
  return predictive;
}
