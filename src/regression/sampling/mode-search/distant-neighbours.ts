/**
 * Finds the models that differ from the best by one term, and yet lie far from it. A flip holds the family's parameters
 * still and trusts a quadratic. That misjudges a term whose prior is far from zero, and one that explains much of the noise
 * in a few rows. The chain then waits for a rare state from which to flip it, and may report that it never flips. So such
 * terms are flipped here with everything fitted again.
 */
import { climb, flipped, type Peak } from "./climb.js";
import type { Scorer } from "./scorers.js";

/** In log odds: a neighbour is distant if the quadratic is out by this much, and worth a climb if it is not this far down. */
const MISJUDGED = 1;
const HOPELESS = 10;
/** So many exits and so many entries are tried, besides the terms with far priors. */
const LIKELIEST = 4;
/** In multiply-adds. Where fits cost more, there are so many rows that only a far prior makes a neighbour distant. */
const MOST_WORK = { usual: 2e6, farPrior: 5e8 };

/** The scorer must be at the best model. Each peak is the best that has one such term flipped. It pauses after each fit. */
export function* distantNeighbours(scorer: Scorer, best: Peak): Generator<undefined, Peak[]> {
  const { model, integrated, work: before } = scorer;
  const hasFarPrior = (term: number): boolean => model.hasPriorMean(term);
  const isCheap = model.design.rows * model.free.length <= MOST_WORK.usual;
  const flips = (isCheap ? model.free : model.free.filter(hasFarPrior))
    .map((term) => ({ term, logOdds: integrated.logOddsOfFlip(term) }))
    .filter(({ logOdds }) => logOdds > -Infinity)
    .sort((a, b) => b.logOdds - a.logOdds);
  const likeliest = [true, false].flatMap((isExit) =>
    flips.filter(({ term }) => best.terms.includes(term) === isExit && !hasFarPrior(term)).slice(0, LIKELIEST),
  );
  const found: Peak[] = [];
  for (const { term, logOdds } of likeliest) {
    if (scorer.work > before + MOST_WORK.usual) break;
    const start = flipped(best.terms, [term]);
    const refitted = scorer.score(start) - best.score;
    if (refitted > -HOPELESS && Math.abs(refitted - logOdds) > MISJUDGED)
      found.push(yield* climb(scorer, start, [term]));
    else yield;
  }
  for (const { term } of flips.filter((flip) => hasFarPrior(flip.term))) {
    if (scorer.work < before + MOST_WORK.farPrior)
      found.push(yield* climb(scorer, flipped(best.terms, [term]), [term]));
  }
  return found;
}
