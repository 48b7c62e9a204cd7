/**
 * A model γ with its coefficients integrated out of a quadratic log-likelihood, and its odds against its neighbours.
 *
 * All follow from the Savage-Dickey ratio. If column j has posterior mean μ and precision λ in a model that holds it,
 * the Bayes factor of that model against the one without j is the prior density at zero over the posterior's:
 *
 *   log BF = μ² λ / 2 - log(Occam factor),
 *
 * where the Occam factor is s √λ under an independent prior with sd s, and √(1 + t g) under a g-prior. A prior
 * mean m takes off m² / 2s² more.
 */
import { weighExits } from "../../../math/kernels/square-ops.js";
import { gather } from "../../../math/kernels/vector-ops.js";
import type { Random } from "../../../math/random.js";
import type { Context } from "../../../samplers/sampler.js";
import type { ModelPrior } from "../../priors/model-prior.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import type { NormalPosterior } from "./normal-posterior.js";
import type { Ridge } from "./ridge.js";
import { ScaleProposals } from "./scale-proposals.js";

/** Coefficients, by column, that are shifted as columns come and go so that the fit stays almost as it was. */
export type Carried = Float64Array | undefined;

/** Taking one column out and another in costs as much as entering this many in a rebuild. */
const REBUILD_RATIO = 10;

export class IntegratedModel {
  readonly prior: ModelPrior;
  /** What `weighExits` found. The weights are by position. */
  readonly weights: Float64Array;
  oddsOfWhole: number = 0;
  weightOfWhole: number = 0;
  /** By column: 1 if it is a free variable by itself. */
  readonly canLeave: Float64Array;
  private readonly random: Random;
  private readonly scales: ScaleProposals;

  /** The posterior's ridge is that of `ridge`, and it is given the slab's means. */
  constructor(
    readonly regression: RegressionModel,
    readonly posterior: NormalPosterior,
    readonly ridge: Ridge,
    { arena, random }: Context,
  ) {
    const { width, free, firstColumn } = regression;
    this.prior = regression.newModelPrior();
    this.random = random;
    if (regression.ownNormals.size > 0) posterior.priorMeans = regression.slab.means;
    this.weights = arena.doubles(width + 2);
    this.canLeave = arena.doubles(width);
    for (const term of free) this.canLeave[firstColumn[term]] = Number(regression.isSingle(term));
    this.scales = new ScaleProposals(regression, posterior, ridge, random);
  }

  has(term: number): boolean {
    return this.posterior.has(this.regression.firstColumn[term]);
  }

  /**
   * Becomes the selection's model, at its scales. A term that is collinear is taken out of the selection. If the posterior
   * was empty, it returns the model's log Bayes factor.
   */
  moveTo(selection: Selection): number {
    const { posterior, ridge } = this;
    const { termOf } = this.regression;
    const { columns } = posterior.state;
    const { terms, scales } = selection.state;
    let leavers = 0;
    for (let i = 0; i < posterior.state.size; i++) leavers += Number(!selection.has(termOf[columns[i]]));
    if (this.isRescaledBy(scales) || leavers * REBUILD_RATIO > posterior.state.size) posterior.clear();
    ridge.adopt(scales);
    for (let i = posterior.state.size - 1; i >= 0; i--) {
      if (!selection.has(termOf[columns[i]])) posterior.leave(columns[i], undefined);
    }
    let logBayesFactor = 0;
    for (let i = 0; i < terms.length; i++) {
      const ofTerm = this.has(terms[i]) ? 0 : this.enterColumns(terms[i], undefined);
      if (ofTerm === -Infinity) {
        selection.removeWithChildren(terms[i]);
        return logBayesFactor + this.moveTo(selection);
      }
      logBayesFactor += ofTerm;
    }
    this.prior.reset(terms);
    return logBayesFactor;
  }

  /** The prior is not saved with the posterior. Without `moveTo`, this brings it back into step. */
  recount(): void {
    const { size, columns } = this.posterior.state;
    this.prior.reset([...new Set(Array.from(columns.subarray(0, size), (column) => this.regression.termOf[column]))]);
  }

  /** Enters the terms in an empty posterior. Returns their log Bayes factor, which is -∞ if they are collinear. */
  rebuild(terms: number[]): number {
    return terms.reduce((total, term) => total + this.enterColumns(term, undefined), 0);
  }

