/**
 * Surrogate transitions (Liu 2001): many steps between models on the quadratic surrogate, judged together on the exact
 * likelihood. The steps are reversible for the surrogate's posterior, so a block that goes from η to η' is accepted with
 *
 *   log α = t [log ℓ(η') - log ℓ(η)] - t [surrogate(η') - surrogate(η)].
 *
 * A compensated step carries the coefficients along. An entrant j draws βⱼ from its marginal posterior under the
 * surrogate, and the others shift by -βⱼ times their regression on its column; an exit undoes that. The shift has Jacobian
 * 1, and takes the surrogate's posterior of one model exactly to that of the other, so the step is accepted on the odds of
 * the two models with their coefficients integrated out. Since η hardly moves, the surrogate's error hardly changes.
 */
import type { Random } from "../../../math/random.js";
import type { Context } from "../../../samplers/sampler.js";
import { acceptanceOf, Tuned } from "../../../samplers/tuning.js";
import type { Fit } from "../../regression-fit.js";
import type { NormalPosterior } from "../moves/normal-posterior.js";
import type { ModelSearch } from "./model-search.js";
import type { Surrogate } from "./surrogate.js";

const BLOCK_ACCEPTANCE = 0.6;
/** The running acceptance of fresh jumps is their mean with a guess, until the latest has no more than this weight. */
const RECENCY = 0.06;
const GUESS = { freshAcceptance: 0.5, freshJumps: 0.5 };

export class Jumps {
  readonly state: { blockLength: Tuned; freshAcceptance: number; freshJumps: number } = {
    blockLength: new Tuned(4, 1, 10_000),
    ...GUESS,
  };
  private readonly posterior: NormalPosterior;
  private readonly random: Random;
  /** By column. */
  private readonly carried: Float64Array;
  /** By position in the posterior. */
  private readonly values: Float64Array;

  constructor(
    private readonly surrogate: Surrogate,
    private readonly search: ModelSearch,
    { arena, random }: Context,
  ) {
    const { width } = search.model.regression;
    this.posterior = search.model.posterior;
    this.random = random;
    this.carried = new Float64Array(width);
    this.values = arena.doubles(width + 1);
  }

  /** Carries the coefficients along, each step shifting them to keep the fit, in blocks of at most `longest` steps. */
  compensated(fit: Fit, steps: number, longest: number, learning: boolean): void {
    const { carried, values } = this;
    const { blockLength } = this.state;
    const { state } = this.posterior;
    const { coefficients } = fit.selection.state;
    const blocks = Math.ceil(steps / longest);
    for (let block = 0; block < blocks; block++) {
      for (let i = 0; i < state.size; i++) carried[state.columns[i]] = coefficients[state.columns[i]];
      if (!this.search.walk(Math.ceil(steps / blocks), carried)) continue;
      for (let i = 0; i < state.size; i++) values[i] = carried[state.columns[i]];
      const acceptance = this.judge(fit);
      if (learning) blockLength.learn(acceptance - BLOCK_ACCEPTANCE);
    }
  }

  /** Draws the coefficients afresh at the end. For a nearly normal posterior, that is an iteration in one pass. */
  fresh(fit: Fit, steps: number, learning: boolean): void {
    const { posterior, values, state } = this;
    this.search.walk(steps, undefined);
    posterior.draw(this.random, values);
    const acceptance = this.judge(fit);
    if (learning)
      state.freshAcceptance += Math.max(RECENCY, 1 / ++state.freshJumps) * (acceptance - state.freshAcceptance);
  }

  /** For a chain that starts again elsewhere. */
  forget(): void {
    Object.assign(this.state, GUESS);
  }

  /** What the exact likelihood adds to the log odds of one compensated flip, which is not made. */
  errorOfFlip(fit: Fit, term: number): number {
    const { carried, values } = this;
    const { model } = this.search;
    const { state } = this.posterior;
    const { coefficients } = fit.selection.state;
    for (let i = 0; i < state.size; i++) carried[state.columns[i]] = coefficients[state.columns[i]];
    model.toggle(term, carried);
    for (let i = 0; i < state.size; i++) values[i] = carried[state.columns[i]];
    const error = this.errorAtValues(fit);
    model.toggle(term, undefined);
    return Number.isNaN(error) ? Number.NEGATIVE_INFINITY : error;
  }

  private errorAtValues(fit: Fit): number {
    const { size, columns } = this.posterior.state;
    const gain = fit.tryCoefficients(columns, this.values, size);
    return fit.inverseTemperature * (gain - this.surrogate.gain(fit.state.eta, fit.trialEta));
  }

  /** Moves the fit to the posterior's model at `values`, or the posterior back. Returns the chance of the first. */
  private judge(fit: Fit): number {
    const { values, search } = this;
    const acceptance = acceptanceOf(this.errorAtValues(fit));
    if (this.random.uniform() < acceptance) search.model.moveFit(fit, values);
    else search.model.moveTo(fit.selection);
    return acceptance;
  }
}
