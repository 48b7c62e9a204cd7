/** Flips one term in or out with the other coefficients held still, drawing an entrant's from a pseudo-prior. */
import type { Random } from "../../../math/random.js";
import { drawOwnScale } from "../../priors/slab.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";

/** Independent normals, by column. */
export interface PseudoPrior {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/** The log prior density of the coefficients with the term in at these values, less that without it, leaving out 2π. */
export type SlabRatio = (selection: Selection, term: number, values: Float64Array) => number;

/** Whether adding `steps` to a term's coefficients is sure to gain less than is `needed`. */
export type FallsShort = (fit: Fit, needed: number, term: number, steps: Float64Array) => boolean;

function independentRatio(model: RegressionModel): SlabRatio {
  return ({ state }: Selection, term: number, values: Float64Array): number => {
    const [precision, width] = [model.slab.precisionOf(term, state.scales), model.widthOf(term)];
    const mean = model.slab.means[model.firstColumn[term]];
    let squares = 0;
    for (let i = 0; i < width; i++) squares += (values[i] - mean) * (values[i] - mean);
    return (width * Math.log(precision) - precision * squares) / 2;
  };
}

export class Flip {
  private readonly values: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly random: Random,
    private readonly slabRatio: SlabRatio = independentRatio(model),
    private readonly fallsShort?: FallsShort,
  ) {
    this.values = new Float64Array(model.free.reduce((widest, term) => Math.max(widest, model.widthOf(term)), 0));
  }

  /**
   * The odds of the term being in at β are its prior odds × slab(β) / pseudo-prior(β) × the likelihood ratio. It flips if
   * the log odds of doing so exceed the threshold: log u for a Metropolis step, or logit u for a Gibbs step. Drawing that
   * first is what lets a bound refuse a flip without evaluating the likelihood.
   */
  attempt(fit: Fit, term: number, pseudoPrior: PseudoPrior, threshold: number): boolean {
    const { model, values, random } = this;
    const { selection } = fit;
    const { coefficients, scales } = selection.state;
    const first = model.firstColumn[term];
    const width = model.widthOf(term);
    const isIn = selection.has(term);
    let logOddsIn = Math.log(selection.prior.odds(term, isIn));
    if (!Number.isFinite(logOddsIn)) return false;
    if (!isIn) drawOwnScale(model.slab, term, scales, random);
    for (let i = 0; i < width; i++) {
      const mean = pseudoPrior.means[first + i];
      const sd = Math.sqrt(pseudoPrior.variances[first + i]);
      const score = isIn ? (coefficients[first + i] - mean) / sd : random.normal();
      values[i] = isIn ? coefficients[first + i] : mean + sd * score;
      logOddsIn += (score * score) / 2 + Math.log(sd);
    }
    logOddsIn += this.slabRatio(selection, term, values);
    if (isIn) for (let i = 0; i < width; i++) values[i] = -values[i];

    const needed = (threshold - (isIn ? -logOddsIn : logOddsIn)) / fit.inverseTemperature;
    if (this.fallsShort?.(fit, needed, term, values) || !(fit.trySteps(term, values) > needed)) return false;
    fit.acceptTrial();
    if (isIn) selection.remove(term);
    else selection.add(term);
    for (let i = 0; i < width && !isIn; i++) coefficients[first + i] = values[i];
    return true;
  }
}