  copyTo(selection: Selection): void {
    const { termOf } = this.regression;
    const { terms, scales } = selection.state;
    const { columns, size } = this.posterior.state;
    for (let i = terms.length - 1; i >= 0; i--) if (!this.has(terms[i])) selection.remove(terms[i]);
    for (let i = 0; i < size; i++) if (!selection.has(termOf[columns[i]])) selection.add(termOf[columns[i]]);
    if (scales.length > 0) scales.set(this.ridge.state.scales);
  }

  /** Accepts the fit's latest trial, which was of this model's columns at these `values`. */
  moveFit(fit: Fit, values: Float64Array): void {
    const { size, columns } = this.posterior.state;
    fit.acceptTrial();
    this.copyTo(fit.selection);
    for (let i = 0; i < size; i++) fit.selection.state.coefficients[columns[i]] = values[i];
  }

  /** Lets the column just probed enter, which is a term by itself. */
  enterProbed(column: number, carried: Carried): void {
    this.enterColumn(column, carried);
    this.prior.add(this.regression.termOf[column]);
  }

  /** Lets a column leave that is a term by itself. */
  leave(column: number, carried: Carried): void {
    this.posterior.leave(column, carried);
    this.prior.remove(this.regression.termOf[column]);
  }

  /**
   * Let S be the included columns and any `entrant`, which comes last. Sets weights[i] = rateᵢ p(S - i), and returns
   * p(S) in the same units, where p is the prior.
   */
  weighPriorExits(entrant: number | undefined, rates: Float64Array): number {
    const { size, columns } = this.posterior.state;
    const count = entrant === undefined ? size : size + 1;
    columns[size] = entrant ?? -1;
    this.weightOfWhole = gather(this.weights, rates, 0, columns, count, 1);
    return this.prior.weighExits(
      this.weights,
      columns,
      count,
      entrant === undefined ? entrant : this.regression.termOf[entrant],
    );
  }

  /**
   * As `weighPriorExits`, for the posterior π, once any entrant has been probed. In units common to all three,
   *
   *   oddsOfWhole = π(S),   weights[i] = rateᵢ π(S - i),   weightOfWhole = π(S) Σ rateᵢ,
   *
   * where π(S - i) / π(S) = p(S - i) / p(S) / BFᵢ. Returns the total weight.
   */
  weighExits(entrant: number | undefined, rates: Float64Array): number {
    const { posterior, weights } = this;
    const { state, loadings } = posterior;
    const { size } = state;
    this.oddsOfWhole = this.weighPriorExits(entrant, rates) / this.ridge.occamFactor();
    this.weightOfWhole *= this.oddsOfWhole;
    // These values make the kernel treat the entrant as one of the others.
    state.means[size] = 0;
    state.variances[size] = 0;
    loadings[size] = -1;
    const { isIndependent } = this.regression.slab;
    if (entrant === undefined)
      return this.weightOfWhole + weighExits(weights, state, loadings, 0, 0, isIndependent, size);
    const { entrantMean, entrantPrecision } = posterior;
    return (
      this.weightOfWhole +
      weighExits(weights, state, loadings, entrantMean, 1 / entrantPrecision, isIndependent, size + 1)
    );
  }

  /** Returns the log posterior odds of the change, which is not made if they are -∞. */
  toggle(term: number, carried: Carried): number {
    const { prior } = this;
    const isIn = this.has(term);
    const logPriorOdds = prior.logOddsOfFlip(term, isIn);
    if (logPriorOdds === -Infinity) return logPriorOdds;
    if (isIn) {
      prior.remove(term);
      return this.leaveColumns(term, carried, logPriorOdds) - this.scales.logWeight(term);
    }
    const logBayesFactor = this.enterColumns(term, carried);
    if (logBayesFactor > -Infinity) prior.add(term);
    return logBayesFactor + logPriorOdds + this.scales.logWeight(term);
  }

  /** What `toggle` would return, with nothing changed. */
  logOddsOfFlip(term: number): number {
    const isIn = this.has(term);
    const logPriorOdds = this.prior.logOddsOfFlip(term, isIn);
    if (logPriorOdds === -Infinity) return logPriorOdds;
    const logBayesFactor = isIn ? this.logBayesFactorOfHeld(term) : this.logBayesFactorOfEntrant(term);
    return logPriorOdds + (isIn ? -1 : 1) * (logBayesFactor + this.scales.logWeight(term));
  }

