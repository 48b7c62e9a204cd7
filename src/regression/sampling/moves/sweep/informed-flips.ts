/**
 * Offers every column in turn the informed flip of `line-flip.ts`, with the other coefficients held still. Its slope is a
 * rough product with the residuals, and its curvature is taken to be the rows' total weight, so most offers cost that one product.
 */
import { ROUGH_SPARE, type RoughColumns } from "../../../../math/kernels/rough-columns.js";
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import type { Context } from "../../../../samplers/sampler.js";
import type { Fit } from "../../../regression-fit.js";
import type { RegressionModel } from "../../../regression-model.js";
import type { Umbrella } from "../../adaptation/umbrella.js";
import { LineFlip, loneColumnsOf } from "../line-flip.js";
import { type TotalWeight, totalWeightOf } from "./total-weight.js";

/** Products are taken so many at a time. A trial wastes the rest of its batch. */
const BATCH = 32;
/** Below this m²λ / 2, one bound on the chance refuses nearly all entries with no exponential. */
const SMALL_GAIN = 3;

export class InformedFlips extends LineFlip {
  private readonly isOffered: Uint8Array;
  private readonly rough: RoughColumns;
  private readonly products: Float64Array;
  private readonly totalWeight: TotalWeight;
  /** The prior's precision, and with that of the rows at the derivatives that were last loaded. */
  private readonly precisions: { prior: number; whole: number } = { prior: 0.5, whole: 0.5 };

  constructor(
    model: RegressionModel,
    fit: Fit,
    private readonly umbrella: Umbrella,
    { arena, random }: Context,
  ) {
    super(model, fit, random);
    this.isOffered = loneColumnsOf(model);
    // The prior odds here go by the model's size alone.
    for (const term of model.ownChances.keys()) this.isOffered[term] = 0;
    this.rough = model.roughColumns;
    this.products = arena.doubles(BATCH + ROUGH_SPARE);
    this.totalWeight = totalWeightOf(model, arena);
  }

  sweep(): void {
    const { model, fit } = this;
    this.precisions.prior = model.slab.occamFactor(fit.selection.state.scales, 1) ** -2;
    this.load(fit.differentiate());
    for (let column = 0; column < this.rough.width; ) column = this.offerBatch(column);
  }

  protected tryStep(column: number, step: number): number {
    return this.fit.inverseTemperature * this.fit.tryStep(column, step);
  }

  protected lookFromTrial(column: number, value: number): void {
    this.load(this.fit.differentiateTrial());
    this.rough.project(this.products, column, 1);
    this.look(this.products[0], value);
  }

  /** Stops after any trial. Returns the next column. */
  private offerBatch(from: number): number {
    const { products, isOffered, random, fit } = this;
    const { prior, whole } = this.precisions;
    const { termOf } = this.model;
    const { isIn, coefficients } = fit.selection.state;
    const count = Math.min(BATCH, this.rough.width - from);
    const small = Math.sqrt(2 * SMALL_GAIN * whole) / fit.inverseTemperature;
    const bound = this.priorOdds(0) * Math.sqrt(prior / whole) * Math.exp(SMALL_GAIN);
    this.rough.project(products, from, count);
    for (let i = 0; i < count; i++) {
      const term = termOf[from + i];
      const level = random.uniform();
      if ((level > bound && Math.abs(products[i]) < small && !isIn[term]) || !isOffered[term]) continue;
      this.look(products[i], coefficients[from + i]);
      const wasIn = isIn[term];
      if (!this.offer(term, this.priorOdds(wasIn), level)) continue;
      if (isIn[term] === wasIn) this.load(fit.differentiate());
      return from + i + 1;
    }
    return from + count;
  }

  private look(product: number, value: number): void {
    const { prior, whole } = this.precisions;
    this.line.precision = whole;
    this.line.mean = value + (this.fit.inverseTemperature * product - prior * value) / whole;
  }

  /** With the umbrella's weights. */
  private priorOdds(isIn: number): number {
    const size = this.fit.selection.prior.size - isIn;
    return (this.model.entryOdds[size] * this.umbrella.weight(size + 1)) / this.umbrella.weight(size);
  }

  private load(derivatives: Derivatives): void {
    this.rough.load(derivatives.residuals);
    this.precisions.whole = this.precisions.prior + this.fit.inverseTemperature * this.totalWeight(derivatives);
  }
}
