/**
 * A walk between models by adding, deleting and swapping variables (Brown, Vannucci and Fearn 1998), with the
 * coefficients integrated out of a quadratic log-likelihood.
 *
 * A step visits variable j with probability rⱼ, and forms the model S that holds it and all that are in. It then chooses
 * among S and each S - i. So one step weighs adding the variable, swapping it for any other, and dropping one, and finds
 * by itself which variables stand in for each other.
 *
 * From S - i, a step forms S with probability rᵢ; from S itself, with probability Σ rᵢ over the variables in S. So given S
 * the candidates have the weights w(S - i) = rᵢ π(S - i) and w(S) = π(S) Σ rᵢ, and any move among them that keeps w also
 * keeps the posterior π. The move is Liu's (1996) Metropolised Gibbs step: with W the total weight, it goes from x to
 * another y with probability w(y) / max(W - w(x), W - w(y)).
 *
 * A factor, a term with a normal prior of its own, or a block of terms that parts two modes, is flipped whole by a
 * Metropolis step: α = π(γ') / π(γ).
 */
import type { Random } from "../../../math/random.js";
import { inverseLogit } from "../../../math/special.js";
import type { Context } from "../../../samplers/sampler.js";
import { Visits } from "../adaptation/visits.js";
import type { Carried, IntegratedModel } from "./integrated-model.js";
import { inFlippingOrder, TermSets } from "./term-sets.js";

/** At most this share of the steps move a term's own scale. */
const MOST_RESCALING = 0.25;
/**
 * An iteration tries about this many block flips, in at most this share of its steps. With fewer tries, visits to a light
 * rival would be long and rare, and a short run that made none would claim a precision that it lacks.
 */
const BLOCK_FLIPS = { tries: 2, share: 0.5 };
const SWAP_SHARE = 0.25;
const JOINING_SHARE = 0.4;
const RECENCY = 0.2;

export class AddDeleteSwap {
  readonly state: {
    visits: Visits;
    /** Sets of terms that must come and go together. */
    blocks: TermSets;
    /** By column: the chance of a visit, or 0 where the column cannot leave alone. */
    exitRates: Float64Array;
    /** By term: its conditional probability of inclusion at its last visit. */
    conditionals: Float64Array;
    /** By term: a running mean of that probability over the visits that found it out. */
    additions: Float64Array;
  };
  private readonly random: Random;
  /** The terms that have a scale of their own. */
  private readonly scaled: number[];

  /** If the model `isSwept`, another move sees to the columns that seldom enter. */
  constructor(
    readonly integrated: IntegratedModel,
    { arena, random }: Context,
    isSwept: boolean = false,
  ) {
    const { regression } = integrated;
    this.state = {
      visits: new Visits(regression, isSwept),
      blocks: new TermSets(),
      exitRates: arena.doubles(regression.width),
      conditionals: new Float64Array(regression.terms),
      additions: new Float64Array(regression.terms),
    };
    this.random = random;
    this.scaled = regression.slab.learnt.flatMap(({ term }) => term ?? []);
  }

  /** Returns whether the model changed. */
  run(steps: number, carried: Carried): boolean {
    let hasMoved = false;
    for (let step = 0; step < steps; step++) if (this.step(carried)) hasMoved = true;
    return hasMoved;
  }

  /**
   * Whether a term's conditional probability is steady, as it is for one that joins the others. That of one which takes
   * another's place is near 0 or 1, and to hold it from one look to the next is worse than counting.
   */
  isSteady(term: number): boolean {
    return this.state.additions[term] >= JOINING_SHARE * Math.min(0.5, this.state.visits.chanceOf(term));
  }

  retune(): void {
    const { visits, exitRates } = this.state;
    const { regression, canLeave } = this.integrated;
    visits.retune();
    for (const term of regression.free) {
      const column = regression.firstColumn[term];
      exitRates[column] = canLeave[column] * visits.probabilities[term];
    }
  }

  /** Each kind of step is reversible, and so is a random choice among them. */
  private step(carried: Carried): boolean {
    const { integrated, random, scaled } = this;
    const { visits, blocks } = this.state;
    if (blocks.count > 0 && random.uniform() < Math.min(BLOCK_FLIPS.share, BLOCK_FLIPS.tries / visits.steps)) {
      return this.flipAll(
        inFlippingOrder(blocks.draw(random), (term) => integrated.has(term)),
        carried,
      );
    }
    const rescaling =
      integrated.regression.free.length === 0 ? 1 : Math.min(MOST_RESCALING, scaled.length / visits.steps / 2);
    if (scaled.length > 0 && random.uniform() < rescaling) {
      const term = scaled[random.below(scaled.length)];
      return integrated.has(term) && integrated.rescale(term, carried);
    }
    if (visits.state.dropShare > 0 && random.uniform() < visits.state.dropShare) return this.dropFactor(carried);
    const term = visits.state.table.draw(random);
    return integrated.regression.isSingle(term) ? this.visitColumn(term, carried) : this.visitFactor(term, carried);
  }

