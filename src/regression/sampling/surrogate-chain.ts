/** A chain on a regression that is not conjugate. A quadratic surrogate proposes, and the exact likelihood decides. */
import type { Context } from "../../samplers/sampler.js";
import type { Imputation } from "../gaps/imputation.js";
import { moveToMode } from "../mode.js";
import { Fit } from "../regression-fit.js";
import type { RegressionModel } from "../regression-model.js";
import type { Selection } from "../selection.js";
import { Budget, isWorthSweeping } from "./adaptation/budget.js";
import type { SelectionChain } from "./explorer.js";
import { setFreeTerms } from "./mode-search/starts.js";
import type { Iteration } from "./move.js";
import { GroupedFit } from "./moves/random-effects/grouped-fit.js";
import { AddDeleteSwap } from "./quadratic/add-delete-swap.js";
import { ExactCheck } from "./quadratic/exact-check.js";
import { IntegratedModel } from "./quadratic/integrated-model.js";
import { NormalPosterior } from "./quadratic/normal-posterior.js";
import { Ridge } from "./quadratic/ridge.js";
import { Surrogate } from "./quadratic/surrogate.js";

export class SurrogateChain implements SelectionChain {
  readonly state: {
    fit: Fit;
    surrogate: Surrogate;
    ridge: Ridge;
    posterior: NormalPosterior;
    walk: AddDeleteSwap;
    budget: Budget;
    imputation?: Imputation;
  };
  readonly model: RegressionModel;
  readonly fit: Fit;
  readonly surrogate: Surrogate;
  /** It walks on the surrogate. */
  readonly walk: AddDeleteSwap;
  readonly check: ExactCheck;
  readonly budget: Budget;

  constructor(
    shared: RegressionModel,
    readonly context: Context,
    readonly isSwept: boolean = isWorthSweeping(shared),
  ) {
    const model = shared.forOneChain(context.arena);
    this.model = model;
    this.fit = new (model.groupings.length > 0 ? GroupedFit : Fit)(model, context.arena);
    this.surrogate = new Surrogate(model, this.fit, context.arena);
    const ridge = new Ridge(model);
    const posterior = new NormalPosterior(context.arena, this.surrogate.quadratic, ridge.precisions);
    this.walk = new AddDeleteSwap(new IntegratedModel(model, posterior, ridge, context), context, isSwept);
    this.check = new ExactCheck(this.fit, this.surrogate, this.walk.integrated, context);
    this.budget = new Budget(model, this.walk.state.visits, isSwept);
    this.state = {
      fit: this.fit,
      surrogate: this.surrogate,
      ridge,
      posterior,
      walk: this.walk,
      budget: this.budget,
      imputation: model.imputation,
    };
  }

  get selection(): Selection {
    return this.fit.selection;
  }

  startAt(terms: number[], near?: Float64Array): void {
    setFreeTerms(this.model, this.selection, terms);
    moveToMode(this.model, this.fit, near);
  }

  begin(at: Iteration): void {
    this.fit.inverseTemperature = at.inverseTemperature;
    this.budget.plan(at);
  }

  exchange(other: this): void {
    this.fit.exchange(other.fit);
    if (!this.model.imputation || !other.model.imputation) return;
    this.model.imputation.exchange(other.model.imputation);
    for (const chain of [this, other]) chain.followDesign();
  }

  /** For a caller that has changed the chain's design. The surrogate is a function of η, and stays as it is. */
  followDesign(): void {
    const { integrated } = this.walk;
    this.surrogate.quadratic.forget();
    integrated.posterior.clear();
    integrated.moveTo(this.selection);
  }
}
