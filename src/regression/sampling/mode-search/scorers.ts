/** Scores a model by Laplace's approximation to its log posterior. That only guides a search, and decides no move. */
import { withArena } from "../../../math/kernels/arena.js";
import { range, sum } from "../../../math/statistics.js";
import type { Context } from "../../../samplers/sampler.js";
import { CLOSELY, findMode, type Point, ROUGHLY, slabRidge } from "../../mode.js";
import { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { GaussianConditionals, NEGLIGIBLE_NOISE } from "../quadratic/gaussian-conditionals.js";
import { IntegratedModel } from "../quadratic/integrated-model.js";
import { NormalPosterior } from "../quadratic/normal-posterior.js";
import { Ridge } from "../quadratic/ridge.js";
import { Surrogate } from "../quadratic/surrogate.js";
import { setFreeTerms } from "./starts.js";
import { STRAINED } from "./strain.js";

/** Learnt scales are first made this much wider than usual, to see how large the coefficients would like to be. */
const LOOSENING = 20;
const SCALE_GRID = range(61).map((i) => Math.exp((i - 30) / 4));

export abstract class Scorer {
  /** At the terms last scored, on a quadratic that is right near their mode. */
  abstract readonly integrated: IntegratedModel;
  /** The multiply-adds spent so far, roughly. */
  work: number = 0;
  protected readonly fit: Fit;

  constructor(
    readonly model: RegressionModel,
    { arena }: Context,
  ) {
    this.fit = new Fit(model, arena);
  }

  get selection(): Selection {
    return this.fit.selection;
  }

  /** The free terms that are in. Any that were collinear, or lacked a parent, are not. */
  get terms(): number[] {
    return this.selection.state.terms.filter((term) => this.model.isFree[term]);
  }

  score(terms: number[]): number {
    setFreeTerms(this.model, this.selection, terms);
    const ofScales = this.model.slab.learnt.length > 0 ? this.fitScales() : 0;
    return this.logEvidence() + ofScales + this.selection.prior.logProbability;
  }

  /** Of the terms last scored. */
  residuals(): Float64Array {
    this.fit.recompute();
    return this.fit.differentiate().residuals;
  }

  /** Allows for a fit so poor that every column seems to help, and says whether it is. */
  allowForMisfit(): boolean {
    return false;
  }

  /** From now on, fits keep to the mode of the coefficients that the last one reached. */
  stayHere(): void {}

  /** Moves the selection to its mode and `integrated` to the selection. Returns the log marginal likelihood. */
  protected abstract logEvidence(): number;

  private fitScales(): number {
    const { learnt } = this.model.slab;
    const { scales } = this.selection.state;
    scales.set(learnt.map(({ initial }) => LOOSENING * initial));
    this.logEvidence();
    const position = { ...this.selection.state, noiseVariance: this.selection.noiseVariance };
    const ofEach = learnt.map(({ initial, logPrior, evidence }, place) => {
      const { count, squares } = evidence(position);
      const heights = SCALE_GRID.map((step) => step * initial).map(
        (s) => logPrior(s) + (1 - count) * Math.log(s) - squares / (2 * s * s),
      );
      scales[place] = count === 0 ? initial : initial * SCALE_GRID[heights.indexOf(Math.max(...heights))];
      return logPrior(scales[place]) - logPrior(initial) + Math.log(scales[place] / initial);
    });
    return sum(ofEach);
  }
}

const NOISE_STEPS = 6;

class ConjugateScorer extends Scorer {
  readonly integrated: IntegratedModel;
  private readonly conditionals: GaussianConditionals;

  constructor(model: RegressionModel, context: Context) {
    super(model, context);
    this.conditionals = new GaussianConditionals(model, context);
    this.integrated = new IntegratedModel(model, this.conditionals.posterior, this.conditionals.ridge, context);
  }

  protected logEvidence(): number {
    const { selection, conditionals } = this;
    const ofNoFit = conditionals.totalSquares / this.model.observations;
    const ofClosestFit = this.climbFrom(NEGLIGIBLE_NOISE * ofNoFit);
    const closest = selection.noiseVariance;
    if (conditionals.strain < STRAINED) return ofClosestFit;
    const ofLoosestFit = this.climbFrom(ofNoFit);
    return ofLoosestFit > ofClosestFit ? ofLoosestFit : this.climbFrom(closest);
  }

  /** The fixed point σ² = (|y - X mean|² + 2b) / (n - k + 2a). */
  private climbFrom(start: number): number {
    const { selection, conditionals, integrated } = this;
    const { terms, scales, coefficients } = selection.state;
    let [variance, logBayesFactor] = [start, 0];
    for (
      let step = 0;
      step < NOISE_STEPS && (step === 0 || Math.abs(variance / selection.noiseVariance - 1) > 0.01);
      step++
    ) {
      selection.noiseVariance = variance;
      conditionals.reset(variance, scales, 1);
      logBayesFactor = integrated.moveTo(selection);
      variance = conditionals.fittedVariance(variance).variance;
      this.work += 1000 * terms.length + integrated.posterior.state.size ** 3;
    }
    const { size, columns, means } = integrated.posterior.state;
    for (let i = 0; i < size; i++) coefficients[columns[i]] = means[i];
    return logBayesFactor + conditionals.logDensityOfNoise(selection.noiseVariance);
  }
}

export class ModeScorer extends Scorer {
  readonly integrated: IntegratedModel;
  private readonly surrogate: Surrogate;
  private dispersion: number = 1;

  /** Given a point, every fit starts from it, and so stays in its mode of the coefficients, which it finds closely. */
  constructor(
    model: RegressionModel,
    context: Context,
    private from?: Point,
  ) {
    super(model, context);
    this.surrogate = new Surrogate(model, this.fit, context.arena);
    const ridge = new Ridge(model);
    const posterior = new NormalPosterior(context.arena, this.surrogate.quadratic, ridge.precisions);
    this.integrated = new IntegratedModel(model, posterior, ridge, context);
  }

  override stayHere(): void {
    const { coefficients, parameters } = this.selection.state;
    this.from = { coefficients: coefficients.slice(), parameters: parameters.slice() };
  }

  /** As in quasi-likelihood, the rows are discounted by Pearson's dispersion. */
  override allowForMisfit(): boolean {
    if (!(this.dispersion > 2)) return false;
    this.integrated.posterior.reset(1 / this.dispersion, 1 / this.dispersion);
    this.integrated.moveTo(this.selection);
    return true;
  }

  protected logEvidence(): number {
    const { model, selection, surrogate, integrated } = this;
    const { terms, coefficients, parameters } = selection.state;
    const { offset, own } = model.likelihood;
    const columns = model.columnsOf(terms);
    // The last quadratic knows roughly where a model that it led to has its mode.
    const { positions, means } = integrated.posterior.state;
    const options = {
      start: Float64Array.from(columns, (column) => means[positions[column]] ?? 0),
      from: this.from,
      means: model.slab.means,
      tolerance: this.from ? CLOSELY : ROUGHLY,
    };
    const remainder = withArena((arena) => {
      const { fit, coefficients: mode } = findMode(model, arena, columns, slabRidge(model, selection), options);
      for (const [i, column] of columns.entries()) coefficients[column] = mode[i];
      parameters.set(fit.selection.state.parameters);
      surrogate.learn(fit);
      surrogate.retune();
      const { residuals, weights } = fit.differentiate();
      const isByRow = fit.curvature(weights).diagonal !== undefined;
      this.dispersion = isByRow
        ? sum(residuals.map((r) => r * r)) / sum(weights) / (model.observations / model.design.rows)
        : 1;
      return fit.selection.state.logLikelihood - surrogate.gain(offset, fit.state.eta);
    });
    this.work += model.design.columns.height * (3 * columns.length ** 2 + 200) + 2 * columns.length ** 3;
    integrated.posterior.reset(1, 1);
    return remainder + integrated.moveTo(selection) + (own?.logPrior(parameters, coefficients[0]) ?? 0);
  }
}

export function scorerOf(model: RegressionModel, context: Context): Scorer {
  return model.isConjugate ? new ConjugateScorer(model, context) : new ModeScorer(model, context);
}
