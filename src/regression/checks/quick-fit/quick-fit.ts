/**
 * A fit of any family in milliseconds, by penalised quasi-likelihood (Breslow and Clayton 1993). The random effects'
 * variances follow Schall (1991), and the family's own parameters the adjusted profile likelihood (Cox and Reid 1987).
 */
import type { Arena } from "../../../math/kernels/arena.js";
import type { Derivatives } from "../../../math/kernels/row-kernels.js";
import { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import { innerProduct, mean, range, sum, sumOfSquares } from "../../../math/statistics.js";
import type { Outcomes } from "../../design/outcomes.js";
import { familyOf } from "../../families/choose-family.js";
import type { Family, RowDraws } from "../../families/family.js";
import type { Likelihood } from "../../families/likelihood.js";
import type { Regression, Setting } from "../../regression-outline.js";
import { addEffects, type Effects, sumsByGroup } from "./effects.js";
import { addTo, effort, times } from "./vectors.js";
import { WorkingModel } from "./working-model.js";

/** It stops after the fewest steps if it has made so many multiplications. */
const STEPS = { fewest: 6, most: 25, effort: 6e7 };
const MOST_HALVINGS = 12;
/** Products of smaller weights would underflow, which is slow. */
const LEAST_WEIGHT = 1e-100;
/** In log-likelihood. */
const TOLERANCE = 0.05;
const NUDGE = 0.01;
/** A prior sd of 5 on a link's scale, which keeps a fit finite under separation. */
const RIDGE = 0.04;

/** What one linear predictor is made of. */
export interface Terms {
  columns: Float64Array[];
  effects: Effects[];
}

/** One linear predictor at the fit. */
export interface Linearised {
  working: WorkingModel;
  /** ∂ℓ/∂η */
  scores: Float64Array;
  /** Without the offset. */
  eta: Float64Array;
  /** The effective number of coefficients and effects. */
  freedom: number;
}

/** A fit of the same family to the same rows. Its `eta` is laid out as the likelihood reads it. */
export interface Start {
  eta: Float64Array;
  parameters: Float64Array;
  variances?: number[][];
}

export class QuickFit {
  readonly family: Family;
  readonly likelihood: Likelihood;
  readonly parameters: Float64Array;
  readonly predictors: Linearised[] = [];
  readonly rows: number;
  /** Of the data as they were given. */
  readonly logLikelihood: number;
  readonly eta: Float64Array;
  readonly variances: number[][] = [];
  private readonly derivatives: Derivatives;

  constructor(
    readonly setting: Setting,
    readonly outcomes: Outcomes,
    readonly terms: Terms[],
    private readonly arena: Arena,
    near?: Start,
  ) {
    this.family = familyOf(setting.spec);
    this.likelihood = this.family.likelihood(setting, outcomes, arena);
    const { offset, own, neutralIntercept, logConstant } = this.likelihood;
    this.rows = outcomes.y.length;
    this.parameters = Float64Array.from(own?.initial ?? []);
    this.eta = arena.doubles(offset.length);
    this.eta.set(offset);
    this.derivatives = { residuals: arena.doubles(offset.length), weights: arena.doubles(offset.length) };
    if (setting.spec.intercept) for (let i = 0; i < this.rows; i++) this.eta[i] += neutralIntercept;
    if (near) this.startNear(near);
    const limit = effort.spent + STEPS.effort;
    for (let step = 0, gain = Infinity; step < STEPS.most && gain > TOLERANCE; step++) {
      if (step >= STEPS.fewest && effort.spent > limit) break;
      gain = sum(range(terms.length).map((p) => this.improve(p)));
      gain += sum(range(this.parameters.length).map((i) => this.improveParameter(i)));
    }
    for (const p of terms.keys()) this.linearise(p);
    this.logLikelihood = this.likelihood.evaluate(this.eta, this.parameters) + logConstant;
  }

  get freedom(): number {
    return sum(this.predictors.map(({ freedom }) => freedom));
  }

  /** Minus half the conditional AIC, by which fits of the same rows are compared. */
  get merit(): number {
    return this.logLikelihood - this.freedom - this.parameters.length;
  }

  /** The same terms under another family, or other keys of it. */
  under(change: Partial<Regression>): QuickFit {
    const family = familyOf({ ...this.setting.spec, ...change });
    const spec = { ...family.defaults, ...this.setting.spec, ...change };
    const plain = { spec, response: { ...this.setting.response, centre: 0, scale: 1 } };
    const response = { ...plain.response, ...family.learn?.(plain, this.outcomes, spec.intercept) };
    return new QuickFit({ spec, response }, this.outcomes, this.terms, this.arena);
  }

  /** The same family with other columns in the response's own predictors, of which there are `count`. */
  withColumns(columns: Float64Array[], count: number): QuickFit {
    const terms = this.terms.map((each, p) => (p < count ? { ...each, columns } : each));
    return new QuickFit(this.setting, this.outcomes, terms, this.arena, this);
  }

  /** The fit as a family's predictions read it: one draw, on the data's scale. It is valid until the next call. */
  drawsByRow(): (row: number) => RowDraws {
    const { centre, scale } = this.setting.response;
    const own = (this.likelihood.own?.reported(this.parameters, 0) ?? []).map((value) => Float64Array.of(value));
    const eta = this.predictors.map(() => new Float64Array(1));
    return (row: number): RowDraws => {
      for (let p = 0; p < eta.length; p++) eta[p][0] = this.predictors[p].eta[row];
      eta[0][0] = centre + scale * eta[0][0] + this.outcomes.offset[row];
      return { eta, own };
    };
  }

  /** A start must lie in the new columns' span. If that takes it far, the neutral one stays. */
  private startNear(near: Start): void {
    const { likelihood, eta, parameters } = this;
    const neutral = eta.slice();
    eta.set(near.eta);
    parameters.set(near.parameters);
    this.variances.push(...(near.variances ?? []).map((each) => [...each]));
    const steps = range(this.terms.length).map((p) => this.linearise(p).step);
    for (const [p, step] of steps.entries()) addTo(this.part(eta, p), step, 1);
    const reached = likelihood.evaluate(eta, parameters);
    const start = eta.slice();
    eta.set(neutral);
    if (reached > likelihood.evaluate(eta, parameters)) eta.set(start);
  }

  private part(all: Float64Array, p: number): Float64Array {
    const start = (p * all.length) / this.terms.length;
    return all.subarray(start, start + this.rows);
  }

  /** Returns the log-likelihood, and the step of Newton's method in one predictor. */
  private linearise(p: number): { logLikelihood: number; step: Float64Array } {
    const { likelihood, derivatives, parameters, family } = this;
    const { columns, effects } = this.terms[p];
    const logLikelihood = likelihood.evaluate(this.eta, parameters, derivatives);
    const scores = this.part(derivatives.residuals, p).slice();
    if (likelihood.structure === "coupled")
      likelihood.byRow?.(this.eta, parameters, 1, new Random("weights"))(this.eta, derivatives);
    const weights = this.part(derivatives.weights, p).slice();
    for (let i = 0; i < weights.length; i++) if (!(weights[i] > LEAST_WEIGHT)) weights[i] = LEAST_WEIGHT;
    this.variances[p] ??= effects.map(() => (family.hasNoise ? 1 / mean(weights) : 0.5));
    const ridge = (information: number, meanSquare: number): number =>
      family.hasNoise && p === 0 ? 0 : Math.min(RIDGE * meanSquare, 1e-3 + information * 1e-3);
    const working = this.predictors[p]?.working ?? new WorkingModel(this.rows, columns, effects, this.arena);
    working.solve(weights, this.variances[p], ridge);
    const eta = addTo(this.part(this.eta, p).slice(), this.part(likelihood.offset, p), -1);
    const step = addTo(working.fitted(addTo(times(working.weights, eta), scores, 1)), eta, -1);
    addTo(scores, times(working.weights, step), -1);
    this.predictors[p] = { working, scores, eta, freedom: this.predictors[p]?.freedom ?? working.rank };
    return { logLikelihood, step };
  }

  /** Returns about how much it gained. */
  private improve(p: number): number {
    const { logLikelihood, step } = this.linearise(p);
    const gain = innerProduct(times(this.predictors[p].working.weights, step), step) / 2 + this.improveVariances(p);
    const eta = this.part(this.eta, p);
    const start = eta.slice();
    // The likelihood may fall by what the priors gain, which is about half the effects' freedom.
    const least = logLikelihood - this.predictors[p].freedom + this.predictors[p].working.rank - 0.5;
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      addTo(eta, step, 2 ** -halvings);
      if (this.likelihood.evaluate(this.eta, this.parameters) >= least) return gain;
      eta.set(start);
    }
    return 0;
  }

  /** σ² ← σ² |Zᵀs|² / tr(ZᵀPZ), with the trace from a vector of random signs (Hutchinson 1989). */
  private improveVariances(p: number): number {
    const predictor = this.predictors[p];
    const { working, scores } = predictor;
    const [random, unit] = [new Random("trace"), 1 / mean(working.weights)];
    let gain = 0;
    predictor.freedom = working.rank;
    for (const [k, effects] of working.effects.entries()) {
      const signs = new Float64Array(effects.groups).map((_, j) => 2 * (j < 2 ? j : random.below(2)) - 1);
      const probe = addEffects(new Float64Array(this.rows), effects, signs);
      const trace = Math.max(0, innerProduct(probe, working.residual(times(working.weights, probe))));
      const before = working.variances[k];
      const ratio = clamp(sumOfSquares(sumsByGroup(effects, scores)) / trace || 1, 0.1, 10);
      this.variances[p][k] = clamp(before * ratio, 1e-6 * unit, this.family.hasNoise ? 1e8 * unit : 25);
      predictor.freedom += before * trace;
      gain += (before * trace * Math.log(this.variances[p][k] / before) ** 2) / 4;
    }
    return gain;
  }

  /** One Newton step in its logarithm, by finite differences. */
  private improveParameter(i: number): number {
    const { likelihood, parameters, derivatives } = this;
    const height = (step: number): number => {
      const moved = parameters.with(i, parameters[i] * Math.exp(step));
      const logPosterior =
        likelihood.evaluate(this.eta, moved, derivatives) + (likelihood.own?.logPrior(moved, 0) ?? 0);
      const information = Math.abs(sum(this.part(derivatives.weights, 0)));
      return logPosterior + step - (this.predictors[0].freedom * Math.log(information)) / 2;
    };
    const [below, here, above] = [-NUDGE, 0, NUDGE].map(height);
    const newton = clamp((NUDGE * (above - below)) / 2 / Math.max(1e-12, 2 * here - above - below), -3, 3);
    for (let step = newton; Math.abs(step) > 1e-4; step /= 2) {
      const gain = height(step) - here;
      if (!(gain > 0)) continue;
      parameters[i] *= Math.exp(step);
      return gain;
    }
    return 0;
  }
}
