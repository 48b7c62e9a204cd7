/** Climbs to a model that no single change improves: by turns it scores a model, and flips what its quadratic favours. */
import { roughProbes } from "../quadratic/rough-probes.js";
import type { Scorer } from "./scorers.js";

export interface Peak {
  terms: number[];
  score: number;
}

const MOST_ROUNDS = 20;
/** A smaller gain is not worth another fit. */
const LEAST_GAIN = 0.2;
/** A sweep adds at most this many terms, or doubles the model, before the quadratic is fitted again. */
const FEWEST_ENTRANTS = 12;

export function flipped(terms: readonly number[], change: readonly number[]): number[] {
  return [...terms.filter((term) => !change.includes(term)), ...change.filter((term) => !terms.includes(term))];
}

function workOfProbe({ integrated, model }: Scorer): number {
  const { size } = integrated.posterior.state;
  return 2 * size * size + 1000 + (model.isConjugate ? 0 : (size + 2) * model.design.rows);
}

/** Tries the candidates in order of promise, and flips those that still gain when their turn comes. Returns the gain. */
export function sweep(scorer: Scorer, candidates: number[], most: number = candidates.length): number {
  const { integrated } = scorer;
  scorer.work += candidates.length * workOfProbe(scorer);
  const promising = candidates
    .map((term) => ({ term, logOdds: integrated.logOddsOfFlip(term) }))
    .filter(({ logOdds }) => logOdds > LEAST_GAIN)
    .sort((a, b) => b.logOdds - a.logOdds);
  let [gain, flips] = [0, 0];
  for (const [rank, { term }] of promising.entries()) {
    // One that has lost most of its promise may now be behind others, and waits for the next sweep.
    const bar = Math.max(LEAST_GAIN, integrated.has(term) ? 0 : promising[rank].logOdds / 4);
    if (flips === most || !(integrated.logOddsOfFlip(term) > bar)) continue;
    gain += integrated.toggle(term, undefined);
    flips++;
  }
  return gain;
}

/** The free terms of the scorer's integrated model. */
export function heldBy({ integrated, model }: Scorer): number[] {
  const { columns, size } = integrated.posterior.state;
  return [...new Set(Array.from(columns.subarray(0, size), (column) => model.termOf[column]))].filter(
    (term) => model.isFree[term],
  );
}

/** Drops what can go and, unless that has changed the model much, adds what can come. Says whether anything changed. */
function improve(scorer: Scorer, barred: readonly number[]): boolean {
  const { integrated, model } = scorer;
  const before = heldBy(scorer).length;
  const leavers = (): number[] => heldBy(scorer).filter((term) => !barred.includes(term));
  while (sweep(scorer, leavers()) > 0);
  const after = heldBy(scorer).length;
  if (after < before / 2) return true;
  const entrants = model.free.filter((term) => !integrated.has(term) && !barred.includes(term));
  const ifUnlikely = roughProbes(integrated);
  const hopeful = entrants.filter((term) => ifUnlikely(term) === undefined);
  scorer.work += (entrants.length - hopeful.length) * workOfProbe(scorer);
  return sweep(scorer, hopeful, Math.max(FEWEST_ENTRANTS, after)) > 0 || after < before;
}

/** The `barred` terms may neither enter nor leave. It pauses after each fit. */
export function* climb(scorer: Scorer, start: number[], barred: readonly number[] = []): Generator<undefined, Peak> {
  let best: Peak = { terms: start, score: Number.NEGATIVE_INFINITY };
  for (let round = 0, terms = start, isWary = true; round < MOST_ROUNDS; round++, terms = heldBy(scorer)) {
    const score = scorer.score(terms);
    if (score > best.score) best = { terms: scorer.terms, score };
    else if (!isWary) break;
    yield;
    isWary &&= scorer.allowForMisfit();
    if (isWary && improve(scorer, barred)) continue;
    // A model with terms barred may never fit, and would only fill up with others.
    if (isWary && barred.length > 0) break;
    if (isWary) scorer.score(terms);
    isWary = false;
    if (!improve(scorer, barred)) break;
  }
  return best;
}

export function climbAtOnce(scorer: Scorer, start: number[], barred: readonly number[] = []): Peak {
  const steps = climb(scorer, start, barred);
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}
