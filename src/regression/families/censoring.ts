/** A family in which some responses are known only to lie between `lower` and `upper`, of which one may be open. */
import type { Score } from "../../spec/result.js";
import type { Outcome, Outcomes } from "../design/outcomes.js";
import { concordance } from "./cox/survival.js";
import { type Distribution, substitute, type Transform } from "./distribution.js";
import type { Errors, Predictive, RowDraws } from "./family.js";

/** Keeps the logarithm of an interval's probability finite where its two tails round to the same. */
const LEAST_GAP = 1e-200;

export function censored(distribution: Distribution): Distribution {
  const { logTails = [], transform } = distribution;
  const [below, above] = logTails.map((tail) => (end: string) => substitute(tail, "y", end));
  const isOpen = (end: number | undefined): boolean => !Number.isFinite(transform ? transform.to(end ?? 0) : end);
  // A difference of two probabilities is taken in the tail where both are small.
  const larger = `ifelse(upper < eta, ${below("upper")}, ${above("lower")})`;
  const smaller = `ifelse(upper < eta, ${below("lower")}, ${above("upper")})`;
  return {
    ...distribution,
    exceptions: [
      { holds: ({ upper }: Outcome): boolean => isOpen(upper), logDensity: above("lower") },
      { holds: ({ lower }: Outcome): boolean => isOpen(lower), logDensity: below("upper") },
      {
        holds: ({ lower, upper }: Outcome): boolean => lower !== upper,
        logDensity: `${larger} + log1m_exp(min(${smaller} - ${larger}, ${-LEAST_GAP}))`,
      },
    ],
  };
}

/** Each y becomes its row's typical value: its one finite end, or the middle of its two after any transform. */
export function withTypicalValues(outcomes: Outcomes, transform: Transform | undefined): Outcomes {
  const { y, lower, upper } = outcomes;
  if (!lower || !upper) return outcomes;
  const { to, from } = transform ?? { to: Number, from: Number };
  const typical = (value: number, row: number): number => {
    const [start, end] = [to(lower[row]), to(upper[row])];
    if (start === end || !Number.isFinite(end)) return value;
    return Number.isFinite(start) ? from((start + end) / 2) : upper[row];
  };
  return { ...outcomes, y: y.map(typical) };
}

/**
 * A censored row has no error to square. Its residual is the martingale residual, 1 + log S(y), averaged over its
 * interval (Farrington 2000). Times that only `event` censors are ranked, a longer one being a lower risk.
 */
export function censoredScoring(
  { cumulative }: Required<Pick<Predictive, "cumulative">>,
  isRanked: boolean,
): Partial<Predictive> {
  const integral = (survival: number): number => (survival > 0 ? survival * Math.log(survival) : 0);
  return {
    errors: (): Errors => ({}),
    residuals(outcome: Outcome, draws: RowDraws): Float64Array {
      const [below, upTo] = cumulative(outcome, draws);
      return below.map((from, draw) => {
        const [start, end] = [Math.max(1 - from, Number.EPSILON), 1 - upTo[draw]];
        return start - end > 1e-6 * start ? (integral(start) - integral(end)) / (start - end) : 1 + Math.log(start);
      });
    },
    ...(isRanked && {
      rank: (sets: Parameters<typeof concordance>[0]): Pick<Score, "concordance"> => ({
        concordance: concordance(
          sets.map((set) => set.map(({ outcome, expected: [time] }) => ({ outcome, expected: [-time] }))),
        ),
      }),
    }),
  };
}
