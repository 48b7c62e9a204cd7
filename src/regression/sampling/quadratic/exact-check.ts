/**
 * The end of a surrogate transition (Liu 2001). Steps that are reversible for the surrogate's posterior have gone from η to
 * η', and are accepted together with
 *
 *   log α = t [log ℓ(η') - log ℓ(η)] - t [surrogate(η') - surrogate(η)].
 */
import type { Context } from "../../../samplers/sampler.js";
import { acceptanceOf } from "../../../samplers/tuning.js";
import type { Fit } from "../../regression-fit.js";
import type { IntegratedModel } from "./integrated-model.js";
import type { Surrogate } from "./surrogate.js";

export class ExactCheck {
  /** The proposed coefficients, by position in the integrated model. */
  readonly values: Float64Array;
  /** By column. */
  private readonly carried: Float64Array;

  constructor(
    private readonly fit: Fit,
    private readonly surrogate: Surrogate,
    private readonly integrated: IntegratedModel,
    private readonly context: Context,
  ) {
    this.values = context.arena.doubles(integrated.regression.width + 1);
    this.carried = new Float64Array(integrated.regression.width);
  }

  /** A copy of the fit's coefficients, for steps of the integrated model to shift. */
  carry(): Float64Array {
    const { size, columns } = this.integrated.posterior.state;
    const { coefficients } = this.fit.selection.state;
    for (let i = 0; i < size; i++) this.carried[columns[i]] = coefficients[columns[i]];
    return this.carried;
  }

  /** Makes those the proposal. */
  proposeCarried(): void {
    const { size, columns } = this.integrated.posterior.state;
    for (let i = 0; i < size; i++) this.values[i] = this.carried[columns[i]];
  }

  /** Moves the fit to the proposal, or the integrated model back to the fit. Returns min(1, α). */
  judge(): number {
    const acceptance = acceptanceOf(this.logRatio());
    if (this.context.random.uniform() < acceptance) this.integrated.moveFit(this.fit, this.values);
    else this.integrated.moveTo(this.fit.selection);
    return acceptance;
  }

  /** log α of one compensated flip, which is not made. */
  errorOfFlip(term: number): number {
    this.integrated.toggle(term, this.carry());
    this.proposeCarried();
    const error = this.logRatio();
    this.integrated.toggle(term, undefined);
    return Number.isNaN(error) ? Number.NEGATIVE_INFINITY : error;
  }

  private logRatio(): number {
    const { fit } = this;
    const { size, columns } = this.integrated.posterior.state;
    const gain = fit.tryCoefficients(columns, this.values, size);
    return fit.inverseTemperature * (gain - this.surrogate.gain(fit.state.eta, fit.trialEta));
  }
}
