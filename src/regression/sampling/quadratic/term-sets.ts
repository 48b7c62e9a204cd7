/** A short list of sets of terms, in a form that can be saved. */
import type { Random } from "../../../math/random.js";
import type { Selection } from "../../selection.js";

export class TermSets {
  readonly resizable: string[] = ["terms", "ends"];
  readonly state: { terms: number[]; ends: number[] } = { terms: [], ends: [] };

  get count(): number {
    return this.state.ends.length;
  }

  get all(): number[][] {
    return this.state.ends.map((_, i) => this.at(i));
  }

  set all(sets: number[][]) {
    this.state.terms = sets.flat();
    this.state.ends = sets.map((_, i) => sets.slice(0, i + 1).flat().length);
  }

  at(place: number): number[] {
    const { terms, ends } = this.state;
    return terms.slice(ends[place - 1] ?? 0, ends[place]);
  }

  /** One of the sets or, at times, a random part of it, for a model that already has the rest. */
  draw(random: Random): number[] {
    const set = this.at(random.below(this.count));
    return set.length > 2 && random.uniform() < 0.25 ? set.filter(() => random.uniform() < 0.7) : set;
  }
}

/** The order in which flips pass through possible models: exits first, children before parents, and then the reverse. */
export function inFlippingOrder(terms: number[], has: (term: number) => boolean): number[] {
  if (terms.length < 2) return terms;
  const ascending = terms.toSorted((a, b) => a - b);
  return [...ascending.filter(has).reverse(), ...ascending.filter((term) => !has(term))];
}

/** Of flipping the terms in turn, which is not done. */
export function logPriorOddsOf({ prior, state: { isIn, terms } }: Selection, change: number[]): number {
  if (change.length === 1) return prior.logOddsOfFlip(change[0], isIn[change[0]] === 1);
  let logOdds = 0;
  for (const term of change) {
    logOdds += prior.logOddsOfFlip(term, isIn[term] === 1);
    if (logOdds === -Infinity) break;
    if (isIn[term]) prior.remove(term);
    else prior.add(term);
  }
  if (change.length > 0) prior.reset(terms);
  return logOdds;
}
