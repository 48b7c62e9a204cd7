/**
 * The AUC and the concordance, with both observations of each pair left out (Airola et al. 2011).
 *
 * Leaving out one at a time moves each prediction away from its own outcome, so pairs that tie, or nearly, would all be
 * ranked wrongly. Here draw s gets the weight wᵢₛ wⱼₛ, and both are predicted by the same posterior.
 */
import { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import { outlasts } from "../../families/cox/survival.js";
import type { Outcome } from "../../families/family.js";
import type { LeftOut } from "./leave-one-out.js";

/** Every job pays for this, so the pairs that are reweighted are as many as make about so many products. */
const PRODUCTS = 2_000_000;

export interface Ranked {
  outcome: Outcome;
  expected: number[];
}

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

/** All the comparable pairs, or about `most` of them at random. */
function pairsOf({ canLead, follows }: RankScore, all: LeftOut[], most: number): LeftOut[][] {
  const leaders = all.filter(({ outcome }) => canLead(outcome));
  let count = 0;
  for (const first of leaders) for (const second of all) count += Number(follows(first.outcome, second.outcome));
  const [random, stride] = [new Random("pairs"), Math.max(1, count / most)];
  const pairs: LeftOut[][] = [];
  let [seen, next] = [0, Math.floor(stride * random.uniform())];
  for (const first of leaders) {
    for (const second of all) {
      if (!follows(first.outcome, second.outcome) || seen++ < next) continue;
      pairs.push([first, second]);
      next = Math.floor(stride * (pairs.length + random.uniform()));
    }
  }
  return pairs;
}

function withoutBoth([first, second]: LeftOut[]): Ranked[] {
  const [a, b] = [first.byDraw, second.byDraw];
  let [ofFirst, ofSecond, total] = [0, 0, 0];
  for (let draw = 0; draw < a.weights.length; draw++) {
    const weight = a.weights[draw] * b.weights[draw];
    ofFirst += weight * a.expectations[draw];
    ofSecond += weight * b.expectations[draw];
    total += weight;
  }
  return [
    { outcome: first.outcome, expected: [ofFirst / total] },
    { outcome: second.outcome, expected: [ofSecond / total] },
  ];
}

/** The fitted score of all the pairs, corrected by what leaving them out does to a sample of them. */
export function leavePairOut(score: RankScore, all: LeftOut[]): number {
  const asFitted = (some: LeftOut[]): Ranked[] => some.map(({ outcome, fitted }) => ({ outcome, expected: fitted }));
  const pairs = pairsOf(score, all, PRODUCTS / all[0].byDraw.weights.length);
  const optimism = score.of(pairs.map(asFitted)) - score.of(pairs.map(withoutBoth));
  return clamp(score.of([asFitted(all)]) - optimism, 0, 1);
}
