/**
 * A fit with random intercepts. Whenever the coefficients move, the effects u give way by the shear, so a variable that is
 * constant within units can change as freely as if they were integrated out. To the moves on coefficients it is then a
 * likelihood of Xβ alone: log ℓ(η + Zu) - Σ λ u² / 2, with u = u₀ - A (η - η₀).
 */
import type { Arena } from "../../../math/kernels/arena.js";
import type { Derivatives } from "../../../math/kernels/row-kernels.js";
import { addScaled } from "../../../math/kernels/vector-ops.js";
import type { Curvature } from "../../families/likelihood.js";
import { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import { addByUnit, type Shear } from "./shear.js";

export class GroupedFit extends Fit {
  private readonly whole: Float64Array;
  private readonly trialEffects: Float64Array;
  private readonly ridges: Float64Array;

  constructor(
    model: RegressionModel,
    private readonly shear: Shear,
    arena: Arena,
  ) {
    super(model, arena);
    this.whole = arena.doubles(model.design.columns.height);
    this.trialEffects = this.selection.state.effects.slice();
    this.ridges = new Float64Array(model.groupings.length);
  }

  override get takesShortcuts(): boolean {
    return false;
  }

  /** η + Zu, which is valid until the fit is next used. */
  withEffects(eta: Float64Array = this.state.eta, effects: Float64Array = this.selection.state.effects): Float64Array {
    this.whole.set(eta);
    for (const grouping of this.model.groupings) addByUnit(grouping, this.whole, effects, 1);
    return this.whole;
  }

  /** (I - ZA)ᵀ W (I - ZA) + Aᵀ λ A, at the usual λ. */
  override curvature(weights: Float64Array): Curvature {
    const { shear, whole } = this;
    const [ofRows, taken] = [super.curvature(weights), this.trialEffects.slice()];
    return {
      times(out: Float64Array, x: Float64Array): void {
        whole.set(x);
        shear.apply(whole, taken, shear.state.ridges);
        ofRows.times(out, whole);
        shear.transpose(out, taken, shear.state.ridges);
      },
    };
  }

  override acceptTrial(): void {
    super.acceptTrial();
    this.selection.state.effects.set(this.trialEffects);
  }

  protected override evaluate(eta: Float64Array, parameters: Float64Array, derivatives?: Derivatives): number {
    const effects = eta === this.state.eta ? this.selection.state.effects : this.trialEffects;
    const logLikelihood = super.evaluate(this.withEffects(eta, effects), parameters, derivatives);
    if (derivatives) this.shear.transpose(derivatives.residuals, effects, this.currentRidges());
    return logLikelihood;
  }

  protected override evaluateTrial(differentiates: boolean): number {
    const { whole, trialEffects } = this;
    const { effects } = this.selection.state;
    const ridges = this.currentRidges();
    addScaled(whole, this.trialEta, this.state.eta, -1);
    this.shear.apply(whole, trialEffects, ridges);
    let ofPrior = 0;
    this.model.groupings.forEach(({ first, count }, g) => {
      for (let j = first; j < first + count; j++) {
        ofPrior += ridges[g] * trialEffects[j] * (effects[j] - trialEffects[j] / 2);
        trialEffects[j] = effects[j] - trialEffects[j];
      }
    });
    return super.evaluateTrial(differentiates) + ofPrior;
  }

  private currentRidges(): Float64Array {
    const { spreads } = this.selection.state;
    for (let g = 0; g < spreads.length; g++) this.ridges[g] = 1 / (this.inverseTemperature * spreads[g] ** 2);
    return this.ridges;
  }
}
