/** A selection with its linear predictor cached, so that trying a change to one term costs one pass over the rows. */
import { spend } from "../math/deadline.js";
import type { Arena } from "../math/kernels/arena.js";
import type { Derivatives } from "../math/kernels/row-kernels.js";
import { addScaled } from "../math/kernels/vector-ops.js";
import type { Curvature, Likelihood } from "./families/likelihood.js";
import type { RegressionModel } from "./regression-model.js";
import { Selection } from "./selection.js";

/** About what a row's log density costs, in multiply-adds. */
const PER_ROW = 40;

/**
 * A trial's gain is the rise in the log-likelihood. If the trial also changes a prior density other than the slab's,
 * that change is added, over the inverse temperature by which the caller will multiply it.
 */
export class Fit {
  /** η is the offset plus Xβ. */
  readonly state: { selection: Selection; eta: Float64Array };
  inverseTemperature: number = 1;
  /** The linear predictor of the latest trial. */
  trialEta: Float64Array;
  /** Valid after `differentiate`. */
  private current: Derivatives;
  private isDifferentiated: boolean = false;
  /** Most flips that get as far as a trial are accepted, so theirs work out the derivatives on the way. */
  private readonly trial: { logLikelihood: number; derivatives: Derivatives; isDifferentiated: boolean };
  private readonly columns: Int32Array;
  private readonly values: Float64Array;

  constructor(
    protected readonly model: RegressionModel,
    arena: Arena,
    private readonly likelihood: Likelihood = model.likelihood,
  ) {
    const byRow = (): Float64Array => arena.doubles(model.design.columns.height);
    this.state = { selection: new Selection(model), eta: byRow() };
    this.trialEta = byRow();
    this.current = { residuals: byRow(), weights: byRow() };
    this.trial = { logLikelihood: 0, derivatives: { residuals: byRow(), weights: byRow() }, isDifferentiated: false };
    this.columns = arena.integers(model.width);
    this.values = arena.doubles(model.width);
  }

  get selection(): Selection {
    return this.state.selection;
  }

  /** Whether the likelihood's single-precision kernel describes this fit's gains. */
  get takesShortcuts(): boolean {
    return !this.model.imputation;
  }

  reshape(): void {
    this.forgetDerivatives();
  }

  /** For a caller that has written to the state. */
  forgetDerivatives(): void {
    this.isDifferentiated = false;
  }

  /** Trades positions. */
  exchange(other: Fit): void {
    const mine = { ...this.state };
    Object.assign(this.state, other.state);
    Object.assign(other.state, mine);
    for (const fit of [this, other]) fit.forgetDerivatives();
  }

  /** Brings the cache into line with the selection's coefficients. */
  recompute(): void {
    const { columns, values, selection } = this;
    const { design, likelihood } = this.model;
    design.columns.combine(this.state.eta, likelihood.offset, columns, values, selection.list(columns, values));
    selection.state.logLikelihood = this.logLikelihoodAt(selection.state.parameters);
    this.forgetDerivatives();
  }

  /** At the current state. */
  differentiate(): Derivatives {
    if (!this.isDifferentiated) this.evaluate(this.state.eta, this.selection.state.parameters, this.current);
    this.isDifferentiated = true;
    return this.current;
  }

  /** At the latest trial. */
  differentiateTrial(): Derivatives {
    if (!this.trial.isDifferentiated) this.evaluateTrial(true);
    return this.trial.derivatives;
  }

  /** The curvature of the gain in η, given weights from `differentiate` or their average. */
  curvature(weights: Float64Array): Curvature {
    return this.likelihood.curvature(weights);
  }

  /** The gain if the listed columns had these coefficients and the rest none. */
  tryCoefficients(columns: Int32Array, values: Float64Array, count: number): number {
    const { design, likelihood } = this.model;
    design.columns.combine(this.trialEta, likelihood.offset, columns, values, count);
    const gain = this.evaluateTrial(false);
    if (this.model.parameterShift === 0) return gain;
    return gain + this.gainOfIntercept(values[columns.subarray(0, count).indexOf(0)]);
  }

  /** Fills `out` with the gradient of the gain at those coefficients. */
  gradient(columns: Int32Array, values: Float64Array, count: number, out: Float64Array): void {
    const { design, likelihood } = this.model;
    design.columns.combine(this.trialEta, likelihood.offset, columns, values, count);
    this.evaluateTrial(true);
    design.columns.project(out, columns, count, this.trial.derivatives.residuals);
  }

  /** The gain if η moved a `step` in this direction, and the intercept's coefficient rose by `ofIntercept` as part of that. */
  tryAlong(direction: Float64Array, step: number, ofIntercept: number = 0): number {
    addScaled(this.trialEta, this.state.eta, direction, step);
    const gain = this.evaluateTrial(true);
    return ofIntercept === 0 ? gain : gain + this.gainOfIntercept(this.selection.state.coefficients[0] + ofIntercept);
  }

  /** The gain if `steps` were added to a term's coefficients. */
  trySteps(term: number, steps: Float64Array): number {
    const { design, firstColumn } = this.model;
    const first = firstColumn[term];
    const width = firstColumn[term + 1] - first;
    for (let i = 0; i < width; i++) {
      design.columns.addScaled(this.trialEta, i === 0 ? this.state.eta : this.trialEta, first + i, steps[i]);
    }
    return this.evaluateTrial(true);
  }

  /** Makes the latest trial current. The caller changes the selection's terms and coefficients to match. */
  acceptTrial(): void {
    const { state, trial, trialEta, current } = this;
    this.trialEta = state.eta;
    state.eta = trialEta;
    state.selection.state.logLikelihood = trial.logLikelihood;
    this.current = trial.derivatives;
    this.isDifferentiated = trial.isDifferentiated;
    trial.derivatives = current;
  }

  /** The log-likelihood, less its constant, if the family's own parameters were these. */
  logLikelihoodAt(parameters: Float64Array): number {
    return this.evaluate(this.state.eta, parameters);
  }

  protected evaluate(eta: Float64Array, parameters: Float64Array, derivatives?: Derivatives): number {
    spend(PER_ROW * eta.length);
    return this.likelihood.evaluate(eta, parameters, derivatives);
  }

  protected evaluateTrial(differentiates: boolean): number {
    const { trial, trialEta } = this;
    const { parameters, logLikelihood } = this.selection.state;
    trial.isDifferentiated = differentiates;
    trial.logLikelihood = this.evaluate(trialEta, parameters, differentiates ? trial.derivatives : undefined);
    return trial.logLikelihood - logLikelihood;
  }

  /** Where the family's own parameters absorb the intercept, their prior depends on it. */
  private gainOfIntercept(intercept: number): number {
    const { likelihood, parameterShift } = this.model;
    if (parameterShift === 0 || !likelihood.own) return 0;
    const { parameters, coefficients } = this.selection.state;
    const after = likelihood.own.logPrior(parameters, intercept);
    return (after - likelihood.own.logPrior(parameters, coefficients[0])) / this.inverseTemperature;
  }
}
