/** The prior on which terms are in. It follows one model as that changes, and gives the odds of its neighbours. */
import { logit } from "../../math/special.js";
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

/** As it stands, the prior of a regression in which no term needs another. Each linear predictor's terms are apart. */
export class ModelPrior {
  /** The number of free variables that are in, apart from further terms and those with a chance of their own. */
  size: number = 0;
  /** The same by linear predictor. */
  private readonly sizes: Int32Array;
  /** Those that are in, and have a chance of their own. */
  private readonly ownIn: Set<number> = new Set();

  /** `entryOdds` are by linear predictor. */
  constructor(
    protected readonly layout: Layout,
    private readonly entryOdds: Float64Array[],
  ) {
    this.sizes = new Int32Array(entryOdds.length);
  }

  /** `terms` are all that are in, forced or not. */
  reset(terms: readonly number[]): void {
    this.size = 0;
    // This runs several times an iteration, and both `fill` and `clear` cost more than the rest of it.
    for (let predictor = 0; predictor < this.sizes.length; predictor++) this.sizes[predictor] = 0;
    if (this.ownIn.size > 0) this.ownIn.clear();
    for (const term of terms) this.add(term);
  }

  add(term: number): void {
    this.count(term, 1);
  }

  remove(term: number): void {
    this.count(term, -1);
  }

  /** The odds of the model with the term against that without. They are 0 or ∞ if one of the two cannot be. */
  odds(term: number, isIn: boolean): number {
    const { ownChances, predictorOf } = this.layout;
    const chance = ownChances.size > 0 ? ownChances.get(term) : undefined;
    if (chance !== undefined) return chance / (1 - chance);
    const predictor = predictorOf[term];
    return this.entryOdds[predictor][this.sizes[predictor] - Number(isIn)];
  }

  /** The log prior odds of the change. */
  logOddsOfFlip(term: number, isIn: boolean): number {
    return (isIn ? -1 : 1) * Math.log(this.odds(term, isIn));
  }

  /**
   * Let S be this model with any `entrant`, whose terms have the first `count` of `columns`. Scales each column's weight
   * in proportion to the prior of S less that column's term, and returns the prior of S in the same proportion.
   */
  weighExits(weights: Float64Array, columns: Int32Array, count: number, entrant: number | undefined): number {
    // Where the prior knows only the model's size, every exit weighs the same.
    if (this.entryOdds.length === 1 && this.layout.further.length === 0 && this.layout.ownChances.size === 0) {
      return this.entryOdds[0][Math.max(0, this.size - Number(entrant === undefined))];
    }
    if (entrant !== undefined) this.add(entrant);
    for (let i = 0; i < count; i++) if (weights[i] > 0) weights[i] /= this.odds(this.layout.termOf[columns[i]], true);
    if (entrant !== undefined) this.remove(entrant);
    return 1;
  }

  /** Less a constant. */
  get logProbability(): number {
    let total = 0;
    this.entryOdds.forEach((odds, predictor) => {
      for (let k = 0; k < this.sizes[predictor]; k++) total += Math.log(odds[k]);
    });
    if (this.ownIn.size === 0) return total;
    // In the layout's order, so that the sum does not depend on the way to this model.
    for (const [term, chance] of this.layout.ownChances) if (this.ownIn.has(term)) total += logit(chance);
    return total;
  }

  protected count(term: number, change: number): void {
    const { isFree, predictorOf, ownChances } = this.layout;
    if (ownChances.size > 0 && ownChances.has(term)) {
      this.ownIn[change > 0 ? "add" : "delete"](term);
      return;
    }
    this.size += change * isFree[term];
    this.sizes[predictorOf[term]] += change * isFree[term];
  }
}
