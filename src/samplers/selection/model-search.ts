/**
 * Moves between models with the coefficients integrated out of a quadratic log-likelihood.
 *
 * A step visits one variable and forms the model S that holds it and all that are in. It then chooses among S and S less
 * each one variable, by Metropolised Gibbs sampling (Liu 1996). So one step weighs adding the variable, swapping it for
 * any other, and dropping one, and finds by itself which variables stand in for each other. Each candidate's weight is its
 * posterior times the chance that a step from it would form S, which makes the step reversible.
 */
import { kernels } from "../../math/kernels/kernels.js";
import type { Random } from "../../math/random.js";
import { inverseLogit } from "../../math/special.js";
import type { RegressionModel } from "../../models/regression/model.js";
import type { Selection } from "../../models/regression/selection.js";
import type { Context } from "../sampler.js";
import type { NormalPosterior } from "./normal-posterior.js";
import { Visits } from "./visits.js";

/** Taking one column out and another in costs as much as entering this many in a rebuild. */
const REBUILD_RATIO = 10;

export class ModelSearch {
  readonly state: {
    visits: Visits;
    /** By column: the chance of a visit, or 0 where the column cannot leave alone. */
    exitRates: Float64Array;
    /** By term: its conditional probability of inclusion at its last visit. */
    conditionals: Float64Array;
  };
  /** The odds against a column that explains nothing, apart from its spread: the prior sd, or √(1 + g). */
  occamFactor: number;
  private carried: Float64Array | undefined;
  /** The number of free variables in the posterior. */
  private size: number = 0;
  private readonly random: Random;
  private readonly weights: Float64Array;
  private readonly bySpread: number;
  private readonly canLeave: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly posterior: NormalPosterior,
    { arena, random }: Context,
  ) {
    const { width } = model.design;
    const { coefficient } = model.priors;
    this.state = {
      visits: new Visits(model),
      exitRates: arena.doubles(width),
      conditionals: new Float64Array(model.terms),
    };
    this.random = random;
    this.weights = arena.doubles(width + 2);
    this.canLeave = arena.doubles(width);
    for (const term of model.free) this.canLeave[model.firstColumn[term]] = Number(model.widthOf(term) === 1);
    this.bySpread = Number(coefficient.type === "normal");
    this.occamFactor = coefficient.type === "normal" ? coefficient.sd : 1;
  }

  /** Brings the posterior to the selection's model. A term that is collinear is taken out of the selection. */
  moveTo(selection: Selection): void {
    const { posterior, model } = this;
    const { columns } = posterior.state;
    let leavers = 0;
    for (let i = 0; i < posterior.state.size; i++) leavers += Number(!selection.has(model.termOf[columns[i]]));
    if (leavers * REBUILD_RATIO > posterior.state.size) posterior.clear();
    for (let i = posterior.state.size - 1; i >= 0; i--) {
      if (!selection.has(model.termOf[columns[i]])) posterior.leave(columns[i], undefined);
    }
    const { terms } = selection.state;
    for (let i = 0; i < terms.length; i++) {
      const term = terms[i];
      if (posterior.has(model.firstColumn[term]) || this.enterColumns(term, undefined) > Number.NEGATIVE_INFINITY)
        continue;
      selection.remove(term);
      i--;
    }
    this.size = selection.size;
  }

  /** Gives the selection the posterior's model. */
  copyTo(selection: Selection): void {
    const { posterior, model } = this;
    const { terms } = selection.state;
    const { columns, size } = posterior.state;
    for (let i = terms.length - 1; i >= 0; i--)
      if (!posterior.has(model.firstColumn[terms[i]])) selection.remove(terms[i]);
    for (let i = 0; i < size; i++)
      if (!selection.has(model.termOf[columns[i]])) selection.add(model.termOf[columns[i]]);
  }

  /**
   * Returns whether the model changed. Any `carried` coefficients, which are by column, are shifted so that each step
   * leaves the fit almost as it was.
   */
  walk(steps: number, carried: Float64Array | undefined): boolean {
    const { table } = this.state.visits.state;
    this.carried = carried;
    let hasMoved = false;
    for (let step = 0; step < steps; step++) {
      const term = table.draw(this.random);
      if (this.model.widthOf(term) === 1 ? this.visitColumn(term) : this.visitFactor(term)) hasMoved = true;
    }
    return hasMoved;
  }

  survey(): void {
    const { posterior, model, weights } = this;
    const { size, columns } = posterior.state;
    // An included variable's seat is contested by all that could enter once it left, who are about as many as are in.
    const rivals = ((1 + this.size) * this.occamFactor) / model.entryOdds[Math.max(0, this.size - 1)];
    kernels.gather(weights.byteOffset, this.canLeave.byteOffset, columns.byteOffset, size, rivals);
    this.weighExits(size, true);
    const contests = weights.slice(0, size);
    this.state.visits.survey((term) => this.promiseOf(term, contests));
  }

  retune(): void {
    const { visits, exitRates } = this.state;
    visits.retune();
    for (const term of this.model.free) {
      const column = this.model.firstColumn[term];
      exitRates[column] = this.canLeave[column] * visits.probabilities[term];
    }
  }

  private visitColumn(term: number): boolean {
    const { posterior, weights, random } = this;
    const { exitRates, conditionals } = this.state;
    const { size, columns, positions } = posterior.state;
    const column = this.model.firstColumn[term];
    const isIn = positions[column] >= 0;
    if (!isIn && !posterior.probe(column)) {
      conditionals[term] = 0;
      return this.swapCollinear(column);
    }
    const count = isIn ? size : this.stageEntrant(column);
    const oddsOfAll = this.model.entryOdds[isIn ? this.size - 1 : this.size] / this.occamFactor;
    const ofAll = oddsOfAll * kernels.gather(weights.byteOffset, exitRates.byteOffset, columns.byteOffset, count, 1);
    const total = ofAll + this.weighExits(count, isIn);
    conditionals[term] = oddsOfAll / (oddsOfAll + weights[isIn ? positions[column] : size] / exitRates[column]);

    // Candidates sit at 0 to size - 1 (S less an included column) and at size (S, which is current if the column is in).
    const ofCurrent = isIn ? ofAll : weights[size];
    weights[size] = isIn ? 0 : ofAll;
    const ofOthers = total - ofCurrent;
    const bound = Math.max(ofOthers, ofCurrent);
    let level = random.uniform() * bound;
    if (!(level < ofOthers)) return false;
    let chosen = size;
    for (level -= weights[size]; level >= 0 && chosen > 0; level -= weights[chosen]) chosen--;
    if (level >= 0 || random.uniform() * Math.max(ofOthers, total - weights[chosen]) > bound) return false;

    if (!isIn) this.enterProbed(column, this.carried);
    if (chosen < size) posterior.leave(columns[chosen], this.carried);
    this.size += Number(!isIn) - Number(chosen < size);
    return true;
  }

  /** Puts the probed column after the included ones in such a way that `weighExits` treats it as one of them. */
  private stageEntrant(column: number): number {
    const { size, columns, means, variances } = this.posterior.state;
    columns[size] = column;
    means[size] = 0;
    variances[size] = 0;
    this.posterior.loadings[size] = -1;
    return size + 1;
  }

  private weighExits(count: number, withoutEntrant: boolean): number {
    const { posterior } = this;
    const { means, variances } = posterior.state;
    const mean = withoutEntrant ? 0 : posterior.entrantMean;
    const variance = withoutEntrant ? 0 : 1 / posterior.entrantPrecision;
    return kernels.weighExits(
      this.weights.byteOffset,
      means.byteOffset,
      variances.byteOffset,
      posterior.loadings.byteOffset,
      mean,
      variance,
      this.bySpread,
      count,
    );
  }

  private enterProbed(column: number, carried: Float64Array | undefined): void {
    if (carried) this.posterior.drawEntrant(column, carried, this.random);
    this.posterior.enter(column);
  }

  /** Under the g-prior S has no weight here, and S less any column of the collinear set spans the same space. */
  private swapCollinear(column: number): boolean {
    const { posterior } = this;
    const { quadratic, loadings } = posterior;
    const { exitRates } = this.state;
    const { size, columns } = posterior.state;
    let chosen = column;
    let total = exitRates[column];
    for (let i = 0; i < size; i++) {
      if (loadings[i] ** 2 * quadratic.diagonal(columns[i]) < 1e-8 * quadratic.diagonal(column)) continue;
      total += exitRates[columns[i]];
      if (this.random.uniform() * total < exitRates[columns[i]]) chosen = columns[i];
    }
    if (chosen === column) return false;
    posterior.leave(chosen, undefined);
    const entrant = posterior.probe(column) ? column : chosen;
    if (entrant === chosen) posterior.probe(chosen);
    posterior.enter(entrant);
    return entrant === column;
  }

  /** A factor's columns move together: a Metropolis flip or, half the time, a swap with another variable. */
  private visitFactor(term: number): boolean {
    const { random } = this;
    const isIn = this.has(term);
    let moves = [term];
    if (random.uniform() < 0.5) {
      const other = this.state.visits.state.table.draw(random);
      if (this.has(other) === isIn) return false;
      moves = isIn ? [term, other] : [other, term];
    }
    const logRatio = this.logRatioOf(moves);
    if (moves.length === 1) this.state.conditionals[term] = inverseLogit(isIn ? -logRatio : logRatio);
    if (!random.accepts(logRatio)) return false;
    for (const each of moves) this.toggle(each, this.carried);
    return true;
  }

  private has(term: number): boolean {
    return this.posterior.has(this.model.firstColumn[term]);
  }

  /** The log posterior odds of toggling the terms in turn. The model is left as it was. */
  private logRatioOf(terms: number[]): number {
    const ratios = terms.map((term) => this.toggle(term, undefined));
    for (let i = terms.length - 1; i >= 0; i--)
      if (ratios[i] > Number.NEGATIVE_INFINITY) this.toggle(terms[i], undefined);
    return ratios[0] + (ratios[1] ?? 0);
  }

  /** Returns the log posterior odds of the change, which is not made if they are -∞. */
  private toggle(term: number, carried: Float64Array | undefined): number {
    const { posterior, model } = this;
    if (!this.has(term)) {
      const logFactor = this.enterColumns(term, carried);
      return logFactor > Number.NEGATIVE_INFINITY ? logFactor + Math.log(model.entryOdds[this.size++]) : logFactor;
    }
    let logRatio = -Math.log(model.entryOdds[--this.size]);
    for (let column = model.firstColumn[term]; column < model.firstColumn[term + 1]; column++) {
      const { positions, means, variances } = posterior.state;
      logRatio -= this.logBayesFactor(means[positions[column]], 1 / variances[positions[column]]);
      posterior.leave(column, carried);
    }
    return logRatio;
  }

  /** Returns the term's log Bayes factor, or -∞ with nothing changed if it is collinear. */
  private enterColumns(term: number, carried: Float64Array | undefined): number {
    const { posterior } = this;
    const { firstColumn } = this.model;
    let logFactor = 0;
    for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) {
      if (!posterior.probe(column)) {
        while (column > firstColumn[term]) posterior.leave(--column, undefined);
        return Number.NEGATIVE_INFINITY;
      }
      logFactor += this.logBayesFactor(posterior.entrantMean, posterior.entrantPrecision);
      this.enterProbed(column, carried);
    }
    return logFactor;
  }

  /** The Savage-Dickey ratio for one column, from its coefficient's posterior mean and precision. */
  private logBayesFactor(mean: number, precision: number): number {
    return (
      0.5 * mean * mean * precision -
      Math.log(this.bySpread ? this.occamFactor * Math.sqrt(precision) : this.occamFactor)
    );
  }

  /** Roughly the chance that a term is in: by joining the model, or by winning the seat of a variable that is in. */
  private promiseOf(term: number, contests: Float64Array): number {
    const { posterior, weights } = this;
    const width = this.model.widthOf(term);
    // A visit to a factor is costly, and moves nothing else, so it is worth only its own chance of a change.
    if (width > 1)
      return Math.max(Math.min(1, 2 * inverseLogit(this.logRatioOf([term]))), Number(this.has(term)) / width);
    if (this.has(term)) return 1;
    const column = this.model.firstColumn[term];
    if (!posterior.probe(column)) return 0.5;
    const count = this.stageEntrant(column);
    kernels.gather(weights.byteOffset, this.canLeave.byteOffset, posterior.state.columns.byteOffset, count, 1);
    this.weighExits(count, false);
    const ofCurrent = weights[count - 1];
    let odds = this.model.entryOdds[this.size] / this.occamFactor / ofCurrent;
    for (let i = 0; i < count - 1; i++) odds += weights[i] / ofCurrent / (1 + contests[i]);
    return 1 - 1 / (1 + odds) || 0;
  }
}
