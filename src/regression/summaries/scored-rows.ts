/** What is needed to score a row by the draws, whether it stands alone or is scored with the rest of its matched set. */
import { type Outcomes, outcomeAt } from "../design/outcomes.js";
import { membersOf } from "../design/strata.js";
import type { Outcome, Predictive, RowDraws } from "../families/family.js";
import type { WithGapsOf } from "./row-gaps.js";

type GappyDraws = RowDraws & { withGapsOf?: WithGapsOf };

/** One of a row's observations, which stands for `outcome.frequency` like it. Each array is by draw. */
export interface Scored {
  outcome: Outcome;
  expectations: Float64Array[];
  /** Of what is left out as one, which is the observation or its set, and how many observations that holds. */
  logDensities: Float64Array;
  observations: number;
  residuals?: Float64Array;
  /** For a row with gaps: the log densities, were the gaps in every draw those of one. */
  withGapsOf?(draw: number): Float64Array;
}

/** The places of each set's rows, if rows are scored in sets. */
export function scoredSets({ together }: Predictive, { stratum }: Outcomes): number[][] | undefined {
  return together && stratum && membersOf(stratum);
}

function scoredAlone(predictive: Predictive, row: Outcome, draws: GappyDraws): Scored[] {
  const { withGapsOf } = draws;
  const expectations = predictive.expectations(draws);
  return (predictive.split?.(row) ?? [row]).map((outcome) => ({
    outcome,
    expectations,
    logDensities: predictive.logDensities(outcome, draws),
    observations: 1,
    residuals: predictive.residuals?.(outcome, draws),
    withGapsOf:
      withGapsOf &&
      ((draw: number): Float64Array => predictive.logDensities(outcome, { ...draws, eta: withGapsOf(draw) })),
  }));
}

/**
 * Makes a visitor of the rows, which passes each one on as soon as it can be scored. A set's rows must come together, and
 * `leader` is the place of their first.
 */
export function scoring(
  predictive: Predictive,
  outcomes: Outcomes,
  visit: (place: number, scored: Scored[], leader: number) => void,
): (place: number, draws: GappyDraws) => void {
  const { together, split } = predictive;
  const { stratum } = outcomes;
  const waiting: Float64Array[] = [];
  return (place: number, draws: GappyDraws): void => {
    if (!together || !stratum) {
      visit(place, scoredAlone(predictive, outcomeAt(outcomes, place), draws), place);
      return;
    }
    waiting.push(draws.eta[0].slice());
    if (stratum[place + 1] === stratum[place]) return;
    const leader = place + 1 - waiting.length;
    const members = waiting.map((_, i) => outcomeAt(outcomes, leader + i));
    const { expectations, ...shared } = together(members, waiting.splice(0));
    members.forEach((member, i) => {
      const parts = split?.(member) ?? [member];
      visit(
        leader + i,
        parts.map((outcome) => ({ outcome, expectations: [expectations[i]], ...shared })),
        leader,
      );
    });
  };
}