  /** As `logOddsOfFlip`, once an entrant with a scale of its own has drawn the one at which it would enter. */
  logOddsOfTrying(term: number): number {
    if (!this.has(term)) this.scales.propose(term);
    return this.logOddsOfFlip(term);
  }

  /**
   * The log posterior odds of toggling the terms in turn. The model is left as it was, but that each entrant with a
   * scale of its own has drawn the one at which it would enter.
   */
  logOddsOf(terms: number[]): number {
    const toggled: number[] = [];
    let logOdds = 0;
    for (const term of terms) {
      if (!this.has(term)) this.scales.propose(term);
      logOdds += this.toggle(term, undefined);
      if (logOdds === -Infinity) break;
      toggled.unshift(term);
    }
    for (const term of toggled) this.toggle(term, undefined);
    return logOdds;
  }

  /** A Metropolis step for an included term's own scale, as if the term left and entered again. True if it moved. */
  rescale(term: number, carried: Carried): boolean {
    const { ridge, scales } = this;
    const place = this.regression.slab.scaleOf(term);
    const old = ridge.state.scales[place];
    const logOddsOfLeaving = this.leaveColumns(term, undefined, 0) - scales.logWeight(term);
    scales.propose(term);
    const proposed = ridge.state.scales[place];
    const isAccepted = this.random.accepts(
      logOddsOfLeaving + this.logBayesFactorOfEntrant(term) + scales.logWeight(term),
    );
    if (!isAccepted || carried) ridge.set(place, old);
    this.enterColumns(term, undefined);
    if (isAccepted && carried) {
      this.leaveColumns(term, carried, 0);
      ridge.set(place, proposed);
      this.enterColumns(term, carried);
    }
    return isAccepted;
  }

  /** Of one of the term's columns, which has this posterior in the model that holds it. */
  logBayesFactor(term: number, mean: number, precision: number): number {
    const factor = this.ridge.occamFactor(term);
    const penalty = this.regression.slab.isIndependent ? factor * Math.sqrt(precision) : factor;
    const score = (this.posterior.priorMeans?.[this.regression.firstColumn[term]] ?? 0) / factor;
    return 0.5 * mean * mean * precision - Math.log(penalty) - 0.5 * score * score;
  }

  /** Whether adopting the scales would change the prior of a column that is in. */
  private isRescaledBy(scales: Float64Array): boolean {
    const { learnt } = this.regression.slab;
    for (let place = 0; place < learnt.length; place++) {
      const { term } = learnt[place];
      if (scales[place] !== this.ridge.state.scales[place] && (term === undefined || this.has(term))) return true;
    }
    return false;
  }

  private logBayesFactorOfEntrant(term: number): number {
    const { posterior, regression } = this;
    if (regression.widthOf(term) > 1) return posterior.tentatively(() => this.enterColumns(term, undefined));
    if (!posterior.probe(regression.firstColumn[term])) return -Infinity;
    return this.logBayesFactor(term, posterior.entrantMean, posterior.entrantPrecision);
  }

  private logBayesFactorOfHeld(term: number): number {
    const { posterior, regression } = this;
    let total = 0;
    posterior.forEachInTurn(regression.firstColumn[term], regression.widthOf(term), (mean, variance) => {
      total += this.logBayesFactor(term, mean, 1 / variance);
    });
    return total;
  }

  private enterColumn(column: number, carried: Carried): void {
    if (carried) this.posterior.drawEntrant(column, carried, this.random);
    this.posterior.enter(column);
  }

  /** Returns the term's log Bayes factor, or -∞ with nothing changed if it is collinear. */
  private enterColumns(term: number, carried: Carried): number {
    const { posterior } = this;
    const { firstColumn } = this.regression;
    let logFactor = 0;
    for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) {
      if (!posterior.probe(column)) {
        while (column > firstColumn[term] && !posterior.isTentative) posterior.leave(--column, undefined);
        return -Infinity;
      }
      logFactor += this.logBayesFactor(term, posterior.entrantMean, posterior.entrantPrecision);
      this.enterColumn(column, carried);
    }
    return logFactor;
  }

  /** Returns `logOdds` less the term's log Bayes factor. */
  private leaveColumns(term: number, carried: Carried, logOdds: number): number {
    const { posterior } = this;
    const { firstColumn } = this.regression;
    const { positions, means, variances } = posterior.state;
    let total = logOdds;
    for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) {
      total -= this.logBayesFactor(term, means[positions[column]], 1 / variances[positions[column]]);
      posterior.leave(column, carried);
    }
    return total;
  }
}
