/**
 * The AUC and the concordance, with both observations of each pair left out (Airola et al. 2011).
 *
 * Leaving out one at a time moves each prediction away from its own outcome, so pairs that tie, or nearly, would all be
 * ranked wrongly. Here draw s gets the weight wᵢₛ wⱼₛ, and both are predicted by the same posterior.
 */
import { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import { variance } from "../../../math/statistics.js";
import { outlasts } from "../../families/cox/survival.js";
import type { Outcome } from "../../families/family.js";
import type { LeftOut } from "./leave-one-out.js";

/** Every job pays for this, so the pairs that are sampled are as many as would make about so many products. */
const PRODUCTS = 2_000_000;

export interface Ranked {
  outcome: Outcome;
  expected: number[];
}

/** With the sds over the draws of its weights, whose mean is taken as 1, and of its expectation. */
type Member = LeftOut & { unevenness: number; sd: number };

export interface RankScore {
  /** The share of the comparable pairs within the sets that are ranked rightly. */
  of(sets: Ranked[][]): number;
  /** Each comparable pair has one first member: the success, or the earlier event. */
  canLead(outcome: Outcome): boolean;
  follows(first: Outcome, second: Outcome): boolean;
}

/** The chance that a success was given a higher probability than a failure, with ties counting half. */
function areaUnderCurve(sets: Ranked[][]): number {
  let [area, pairs] = [0, 0];
  for (const set of sets) {
    const sorted = set.toSorted((a, b) => a.expected[0] - b.expected[0]);
    let [failures, successes] = [0, 0];
    for (let i = 0; i < sorted.length; ) {
      const [tied, level] = [[0, 0], sorted[i].expected[0]];
      do tied[sorted[i].outcome.y] += sorted[i].outcome.frequency;
      while (sorted[++i]?.expected[0] === level);
      area += tied[1] * (failures + tied[0] / 2);
      failures += tied[0];
      successes += tied[1];
    }
    pairs += failures * successes;
  }
  return area / pairs;
}

export const AUC: RankScore = {
  of: areaUnderCurve,
  canLead: ({ y }: Outcome): boolean => y === 1,
  follows: (_: Outcome, { y }: Outcome): boolean => y === 0,
};

export function concordanceBy(of: RankScore["of"]): RankScore {
  return {
    of,
    canLead: ({ event }: Outcome): boolean => event === 1,
    follows: outlasts,
  };
}

/** All the comparable pairs, or about `most` of them: one at random from each stretch of the list of all pairs. */
function pairsOf({ canLead, follows }: RankScore, all: Member[], most: number): Member[][] {
  const [leaders, random] = [all.filter(({ outcome }) => canLead(outcome)), new Random("pairs")];
  const count = leaders.length * all.length;
  const every = (stride: number): Member[][] => {
    const pairs: Member[][] = [];
    for (let stretch = 0; (stretch + 1) * stride <= count; stretch++) {
      const place = stride > 1 ? Math.floor(stride * (stretch + random.uniform())) : stretch;
      const first = leaders[Math.floor(place / all.length)];
      if (follows(first.outcome, all[place % all.length].outcome)) pairs.push([first, all[place % all.length]]);
    }
    return pairs;
  };
  const stride = Math.max(1, count / most);
  const found = every(stride);
  return stride > 1 ? every(Math.max(1, (stride * found.length) / most)) : found;
}

function memberOf(each: LeftOut): Member {
  const { weights, expectations } = each.byDraw;
  return { ...each, unevenness: weights.length * sdOf(weights), sd: sdOf(expectations) };
}

function sdOf(values: Float64Array): number {
  return Math.sqrt(variance(values));
}

/** The first's prediction less the second's, times a positive number, with both left out. */
function leadWithoutBoth({ byDraw: a }: Member, { byDraw: b }: Member): number {
  let lead = 0;
  for (let draw = 0; draw < a.weights.length; draw++)
    lead += a.weights[draw] * b.weights[draw] * (a.expectations[draw] - b.expectations[draw]);
  return lead;
}

/** The fitted score of all the pairs, corrected by what leaving them out does to a sample of them. */
export function leavePairOut(score: RankScore, all: LeftOut[]): number {
  let [lost, total] = [0, 0];
  for (const [first, second] of pairsOf(score, all.map(memberOf), PRODUCTS / all[0].byDraw.weights.length)) {
    const lead = first.fitted[0] - second.fitted[0];
    const frequency = first.outcome.frequency * second.outcome.frequency;
    total += frequency;
    // Weights move a mean by at most their sd times that of the values, so most pairs cannot change places.
    const unevenness = first.unevenness + second.unevenness + first.unevenness * second.unevenness;
    if (Math.abs(lead) > unevenness * (first.sd + second.sd)) continue;
    lost += (frequency * (Math.sign(lead) - Math.sign(leadWithoutBoth(first, second)))) / 2;
  }
  return clamp(score.of([all.map(({ outcome, fitted }) => ({ outcome, expected: fitted }))]) - lost / total, 0, 1);
}
