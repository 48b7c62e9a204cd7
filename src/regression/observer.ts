/** Reports a regression's state on the original scale. */
import { withArena } from "../math/kernels/arena.js";
import { FIRST_PARAMETER, LOG_LIKELIHOOD, type Observation, type SparseVector } from "../models/observation.js";
import { columnModelsOf } from "./gaps/column-model.js";
import type { RegressionModel } from "./regression-model.js";
import type { Selection } from "./selection.js";
import type { RandomEffects } from "./terms/random-effects.js";

export class Observer {
  /** By predictor: the intercept, and the coefficients of one term. */
  private readonly levels: Float64Array;
  private readonly slopes: Float64Array[];
  private readonly line: Float64Array;
  private readonly furtherLevels: Float64Array;
  private readonly gapParameters: Float64Array;

  constructor(private readonly model: RegressionModel) {
    const widest = model.variables.reduce((most, { width }) => Math.max(most, width), 0);
    this.levels = new Float64Array(model.predictors);
    this.slopes = Array.from(this.levels, () => new Float64Array(widest));
    this.furtherLevels = new Float64Array(model.linearPredictors - model.predictors);
    this.line = new Float64Array(model.predictors);
    this.gapParameters =
      model.imputation?.state.parameters ?? new Float64Array(columnModelsOf(model.outline).parameters);
  }

  /** The indicators are those of the `included` terms. */
  observe(selection: Selection, out: Observation, included: readonly number[] = selection.state.terms): void {
    const { model, levels } = this;
    const { firstVariable, likelihood } = model;
    const { centre, scale } = model.outline.response;
    const { terms, coefficients, parameters, covariances } = selection.state;
    const { draw } = out;
    draw.put(LOG_LIKELIHOOD, selection.logLikelihood);
    for (let p = 0; p < levels.length; p++) levels[p] = centre + scale * coefficients[p];
    if (this.furtherLevels.length > 0) this.furtherLevels.fill(0);
    for (const term of terms) if (term >= firstVariable) this.putTerm(term, coefficients, draw);
    if (firstVariable + model.parameterShift > 0) this.putColumn(0, levels, draw);
    let quantity = FIRST_PARAMETER + model.firstOwnParameter;
    for (const value of likelihood.own?.reported(parameters, levels[0], this.furtherLevels) ?? [])
      draw.put(quantity++, value);
    for (const grouping of model.groupings)
      for (const value of grouping.reported(covariances, scale)) draw.put(quantity++, value);
    for (const term of included) if (term >= firstVariable) draw.put(model.indicatorOf(term), 1);
    if (out.wantsLatents) out.latents = this.latentsOf(selection);
  }

  private putTerm(term: number, coefficients: Float64Array, draw: SparseVector): void {
    const { model, slopes, line } = this;
    const { predictors } = model;
    // A further predictor is not in the response's units.
    const further = model.predictorOf[term] - predictors;
    const scale = further < 0 ? model.outline.response.scale : 1;
    const [levels, shift] = [further < 0 ? this.levels : this.furtherLevels, Math.max(0, further)];
    const [variable, first] = [model.variables[term - model.firstVariable], model.firstColumn[term]];
    for (let p = 0; p < predictors; p++) {
      for (let i = 0; i < variable.width; i++) slopes[p][i] = scale * coefficients[first + i * predictors + p];
      levels[shift + p] = variable.toReported(slopes[p], levels[shift + p]);
    }
    for (let i = 0; i < variable.width; i++) {
      for (let p = 0; p < predictors; p++) line[p] = slopes[p][i];
      this.putColumn(first + i * predictors, line, draw);
    }
  }

  private putColumn(column: number, byPredictor: Float64Array, draw: SparseVector): void {
    const { likelihood, parameterShift } = this.model;
    likelihood.contrast?.(byPredictor);
    for (let p = 0; p < byPredictor.length; p++)
      draw.put(FIRST_PARAMETER + parameterShift + column + p, byPredictor[p]);
  }

  /**
   * The random effects, on the standardised columns but in the response's units; the family's latent values; and the
   * parameters of the gappy columns' regressions.
   */
  private latentsOf(selection: Selection): Float64Array {
    const { design, likelihood, groupings, outline, width } = this.model;
    const { effects } = selection.state;
    const ofFamily = withArena((arena) => {
      if (!likelihood.latents) return [];
      const [eta, columns, values] = [
        arena.doubles(design.columns.height),
        arena.integers(width),
        arena.doubles(width),
      ];
      design.columns.combine(eta, likelihood.offset, columns, values, selection.list(columns, values));
      for (const grouping of groupings) grouping.addTo(eta, grouping.within(effects), 1);
      return likelihood.latents(eta);
    });
    const latents = new Float64Array(effects.length + ofFamily.length + this.gapParameters.length);
    latents.set(effects.map((effect) => outline.response.scale * effect));
    for (const grouping of groupings) if (grouping.predictors > 1) this.contrastEffects(grouping, latents);
    latents.set(ofFamily, effects.length);
    latents.set(this.gapParameters, effects.length + ofFamily.length);
    return latents;
  }

  private contrastEffects({ first, size, blocks, groups, predictors }: RandomEffects, effects: Float64Array): void {
    const { line } = this;
    for (let start = first; start < first + size; start += blocks) {
      for (let j = start; j < start + groups; j++) {
        for (let p = 0; p < predictors; p++) line[p] = effects[j + p * groups];
        this.model.likelihood.contrast?.(line);
        for (let p = 0; p < predictors; p++) effects[j + p * groups] = line[p];
      }
    }
  }
}
