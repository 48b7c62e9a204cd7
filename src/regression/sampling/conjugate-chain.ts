/** A chain on a conjugate regression. Given the noise variance, its log-likelihood is exactly quadratic. */
import type { Context } from "../../samplers/sampler.js";
import type { RegressionModel } from "../regression-model.js";
import { Selection } from "../selection.js";
import type { SelectionChain } from "./explorer.js";
import { setFreeTerms } from "./mode-search/starts.js";
import { AddDeleteSwap } from "./quadratic/add-delete-swap.js";
import { GaussianConditionals, NEGLIGIBLE_NOISE } from "./quadratic/gaussian-conditionals.js";
import { IntegratedModel } from "./quadratic/integrated-model.js";

export class ConjugateChain implements SelectionChain {
  readonly state: { selection: Selection; walk: AddDeleteSwap };
  readonly conditionals: GaussianConditionals;
  readonly walk: AddDeleteSwap;

  constructor(
    readonly model: RegressionModel,
    readonly context: Context,
  ) {
    this.conditionals = new GaussianConditionals(model, context);
    const { posterior, ridge } = this.conditionals;
    this.walk = new AddDeleteSwap(new IntegratedModel(model, posterior, ridge, context), context);
    this.state = { selection: new Selection(model), walk: this.walk };
  }

  get selection(): Selection {
    return this.state.selection;
  }

  startAt(terms: number[]): void {
    const { selection } = this;
    setFreeTerms(this.model, selection, terms);
    selection.noiseVariance = this.closestFit(selection.state.terms, selection.state.scales).variance;
    this.integrateCoefficients(1);
    this.conditionals.draw(selection);
  }

  exchange(other: this): void {
    [this.state.selection, other.state.selection] = [other.selection, this.selection];
  }

  /** Brings the walk to the selection's model, at its variance and scales. */
  integrateCoefficients(inverseTemperature: number): void {
    const { selection } = this;
    this.conditionals.reset(selection.noiseVariance, selection.state.scales, inverseTemperature);
    this.walk.integrated.moveTo(selection);
  }

  /** The variance that these terms leave when their prior does not hold them back. It disturbs the walk. */
  closestFit(terms: number[], scales: Float64Array): { variance: number; freedom: number } {
    const { conditionals } = this;
    const least = (NEGLIGIBLE_NOISE * conditionals.totalSquares) / this.model.observations;
    conditionals.reset(least, scales, 1);
    this.walk.integrated.rebuild(terms);
    return conditionals.fittedVariance(least);
  }
}
