/** The prior on which terms are in. It follows one model as that changes, and gives the odds of its neighbours. */
import type { Layout } from "../design/layout.js";
import type { Priors } from "../regression-outline.js";

export function inclusionProbability(prior: Priors["inclusion"]): number {
  return prior.type === "bernoulli" ? prior.probability : prior.a / (prior.a + prior.b);
}

/** For each number k of the `free` variables that are in, the prior odds of the model with one given variable more. */
export function entryOdds(prior: Priors["inclusion"], free: number): Float64Array {
  return new Float64Array(free).map((_, k) =>
    prior.type === "bernoulli"
      ? prior.probability / (1 - prior.probability)
      : (prior.a + k) / (prior.b + (free - k - 1)),
  );
}

/** As it stands, the prior of a regression in which no term needs another. */
export class ModelPrior {
  /** The number of free variables that are in, further terms apart. */
  size: number = 0;

  constructor(
    protected readonly layout: Layout,
    private readonly entryOdds: Float64Array,
  ) {}

  /** `terms` are all that are in, forced or not. */
  reset(terms: readonly number[]): void {
    this.size = terms.length - this.layout.forced.length;
  }

  add(term: number): void {
    this.size += this.layout.isFree[term];
  }

  remove(term: number): void {
    this.size -= this.layout.isFree[term];
  }

  /** The odds of the model with the term against that without. They are 0 or ∞ if one of the two cannot be. */
  odds(_term: number, isIn: boolean): number {
    return this.entryOdds[this.size - Number(isIn)];
  }

  /** The log prior odds of the change. */
  logOddsOfFlip(term: number, isIn: boolean): number {
    return (isIn ? -1 : 1) * Math.log(this.odds(term, isIn));
  }

  /**
   * Let S be this model with any `entrant`, whose terms have the first `count` of `columns`. Scales each column's weight
   * in proportion to the prior of S less that column's term, and returns the prior of S in the same proportion.
   */
  weighExits(_weights: Float64Array, _columns: Int32Array, _count: number, entrant: number | undefined): number {
    return this.entryOdds[Math.max(0, this.size - Number(entrant === undefined))];
  }

  /** Less a constant. */
  get logProbability(): number {
    let total = 0;
    for (let k = 0; k < this.size; k++) total += Math.log(this.entryOdds[k]);
    return total;
  }
}
