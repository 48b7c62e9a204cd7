/**
 * Gibbs steps for the parameters besides the coefficients, each by slice sampling, which needs no acceptance ratio.
 *
 * A family's parameter θ has the conditional p(θ) ℓ(η, θ)^t. A scale s of the slab, which governs m coefficients whose
 * squares sum to S, has p(s) s^-m exp(-S / 2s²).
 */
import type { Random } from "../../../math/random.js";
import type { Context } from "../../../samplers/sampler.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import { PositiveMove } from "./positive-move.js";

interface Holder {
  readonly model: RegressionModel;
  readonly context: Context;
}

export class FamilyParameters implements Move {
  readonly state: { slices: PositiveMove[] };
  /** By parameter: puts it at a value, and gives the log posterior there. */
  private readonly movers: ((value: number) => number)[];

  /** A conjugate model's noise variance has an exact draw, and no move here. */
  constructor(
    private readonly model: RegressionModel,
    private readonly fit: Fit,
    random: Random,
  ) {
    const own = model.isConjugate ? [] : (model.likelihood.own?.initial ?? []);
    this.state = { slices: own.map(() => new PositiveMove(random)) };
    this.movers = own.map(
      (_, place) =>
        (value: number): number =>
          this.moveTo(place, value),
    );
  }

  step({ isWarmup }: Pick<Iteration, "isWarmup">): void {
    const { slices } = this.state;
    const { parameters } = this.fit.selection.state;
    for (let i = 0; i < slices.length; i++) {
      slices[i].step(parameters[i], this.movers[i], isWarmup, this.logPosterior());
      this.fit.forgetDerivatives();
    }
  }

  private moveTo(place: number, value: number): number {
    const { state } = this.fit.selection;
    state.parameters[place] = value;
    state.logLikelihood = this.fit.logLikelihoodAt(state.parameters);
    return this.logPosterior();
  }

  private logPosterior(): number {
    const { logLikelihood, parameters, coefficients } = this.fit.selection.state;
    const ofPrior = this.model.likelihood.own?.logPrior(parameters, coefficients[0]) ?? 0;
    return this.fit.inverseTemperature * logLikelihood + ofPrior;
  }
}

export class PriorScales implements Move {
  readonly state: { slices: PositiveMove[] };

  constructor(
    private readonly model: RegressionModel,
    private readonly holder: { readonly selection: Selection },
    random: Random,
  ) {
    this.state = { slices: model.slab.learnt.map(() => new PositiveMove(random)) };
  }

  /** `terms` are those whose coefficients the slab governs. */
  step({ isWarmup }: Pick<Iteration, "isWarmup">, terms: readonly number[] = this.holder.selection.state.terms): void {
    const { selection } = this.holder;
    const { coefficients, scales } = selection.state;
    this.model.slab.learnt.forEach(({ term, logPrior, evidence }, i) => {
      if (term !== undefined && !terms.includes(term)) return;
      const { count, squares } = evidence({ terms, coefficients, noiseVariance: selection.noiseVariance });
      const logDensity = (s: number): number => logPrior(s) - count * Math.log(s) - squares / (2 * s * s);
      if (count === 0 || squares > 0) scales[i] = this.state.slices[i].step(scales[i], logDensity, isWarmup);
    });
  }
}

export const familyParameters: MoveKind<Holder & { fit: Fit }> = {
  create: ({ model, fit, context }: Holder & { fit: Fit }): Move => new FamilyParameters(model, fit, context.random),
};

export const priorScales: MoveKind<Holder & { selection: Selection }> = {
  suits: ({ model }: Holder): boolean => model.slab.learnt.length > 0,
  create: (chain: Holder & { selection: Selection }): Move => new PriorScales(chain.model, chain, chain.context.random),
};
