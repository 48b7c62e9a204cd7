/** Renews the included coefficients: exactly in the conjugate gaussian family, and otherwise by a random walk. */
import { Cholesky } from "../../../math/kernels/cholesky.js";
import type { Random } from "../../../math/random.js";
import type { Context } from "../../../samplers/sampler.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import { GaussianConditionals } from "../quadratic/gaussian-conditionals.js";
import { Ridge } from "../quadratic/ridge.js";
import type { Moments } from "./moments.js";

export interface CoefficientMove {
  /** A sampler may raise its precisions above the slab's. */
  readonly ridge: Ridge;
  /** Returns 1 if a Metropolis proposal was accepted, 0 if it was refused, and NaN if none was made. */
  move(fit: Fit, scale: number): number;
  /** Drops whatever was worked out from the moments, because they have changed. */
  forget?(): void;
}

export class ExactDraw implements CoefficientMove {
  readonly ridge: Ridge;
  private readonly conditionals: GaussianConditionals;

  constructor(
    private readonly model: RegressionModel,
    context: Context,
  ) {
    this.conditionals = new GaussianConditionals(model, context);
    this.ridge = this.conditionals.ridge;
  }

  move(fit: Fit): number {
    const { selection } = fit;
    const { terms, scales } = selection.state;
    this.conditionals.reset(selection.noiseVariance, scales, 1);
    // A starting model may be collinear, and the g-prior gives such a model no weight.
    for (let i = 0; i < terms.length; i++) if (!this.enter(terms[i])) selection.remove(terms[i--]);
    this.conditionals.draw(selection);
    fit.recompute();
    return Number.NaN;
  }

  private enter(term: number): boolean {
    const { posterior } = this.conditionals;
    const { firstColumn } = this.model;
    for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) {
      if (!posterior.probe(column)) {
        while (column > firstColumn[term]) posterior.leave(--column, undefined);
        return false;
      }
      posterior.enter(column);
    }
    return true;
  }
}

/** One Metropolis step with covariance `scale` × Σ, where Σ is the moments' block for the included columns. */
export class RandomWalk implements CoefficientMove {
  readonly ridge: Ridge;
  private readonly random: Random;
  private readonly usual: Float64Array;
  private readonly factor: Cholesky;
  /** The first `count` are the columns that were factored, in increasing order. */
  private readonly columns: Int32Array;
  private count: number = -1;
  private readonly values: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly moments: Moments,
    { arena, random }: Context,
  ) {
    const { width } = model;
    this.ridge = new Ridge(model);
    this.usual = this.ridge.precisions.slice();
    this.random = random;
    this.factor = new Cholesky(arena, width);
    this.columns = arena.integers(width);
    this.values = arena.doubles(width);
  }

  forget(): void {
    this.count = -1;
  }

  move(fit: Fit, scale: number): number {
    const { coefficients, isIn } = fit.selection.state;
    this.factorFor(isIn);
    const { columns, count, values } = this;
    const { precisions } = this.ridge;
    if (count === 0) return Number.NaN;
    this.factor.drawNormal(this.random, values);
    let logPriorRatio = 0;
    for (let i = 0; i < count; i++) {
      const column = columns[i];
      // A coefficient under a tighter prior than the one that the moments came from takes a step to match.
      const tightening = 1 + this.moments.variances[column] * Math.max(0, precisions[column] - this.usual[column]);
      values[i] = coefficients[column] + Math.sqrt(scale / tightening) * values[i];
      logPriorRatio += (precisions[column] * (coefficients[column] ** 2 - values[i] ** 2)) / 2;
    }
    if (!this.random.accepts(fit.tryCoefficients(columns, values, count) + logPriorRatio)) return 0;
    fit.acceptTrial();
    for (let i = 0; i < count; i++) coefficients[columns[i]] = values[i];
    return 1;
  }

  /** The shrinkage depends on the moments and the indicators alone, so the proposal stays symmetric. */
  private factorFor(isIn: Uint8Array): void {
    const { columns, moments } = this;
    const { termOf } = this.model;
    let count = 0;
    let isSame = true;
    for (let column = 0; column < termOf.length; column++) {
      if (!isIn[termOf[column]]) continue;
      isSame &&= columns[count] === column;
      columns[count++] = column;
    }
    if (isSame && count === this.count) return;
    this.count = count;
    this.factor.factorShrunk(count, (i, j) => moments.covariance(columns[i], columns[j]));
  }
}
