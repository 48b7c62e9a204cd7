/**
 * Offers every column in turn a flip, with the other coefficients held still, at the cost of one rough product for most.
 *
 * Without column j, let u = xⱼᵀr be its score and h the rows' total weight, which is about its curvature. With prior
 * precision d and λ = h + d, its coefficient would be about normal(u / λ, 1 / λ), and its odds of being in about
 *
 *   O = prior odds × √(d / λ) exp(u² / 2λ).
 *
 * An entry is proposed with chance min(1, O), from that normal. An exit is proposed with chance min(1, 1 / O), with u
 * guessed as xⱼᵀr + h βⱼ. Each is then judged by the exact Metropolis-Hastings ratio, with those chances in it.
 */
import { ROUGH_SPARE, type RoughColumns } from "../../../math/kernels/rough-columns.js";
import type { Derivatives } from "../../../math/kernels/row-kernels.js";
import type { Random } from "../../../math/random.js";
import type { Fit } from "../../../models/regression/regression-fit.js";
import type { RegressionModel } from "../../../models/regression/regression-model.js";
import type { Context } from "../../sampler.js";
import { type TotalWeight, totalWeightOf } from "./total-weight.js";
import type { Umbrella } from "./umbrella.js";

/** Scores are taken so many at a time. A flip wastes the rest of its batch. */
const BATCH = 32;
/** Below this u² / 2λ, one bound on O refuses nearly all entries with no exponential. */
const SMALL_GAIN = 3;

export class InformedFlips {
  /** By column: 1 if it is a free term by itself, under the slab's common scale. */
  private readonly isOffered: Uint8Array;
  private readonly rough: RoughColumns;
  private readonly random: Random;
  private readonly scores: Float64Array;
  private readonly single: Float64Array;
  private readonly totalWeight: TotalWeight;
  /** d, and h at the derivatives that were last loaded. */
  private readonly precisions: { prior: number; rows: number } = { prior: 0.5, rows: 0.5 };

  constructor(
    private readonly model: RegressionModel,
    private readonly fit: Fit,
    private readonly umbrella: Umbrella,
    { arena, random }: Context,
  ) {
    this.isOffered = new Uint8Array(model.width);
    for (const term of model.free) {
      this.isOffered[model.firstColumn[term]] = Number(model.widthOf(term) === 1 && model.slab.scaleOf(term) < 0);
    }
    this.rough = model.roughColumns;
    this.random = random;
    this.scores = arena.doubles(BATCH + ROUGH_SPARE);
    this.single = arena.doubles(1 + ROUGH_SPARE);
    this.totalWeight = totalWeightOf(model, arena);
  }

  sweep(): void {
    const { model, fit } = this;
    this.precisions.prior = model.slab.occamFactor(fit.selection.state.scales, 1) ** -2;
    this.load(fit.differentiate());
    for (let column = 0; column < this.rough.width; ) column = this.offerBatch(column);
  }

  /** Stops after any trial, which outdates the scores. Returns the next column. */
  private offerBatch(from: number): number {
    const { scores, isOffered, random, fit, precisions } = this;
    const { termOf } = this.model;
    const { isIn } = fit.selection.state;
    const count = Math.min(BATCH, this.rough.width - from);
    const smallScore = Math.sqrt(2 * SMALL_GAIN * (precisions.rows + precisions.prior)) / fit.inverseTemperature;
    const bound = this.priorOdds(false) * Math.exp(SMALL_GAIN) * Math.sqrt(this.priorShare);
    this.rough.project(scores, from, count);
    for (let i = 0; i < count; i++) {
      const column = from + i;
      const level = random.uniform();
      if ((level > bound && Math.abs(scores[i]) < smallScore && !isIn[termOf[column]]) || !isOffered[column]) continue;
      if (!this.tryFlip(column, fit.inverseTemperature * scores[i], Math.log(level))) continue;
      return column + 1;
    }
    return from + count;
  }

  /** Returns whether it came to a trial. The flip is proposed if its log chance is above the `level`. */
  private tryFlip(column: number, score: number, level: number): boolean {
    const { fit, precisions, random } = this;
    const { selection } = fit;
    const { coefficients } = selection.state;
    const term = this.model.termOf[column];
    const isIn = selection.has(term);
    const logPriorOdds = Math.log(this.priorOdds(isIn));
    let value = coefficients[column];
    const logChance = isIn
      ? this.logChanceOfExit(logPriorOdds, score, value)
      : this.logChanceOfEntry(logPriorOdds, score);
    if (!(level < logChance)) return false;

    const precision = precisions.rows + precisions.prior;
    if (!isIn) value = score / precision + random.normal() / Math.sqrt(precision);
    const ofThere = logChance + (isIn ? 0 : this.logDensityOfEntrant(score, value));
    const gain = fit.inverseTemperature * fit.tryStep(column, isIn ? -value : value);
    this.load(fit.differentiateTrial());
    const after = this.scoreOf(column);
    const ofBack = isIn
      ? this.logChanceOfEntry(logPriorOdds, after) + this.logDensityOfEntrant(after, value)
      : this.logChanceOfExit(logPriorOdds, after, value);
    const ofPrior = logPriorOdds + (Math.log(precisions.prior) - precisions.prior * value * value) / 2;
    if (random.accepts(gain + (isIn ? -ofPrior : ofPrior) + ofBack - ofThere)) {
      fit.acceptTrial();
      selection.flip(term);
      if (!isIn) coefficients[column] = value;
    } else this.load(fit.differentiate());
    return true;
  }

  /** Of the larger of the two models against the smaller. */
  private priorOdds(isIn: boolean): number {
    const size = this.fit.selection.prior.size - Number(isIn);
    return (this.model.entryOdds[size] * this.umbrella.weight(size + 1)) / this.umbrella.weight(size);
  }

  /** d / λ */
  private get priorShare(): number {
    return this.precisions.prior / (this.precisions.rows + this.precisions.prior);
  }

  private logRoughOdds(logPriorOdds: number, score: number): number {
    const { prior, rows } = this.precisions;
    return logPriorOdds + (Math.log(this.priorShare) + (score * score) / (rows + prior)) / 2;
  }

  private logChanceOfEntry(logPriorOdds: number, score: number): number {
    return Math.min(0, this.logRoughOdds(logPriorOdds, score));
  }

  private logChanceOfExit(logPriorOdds: number, score: number, value: number): number {
    return Math.min(0, -this.logRoughOdds(logPriorOdds, score + this.precisions.rows * value));
  }

  /** Leaving out 2π, as the prior's does. */
  private logDensityOfEntrant(score: number, value: number): number {
    const precision = this.precisions.rows + this.precisions.prior;
    return (Math.log(precision) - precision * (value - score / precision) ** 2) / 2;
  }

  private load(derivatives: Derivatives): void {
    this.rough.load(derivatives.residuals);
    this.precisions.rows = this.fit.inverseTemperature * this.totalWeight(derivatives);
  }

  private scoreOf(column: number): number {
    this.rough.project(this.single, column, 1);
    return this.fit.inverseTemperature * this.single[0];
  }
}
