/**
 * A fit with random effects. Whenever the coefficients move, the effects u give way by partial centring, so a variable
 * that the effects could stand in for changes as freely as if they were integrated out. To the moves on coefficients it is
 * then a likelihood of η = Xβ alone: log ℓ(η + Zu) - Σ uᵀΣ⁻¹u / 2t, with u = u₀ - A (η - η₀).
 */
import type { Arena } from "../../../../math/kernels/arena.js";
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import { addScaled } from "../../../../math/kernels/vector-ops.js";
import type { Random } from "../../../../math/random.js";
import type { Context } from "../../../../samplers/sampler.js";
import type { Curvature, RowLikelihood } from "../../../families/likelihood.js";
import { Fit } from "../../../regression-fit.js";
import type { RegressionModel } from "../../../regression-model.js";
import { PartialCentring, RowQuadratics } from "./partial-centring.js";

/** What the moves on random effects need of a chain. */
export interface GroupedChain {
  readonly model: RegressionModel;
  readonly context: Context;
  readonly fit: GroupedFit;
}

export class GroupedFit extends Fit {
  /** It is tuning and no part of the position, so the move that learns it saves it. */
  readonly quadratics: RowQuadratics;
  private readonly centring: { current: PartialCentring; usual: PartialCentring };
  private readonly whole: Float64Array;
  private readonly trialEffects: Float64Array;

  constructor(model: RegressionModel, arena: Arena) {
    super(model, arena);
    this.quadratics = new RowQuadratics(model, arena);
    const centring = (): PartialCentring => new PartialCentring(model, this.quadratics, arena);
    this.centring = { current: centring(), usual: centring() };
    this.whole = arena.doubles(model.design.columns.height);
    this.trialEffects = this.selection.state.effects.slice();
  }

  override get takesShortcuts(): boolean {
    return false;
  }

  /** η + Zu, which is valid until the fit is next used. */
  withEffects(eta: Float64Array = this.state.eta, effects: Float64Array = this.selection.state.effects): Float64Array {
    this.whole.set(eta);
    for (const grouping of this.model.groupings) grouping.addTo(this.whole, grouping.within(effects), 1);
    return this.whole;
  }

  /** The likelihood as a sum over rows, given any auxiliary variables that this needs, which are drawn afresh. */
  rowLikelihood(random: Random): RowLikelihood {
    const { parameters } = this.selection.state;
    const rows = this.model.likelihood.byRow?.(this.withEffects(), parameters, this.inverseTemperature, random);
    if (!rows) throw new Error("This family takes no random effects.");
    return rows;
  }

  /** For a caller that has changed the effects. */
  refresh(): void {
    const { state } = this.selection;
    state.logLikelihood = this.logLikelihoodAt(state.parameters);
    this.forgetDerivatives();
  }

  /** (I - ZA)ᵀ W (I - ZA) + Aᵀ Σ⁻¹ A / t, at the usual Σ. */
  override curvature(weights: Float64Array): Curvature {
    const { centring, quadratics, whole } = this;
    const [ofRows, taken] = [super.curvature(weights), this.trialEffects.slice()];
    return {
      times(out: Float64Array, x: Float64Array): void {
        const usual = centring.usual.at(quadratics.state.covariances, quadratics.state.inverseTemperature);
        whole.set(x);
        usual.apply(whole, taken);
        ofRows.times(out, whole);
        usual.transpose(out, taken);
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
    if (derivatives) this.currentCentring().transpose(derivatives.residuals, effects);
    return logLikelihood;
  }

  protected override evaluateTrial(differentiates: boolean): number {
    const { whole, trialEffects } = this;
    const { effects } = this.selection.state;
    const centring = this.currentCentring();
    addScaled(whole, this.trialEta, this.state.eta, -1);
    centring.apply(whole, trialEffects);
    for (let j = 0; j < effects.length; j++) trialEffects[j] = effects[j] - trialEffects[j];
    return super.evaluateTrial(differentiates) + centring.priorGain(effects, trialEffects);
  }

  private currentCentring(): PartialCentring {
    return this.centring.current.at(this.selection.state.covariances, this.inverseTemperature);
  }
}
