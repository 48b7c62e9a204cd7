/**
 * Learns a quadratic stand-in for a family's log-likelihood, sᵀη - ηᵀWη / 2. It has the slope and the curvature that the
 * true one has on average over the posterior, which suits the whole posterior better than an expansion at its mode.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { addScaled, dot, quadraticGain } from "../../../math/kernels/vector-ops.js";
import type { Curvature } from "../../families/likelihood.js";
import { Quadratic } from "../../quadratic.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";

export class Surrogate {
  readonly state: {
    slopes: Float64Array;
    /** What the fit's curvature makes W from. */
    weights: Float64Array;
    /** The slopes with the offset taken out of η. */
    response: Float64Array;
    sums: { eta: Float64Array; residuals: Float64Array; weights: Float64Array };
    count: number;
    gram?: Float64Array;
  };
  readonly quadratic: Quadratic;
  private readonly curvature: Curvature;
  private readonly work: Float64Array[];

  /** It will learn from fits like this one. */
  constructor(
    private readonly model: RegressionModel,
    fit: Fit,
    arena: Arena,
  ) {
    const { columns } = model.design;
    const byRow = (): Float64Array => arena.doubles(columns.height);
    const sums = { eta: byRow(), residuals: byRow(), weights: byRow() };
    this.state = { slopes: byRow(), weights: byRow(), response: byRow(), sums, count: 0 };
    this.curvature = fit.curvature(this.state.weights);
    this.quadratic = new Quadratic(columns, arena, this.state.response, this.curvature);
    this.state.gram = this.quadratic.whole;
    this.work = [byRow(), byRow()];
  }

  reshape(): void {
    this.quadratic.forget();
  }

  /** The rise in the surrogate from one linear predictor to another: (to - from)ᵀ(s - W (from + to) / 2). */
  gain(from: Float64Array, to: Float64Array): number {
    const { curvature, state } = this;
    if (curvature.diagonal) return quadraticGain(state.slopes, curvature.diagonal, from, to);
    const [step, bent] = this.work;
    addScaled(step, to, from, -1);
    curvature.times(bent, step);
    return dot(step, state.slopes) - dot(bent, from) - dot(bent, step) / 2;
  }

  learn(fit: Fit): void {
    const { sums } = this.state;
    const { residuals, weights } = fit.differentiate();
    addScaled(sums.eta, sums.eta, fit.state.eta, 1);
    addScaled(sums.residuals, sums.residuals, residuals, 1);
    addScaled(sums.weights, sums.weights, weights, 1);
    this.state.count++;
  }

  /**
   * Adopts what was learnt since the last call: W at the mean weights, and s = mean residual + W × mean η. A diagonal W
   * may keep a share of what it had.
   */
  retune(kept: number = 0): void {
    const { slopes, weights, response, sums, count } = this.state;
    const [bent, old] = this.work;
    old.set(weights);
    for (let i = 0; i < weights.length; i++) weights[i] = sums.weights[i] / count;
    this.curvature.times(bent, sums.eta);
    for (let i = 0; i < weights.length; i++) {
      const slope = (sums.residuals[i] + bent[i]) / count;
      slopes[i] = kept > 0 ? slope + kept * (slopes[i] - slope) : slope;
      if (kept > 0) weights[i] += kept * (old[i] - weights[i]);
    }
    this.curvature.times(bent, this.model.likelihood.offset);
    addScaled(response, slopes, bent, -1);
    this.forget();
    this.quadratic.forget();
  }

  /** Drops what was learnt since the last retuning. */
  forget(): void {
    for (const total of Object.values(this.state.sums)) total.fill(0);
    this.state.count = 0;
  }
}
