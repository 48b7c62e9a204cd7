/**
 * Exact draws of a conjugate regression's coefficients and noise variance, from its sufficient statistics. At inverse
 * temperature t, with the slab's diagonal precision D, its means μ and its g,
 *
 *   β | σ² is normal with precision P = (t + 1/g) XᵀX / σ² + D and mean P⁻¹ (t Xᵀy / σ² + D μ);
 *   σ² | β is inverse-gamma(a + t n / 2, b + t |y - Xβ|² / 2), where the slab gives a and b.
 */
import type { Random } from "../../../math/random.js";
import { weightedSum } from "../../../math/statistics.js";
import type { Context } from "../../../samplers/sampler.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { NormalPosterior } from "./normal-posterior.js";
import { Ridge } from "./ridge.js";

/** Below this share of yᵀy, the residual sum of squares is taken from the rows, since its shortcut cancels. */
const CLOSE_FIT = 1e-4;
/** At this share of the response's mean square, the variance is too small for the prior to hold the fit back. */
export const NEGLIGIBLE_NOISE = 1e-9;
const UNIT_VARIANCE = Float64Array.of(1);

export class GaussianConditionals {
  readonly posterior: NormalPosterior;
  readonly ridge: Ridge;
  /** yᵀy */
  readonly totalSquares: number;
  /** If set, the rows that tempering takes away are made up with rows of this residual sum of squares. */
  usualSquares: number | undefined;
  private readonly random: Random;
  private readonly values: Float64Array;
  private readonly eta: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    { arena, random }: Context,
  ) {
    const { y, frequencies } = model.likelihood;
    this.random = random;
    this.ridge = new Ridge(model);
    this.posterior = new NormalPosterior(arena, model.sufficientStatistics, this.ridge.precisions);
    this.totalSquares = weightedSum(
      y.map((value) => value * value),
      frequencies,
    );
    this.values = arena.doubles(model.width + 1);
    this.eta = arena.doubles(y.length);
  }

  /** Empties the posterior and sets it for a noise variance. Starting afresh keeps rounding from drifting. */
  reset(noiseVariance: number, scales: Float64Array, inverseTemperature: number): void {
    const { posterior, ridge } = this;
    const { slab, firstVariable, observations } = this.model;
    const ofPrior = 1 / (slab.g(scales) * noiseVariance);
    ridge.adopt(scales);
    ridge.inverseTemperature = inverseTemperature;
    posterior.reset(inverseTemperature / noiseVariance + ofPrior, inverseTemperature / noiseVariance);
    // g does not govern the intercept, which gives back its share of that precision.
    if (ofPrior > 0 && firstVariable > 0) ridge.precisions[0] = -observations * ofPrior;
  }

  /** βᵀD(β - μ) at the posterior's mean. */
  private get ridgeSquares(): number {
    const { size, columns, means } = this.posterior.state;
    let total = 0;
    for (let i = 0; i < size; i++)
      total += this.ridge.precisions[columns[i]] * means[i] * (means[i] - this.model.slab.means[columns[i]]);
    return total;
  }

  /** (β - μ)ᵀD(β - μ) at the posterior's mean: how far out in its prior that lies. */
  get strain(): number {
    const { size, columns, means } = this.posterior.state;
    let total = 0;
    for (let i = 0; i < size; i++)
      total += this.ridge.precisions[columns[i]] * (means[i] - this.model.slab.means[columns[i]]) ** 2;
    return total;
  }

  /** The noise variance that the posterior's mean leaves, if it was set for the one given, and its degrees of freedom. */
  fittedVariance(given: number): { variance: number; freedom: number } {
    const { observations, slab } = this.model;
    const { shape, rate } = slab.noise;
    const left = this.totalSquares - this.explainedSquares - given * this.ridgeSquares;
    const freedom = Math.max(1, observations - (slab.isIndependent ? this.posterior.state.size : 0)) + 2 * shape;
    return {
      variance: (Math.max(left, NEGLIGIBLE_NOISE * (this.totalSquares / observations)) + 2 * rate) / freedom,
      freedom,
    };
  }

  /** Adding a model's log Bayes factor at this variance gives the log posterior of log σ², less a constant. */
  logDensityOfNoise(variance: number): number {
    const { shape, rate } = this.model.slab.noise;
    return -(this.model.observations / 2 + shape) * Math.log(variance) - (this.totalSquares / 2 + rate) / variance;
  }

  /** yᵀXβ at the posterior's mean. */
  private get explainedSquares(): number {
    const { size, columns, means } = this.posterior.state;
    let total = 0;
    for (let i = 0; i < size; i++) total += means[i] * this.posterior.quadratic.slope(columns[i]);
    return total;
  }

  /** Draws the coefficients of the posterior's columns, which must be the selection's, and then the noise variance. */
  draw(selection: Selection): void {
    const { posterior, values, random, ridge } = this;
    const { slab, firstVariable, observations: n } = this.model;
    const { size, columns, means, curvatureWeight, slopeWeight } = posterior.state;
    const { coefficients, scales } = selection.state;
    // With precision P and mean m, βᵀPβ = (2β - m)ᵀPm + |noise|², which gives |Xβ|² in O(k).
    let precisionForm = posterior.draw(random, values);
    let withResponse = 0;
    for (let i = 0; i < size; i++) {
      const value = values[i];
      const slope = posterior.quadratic.slope(columns[i]);
      precisionForm += (2 * value - means[i]) * slopeWeight * slope - ridge.precisions[columns[i]] * value * value;
      precisionForm += (2 * value - means[i]) * posterior.pullOfPrior(columns[i]);
      withResponse += value * slope;
      coefficients[columns[i]] = value;
    }
    const fittedSquares = precisionForm / curvatureWeight;
    const shortcut = this.totalSquares - 2 * withResponse + fittedSquares;
    const residualSquares = shortcut > CLOSE_FIT * this.totalSquares ? shortcut : this.residualSquaresByRow();

    const ofSlopes = fittedSquares - firstVariable * n * coefficients[0] ** 2;
    const { shape, rate } = slab.noiseGiven(size - firstVariable, ofSlopes, scales);
    const t = ridge.inverseTemperature;
    const squares = t * residualSquares + (1 - t) * (this.usualSquares ?? 0);
    const weight = this.usualSquares === undefined ? t * n : n;
    const variance = (rate + squares / 2) / random.gamma(shape + weight / 2);
    selection.noiseVariance = variance;
    selection.state.logLikelihood = -residualSquares / 2 / variance - 0.5 * n * Math.log(variance);
  }

  /** |y - Xβ|² of a selection that `draw` has made. */
  residualSquaresOf({ state, noiseVariance }: Selection): number {
    return -noiseVariance * (2 * state.logLikelihood + this.model.observations * Math.log(noiseVariance));
  }

  private residualSquaresByRow(): number {
    const { design, likelihood } = this.model;
    const { size, columns } = this.posterior.state;
    design.columns.combine(this.eta, undefined, columns, this.values, size);
    return -2 * likelihood.evaluate(this.eta, UNIT_VARIANCE);
  }
}