  private noteAddition(term: number): void {
    const { additions, conditionals } = this.state;
    additions[term] += (additions[term] === 0 ? 1 : RECENCY) * (conditionals[term] - additions[term]);
  }

  private visitColumn(term: number, carried: Carried): boolean {
    const { integrated, random } = this;
    const { posterior, weights } = integrated;
    const { exitRates, conditionals } = this.state;
    const { size, columns, positions } = posterior.state;
    const column = integrated.regression.firstColumn[term];
    const isIn = positions[column] >= 0;
    if (!isIn && integrated.prior.odds(term, false) === 0) {
      conditionals[term] = 0;
      return false;
    }
    if (!isIn && !posterior.probe(column)) {
      conditionals[term] = 0;
      return this.swapCollinear(column);
    }
    const total = integrated.weighExits(isIn ? undefined : column, exitRates);
    const { oddsOfWhole, weightOfWhole } = integrated;
    conditionals[term] = oddsOfWhole / (oddsOfWhole + weights[isIn ? positions[column] : size] / exitRates[column]);
    if (!isIn) this.noteAddition(term);

    // Candidates sit at 0 to size - 1 (S less an included column) and at size (S, current if the column is in).
    const ofCurrent = isIn ? weightOfWhole : weights[size];
    weights[size] = isIn ? 0 : weightOfWhole;
    const ofOthers = total - ofCurrent;
    const bound = Math.max(ofOthers, ofCurrent);
    let level = random.uniform() * bound;
    if (!(level < ofOthers)) return false;
    let chosen = size;
    for (level -= weights[size]; level >= 0 && chosen > 0; level -= weights[chosen]) chosen--;
    if (level >= 0 || random.uniform() * Math.max(ofOthers, total - weights[chosen]) > bound) return false;

    if (!isIn) integrated.enterProbed(column, carried);
    if (chosen < size) integrated.leave(columns[chosen], carried);
    return true;
  }

  /** Under the g-prior S has no weight here, and S less any column of the collinear set spans the same space. */
  private swapCollinear(column: number): boolean {
    const { integrated } = this;
    const { posterior, weights } = integrated;
    const { quadratic, loadings } = posterior;
    const { size, columns } = posterior.state;
    integrated.weighPriorExits(column, this.state.exitRates);
    let chosen = column;
    let total = weights[size];
    for (let i = 0; i < size; i++) {
      if (loadings[i] ** 2 * quadratic.diagonal(columns[i]) < 1e-8 * quadratic.diagonal(column)) continue;
      total += weights[i];
      if (this.random.uniform() * total < weights[i]) chosen = columns[i];
    }
    if (chosen === column) return false;
    integrated.leave(chosen, undefined);
    const entrant = posterior.probe(column) ? column : chosen;
    if (entrant === chosen) posterior.probe(chosen);
    integrated.enterProbed(entrant, undefined);
    return entrant === column;
  }

  /** A term of several columns moves as one: a Metropolis flip or, at times, a swap with another variable. */
  private visitFactor(term: number, carried: Carried): boolean {
    const { integrated, random } = this;
    if (random.uniform() >= SWAP_SHARE) return this.flipFactor(term, carried, true);
    const other = this.state.visits.state.table.draw(random);
    if (integrated.has(other) === integrated.has(term)) return false;
    return this.flipAll(integrated.has(term) ? [term, other] : [other, term], carried);
  }

  /** A factor that is seldom visited would be slow to leave, so some steps pick an included term, and try it if it is one. */
  private dropFactor(carried: Carried): boolean {
    const { regression, posterior } = this.integrated;
    const { columns, size } = posterior.state;
    const term = size > 0 ? regression.termOf[columns[this.random.below(size)]] : -1;
    return regression.isFree[term] === 1 && !regression.isSingle(term) && this.flipFactor(term, carried, false);
  }

  /** Its exits are proposed more often than its entries, in the ratio 1 + (chance of a drop) / (chance of a visit). */
  private flipFactor(term: number, carried: Carried, isVisit: boolean): boolean {
    const { integrated } = this;
    const { visits, conditionals } = this.state;
    const [isIn, width] = [integrated.has(term), integrated.regression.widthOf(term)];
    const logOdds = integrated.logOddsOfTrying(term);
    if (isVisit) conditionals[term] = inverseLogit(isIn ? -logOdds : logOdds);
    if (isVisit && !isIn) this.noteAddition(term);
    const { dropShare } = visits.state;
    const ofDrop = (dropShare * width) / (integrated.posterior.state.size + (isIn ? 0 : width));
    const logRatio = Math.log1p(ofDrop / ((1 - dropShare) * (1 - SWAP_SHARE) * visits.probabilities[term]));
    return this.flipAll([term], carried, logOdds + (isIn ? -logRatio : logRatio));
  }

  /** A Metropolis step. Flipping the same terms again leads back. */
  private flipAll(terms: number[], carried: Carried, logOdds: number = this.integrated.logOddsOf(terms)): boolean {
    if (!this.random.accepts(logOdds)) return false;
    for (const term of terms) this.integrated.toggle(term, carried);
    return terms.length > 0;
  }
}
