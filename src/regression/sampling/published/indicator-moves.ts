/** A position, and the moves of indicator model selection. What steers them is learnt elsewhere. */
import type { Random } from "../../../math/random.js";
import { logit } from "../../../math/special.js";
import type { Observation } from "../../../models/observation.js";
import type { Context } from "../../../samplers/sampler.js";
import { moveToMode } from "../../mode.js";
import { Observer } from "../../observer.js";
import { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import { Flip, type PseudoPrior } from "../moves/flip.js";
import { FamilyParameters, PriorScales } from "../moves/parameter-moves.js";
import { type CoefficientMove, ExactDraw, RandomWalk } from "./coefficients.js";
import { earlyRejection } from "./early-rejection.js";
import { GSlab } from "./g-slab.js";
import type { Moments } from "./moments.js";

/** γ⁽⁰⁾ of Araki and others (2015): each free variable is in with probability one half. */
export function randomHalf(model: RegressionModel, random: Random): number[] {
  return model.freeMains.filter(() => random.uniform() < 0.5);
}

export class IndicatorMoves {
  readonly state: { fit: Fit; parameters: FamilyParameters; scales: PriorScales };
  readonly coefficients: CoefficientMove;
  private readonly random: Random;
  private readonly flip: Flip;
  private readonly observer: Observer;
  private readonly gSlab: GSlab | undefined;

  constructor(
    private readonly model: RegressionModel,
    context: Context,
    moments: Moments,
  ) {
    const fit = new Fit(model, context.arena);
    this.state = {
      fit,
      parameters: new FamilyParameters(model, fit, context.random),
      scales: new PriorScales(model, fit, context.random),
    };
    this.observer = new Observer(model);
    this.random = context.random;
    this.coefficients = model.isConjugate ? new ExactDraw(model, context) : new RandomWalk(model, moments, context);
    this.gSlab = model.slab.isIndependent ? undefined : new GSlab(model, context.arena);
    this.flip = new Flip(model, context.random, this.gSlab?.logDensityRatio.bind(this.gSlab), earlyRejection(model));
  }

  get fit(): Fit {
    return this.state.fit;
  }

  reshape(): void {
    this.coefficients.forget?.();
  }

  /** Starts in the model with these free terms: at its mode or, if it is conjugate, at a draw. */
  start(terms: number[], noiseVariance: number): void {
    const { model, fit } = this;
    const { selection } = fit;
    for (const term of terms) selection.add(term);
    if (model.isConjugate) {
      selection.noiseVariance = noiseVariance;
      this.renewCoefficients(1);
    } else {
      moveToMode(model, fit);
    }
  }

  /** A Gibbs update of each indicator in turn. An excluded coefficient is drawn from its pseudo-prior on demand. */
  sweep(pseudoPrior: PseudoPrior): void {
    const { flip, fit, random } = this;
    this.gSlab?.reset();
    for (const term of this.model.free) flip.attempt(fit, term, pseudoPrior, logit(random.uniform()));
  }

  /** A reversible jump: the birth or death of one variable chosen at random. */
  jump(births: PseudoPrior): void {
    const { flip, fit, random } = this;
    const { free } = this.model;
    if (free.length > 0) flip.attempt(fit, free[random.below(free.length)], births, Math.log(random.uniform()));
  }

  /** Returns what `CoefficientMove.move` does. */
  renewCoefficients(scale: number): number {
    this.coefficients.ridge.adopt(this.fit.selection.state.scales);
    return this.coefficients.move(this.fit, scale);
  }

  /** The papers' models have no such parameters. `slabbed` are the terms under the slab, if not those of the fit. */
  renewParameters(learning: boolean, slabbed?: readonly number[]): void {
    const { parameters, scales } = this.state;
    parameters.step({ isWarmup: learning });
    scales.step({ isWarmup: learning }, slabbed);
  }

  observe(out: Observation, included?: readonly number[]): void {
    this.observer.observe(this.fit.selection, out, included);
  }
}
