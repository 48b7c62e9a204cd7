/**
 * Offers columns in turn the informed flip of `line-flip.ts`, with the other coefficients held still. Its slope is a rough
 * product with the residuals, and its curvature is taken to be the rows' total weight, so most offers cost that one product.
 *
 * A column that is in always gets an offer, and one that is out gets it with a chance r. Its prior odds are divided by r
 * throughout, which makes up for that both in the chance of a proposal and in α.
 */
import { ROUGH_SPARE, type RoughColumns, RoughVector } from "../../../../math/kernels/rough-columns.js";
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import type { Context } from "../../../../samplers/sampler.js";
import type { Fit } from "../../../regression-fit.js";
import type { RegressionModel } from "../../../regression-model.js";
import type { Offers } from "../../adaptation/offers.js";
import type { Umbrella } from "../../adaptation/umbrella.js";
import { LineFlip } from "../line-flip.js";
import { type TotalWeight, totalWeightOf } from "./total-weight.js";

/** Products are taken so many at a time. A trial wastes the rest of its batch. */
const BATCH = 12;
/** Below this m²λ / 2, one bound on the chance refuses nearly all entries with no exponential. */
const SMALL_GAIN = 3;

export class InformedFlips extends LineFlip {
  private readonly offered: Int32Array;
  /** The place among those of the column that has the offer. */
  private turn: number = 0;
  private readonly step: Float64Array = new Float64Array(1);
  private readonly residuals: RoughVector;
  private readonly rough: RoughColumns;
  private readonly products: Float64Array;
  private readonly totalWeight: TotalWeight;
  /** The prior's precision, and with that of the rows at the derivatives that were last loaded. */
  private readonly precisions: { prior: number; whole: number } = { prior: 0.5, whole: 0.5 };

  constructor(
    model: RegressionModel,
    fit: Fit,
    private readonly umbrella: Umbrella,
    private readonly offers: Offers,
    { arena, random }: Context,
  ) {
    super(model, fit, random);
    this.offered = arena.integers(model.width);
    this.residuals = new RoughVector(arena, model.design.columns.height);
    this.rough = model.roughColumns;
    this.products = arena.doubles(BATCH + ROUGH_SPARE);
    this.totalWeight = totalWeightOf(model, arena);
  }

  sweep(): void {
    const { model, fit } = this;
    this.precisions.prior = model.slab.occamFactor(fit.selection.state.scales, 1) ** -2;
    this.load(fit.differentiate());
    const count = this.offers.draw(this.offered, fit.selection, this.random);
    for (this.turn = 0; this.turn < count; ) this.offerBatch(Math.min(BATCH, count - this.turn));
  }

  protected tryStep(column: number, step: number): number {
    this.step[0] = step;
    return this.fit.inverseTemperature * this.fit.trySteps(this.model.termOf[column], this.step);
  }

  protected lookFromTrial(_: number, value: number): void {
    this.load(this.fit.differentiateTrial());
    this.rough.project(this.products, this.offered, this.turn, 1, this.residuals);
    this.look(this.products[0], value);
  }

  /** Stops after any trial. */
  private offerBatch(count: number): void {
    const { products, offered, offers, random, fit } = this;
    const { prior, whole } = this.precisions;
    const { termOf } = this.model;
    const { isIn, coefficients } = fit.selection.state;
    const small = Math.sqrt(2 * SMALL_GAIN * whole) / fit.inverseTemperature;
    const bound = this.priorOdds(0) * Math.sqrt(prior / whole) * Math.exp(SMALL_GAIN);
    this.rough.project(products, offered, this.turn, count, this.residuals);
    for (let i = 0, isTried = false; i < count && !isTried; i++, this.turn++) {
      const column = offered[this.turn];
      const term = termOf[column];
      const wasIn = isIn[term];
      const rate = offers.rateOf(term);
      const level = random.uniform();
      if (level * rate > bound && Math.abs(products[i]) < small && !wasIn) continue;
      this.look(products[i], coefficients[column]);
      isTried = this.offer(term, this.priorOdds(wasIn) / rate, level);
      if (isTried && isIn[term] === wasIn) this.load(fit.differentiate());
    }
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
    this.residuals.load(derivatives.residuals);
    this.precisions.whole = this.precisions.prior + this.fit.inverseTemperature * this.totalWeight(derivatives);
  }
}
