/**
 * A rung for gaussian regression on which the noise variance stays as it is in the posterior.
 *
 * Under plain tempering a good fit with small noise gives way all at once to no fit with large noise, and few states
 * ever cross that step. Here only the residual sum of squares S is tempered, toward its usual value S₀:
 * σ⁻ⁿ exp(-(t S + (1 - t) S₀) / 2σ²). Variables then leave one by one as t falls, and t = 1 is still the posterior.
 */
import { clamp } from "../../math/special.js";
import type { Observation } from "../../models/observation.js";
import type { Explorer } from "../../samplers/explorer.js";
import type { Context, Report } from "../../samplers/sampler.js";
import { Rate } from "../../samplers/tuning.js";
import type { RegressionModel } from "../regression-model.js";
import { ConjugateChain } from "./conjugate-chain.js";
import { SelectionExplorer } from "./explorer.js";
import { CONJUGATE } from "./schedule.js";

/** A perfect fit leaves only rounding error, which is no guide to how hot a ladder must be. */
const LEAST_UNEXPLAINED = 1e-12;

export class SteadyNoiseExplorer implements Explorer {
  /** `usualSquares` is S₀, the same on every rung. `squares` averages S for the next one. */
  readonly state: { explorer: SelectionExplorer<ConjugateChain>; usualSquares: number; squares: Rate };

  constructor(model: RegressionModel, context: Context) {
    const explorer = new SelectionExplorer(new ConjugateChain(model, context), CONJUGATE);
    this.state = { explorer, usualSquares: 0, squares: new Rate() };
  }

  get logLikelihood(): number {
    const { explorer, usualSquares } = this.state;
    return (usualSquares - this.residualSquares) / (2 * explorer.chain.selection.noiseVariance);
  }

  /** The share of the response's sum of squares that the posterior leaves as noise. */
  get unexplained(): number {
    const { explorer, usualSquares } = this.state;
    return clamp(usualSquares / explorer.chain.conditionals.totalSquares, LEAST_UNEXPLAINED, 1);
  }

  private get residualSquares(): number {
    const { conditionals, selection } = this.state.explorer.chain;
    return conditionals.residualSquaresOf(selection);
  }

  start(): void {
    this.state.explorer.start();
  }

  explore(inverseTemperature: number, learning: boolean): void {
    const { explorer, usualSquares, squares } = this.state;
    explorer.chain.conditionals.usualSquares = usualSquares;
    explorer.explore(inverseTemperature, learning);
    if (learning) squares.add(this.residualSquares);
  }

  retune(inverseTemperature: number, coldest: this): void {
    const { state } = this;
    state.usualSquares = coldest === this ? state.squares.value || this.residualSquares : coldest.state.usualSquares;
    state.squares.reset();
    state.explorer.retune(inverseTemperature);
  }

  exchange(other: this): void {
    this.state.explorer.exchange(other.state.explorer);
  }

  observe(out: Observation): void {
    this.state.explorer.observe(out);
  }

  report(): Report {
    return this.state.explorer.report();
  }
}
