/**
 * Renews the gaps, a column at a time. A column's gaps are in different rows, so they are independent given all else, and
 * one pass over the rows judges them all. With p the density of a
 * value x given the row's other predictors, and ℓ the row's likelihood, a proposal x' from q is accepted with
 *
 *   α = p(x') ℓ(x')^t q(x | x') / p(x) ℓ(x)^t q(x' | x).
 *
 * A level is proposed from p. A number is proposed by a Newton step from x (Gamerman 1997), which is its exact conditional
 * under normal noise and a straight line; or, one time in four, from the normal part of p, which can leave a tail or
 * cross a curve. A column that is out of the model has no ℓ.
 */
import { spend } from "../../../../math/deadline.js";
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import type { Random } from "../../../../math/random.js";
import type { Context } from "../../../../samplers/sampler.js";
import type { RowLikelihood } from "../../../families/likelihood.js";
import type { GappyColumn, Imputation } from "../../../gaps/imputation.js";
import type { Fit } from "../../../regression-fit.js";
import type { RegressionModel } from "../../../regression-model.js";

const SHARE_FROM_PRIOR = 0.25;
/** About what a gap's conditional costs, in multiply-adds. */
const PER_GAP = 200;

/** The whole linear predictor, with each row's log density and derivatives there. */
interface Evaluated {
  eta: Float64Array;
  densities: Float64Array;
  derivatives: Derivatives;
}

/** Values for a column's gaps. `logRatio` gives a gap's log α less its likelihood ratio, once the trial is evaluated. */
interface Proposal {
  values: Float64Array;
  logRatio(gap: number): number;
}

export class GapValues {
  private readonly current: Evaluated;
  private readonly trial: Evaluated;
  private readonly random: Random;
  /** The length of one linear predictor. */
  private readonly height: number;

  constructor(
    private readonly model: RegressionModel,
    private readonly imputation: Imputation,
    private readonly fit: Fit,
    { arena, random }: Context,
  ) {
    const byRow = (): Float64Array => arena.doubles(model.design.columns.height);
    const evaluated = (): Evaluated => ({
      eta: byRow(),
      densities: byRow(),
      derivatives: { residuals: byRow(), weights: byRow() },
    });
    this.current = evaluated();
    this.trial = evaluated();
    this.random = random;
    this.height = model.design.matrix.height;
  }

  /** It leaves the fit's own η behind the design. */
  step(t: number): void {
    const { model, imputation, fit, current, random } = this;
    const { parameters, effects } = fit.selection.state;
    current.eta.set(fit.state.eta);
    for (const grouping of model.groupings) grouping.addTo(current.eta, grouping.within(effects), 1);
    const likelihood = model.likelihood.byRow?.(current.eta, parameters, t, random);
    if (!likelihood) throw new Error("This family takes no gaps.");
    likelihood(current.eta, current.derivatives, current.densities);
    for (const column of imputation.columns) {
      spend(PER_GAP * column.rows.length);
      const included = column.touched.variables.filter((variable) => fit.selection.has(model.firstVariable + variable));
      if (included.length > 0) this.renew(column, included, likelihood, t);
      else this.redraw(column, imputation.valuesIn(column));
      imputation.write(column);
    }
  }

  /** Steps that are reversible for p. */
  private redraw({ model, rows }: GappyColumn, out: Float64Array): Float64Array {
    const [{ sheet }, { random }] = [this.imputation, this];
    for (let i = 0; i < rows.length; i++) out[i] = model.redraw(sheet, rows[i], random.normal(), random);
    return out;
  }

  private renew(column: GappyColumn, included: number[], likelihood: RowLikelihood, t: number): void {
    const { current, trial, random, height } = this;
    const [{ rows }, values] = [column, this.imputation.valuesIn(column)];
    const proposal =
      column.model.levels > 0
        ? { values: this.redraw(column, values.slice()), logRatio: (): number => 0 }
        : this.proposeNumbers(column, included, t);
    const change = this.changeOfEta(column, included, values, proposal.values);
    trial.eta.set(current.eta);
    for (let at = 0, start = 0; at < change.length; start += height)
      for (let i = 0; i < rows.length; i++) trial.eta[start + rows[i]] += change[at++];
    likelihood(trial.eta, trial.derivatives, trial.densities);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (!random.accepts(t * (trial.densities[row] - current.densities[row]) + proposal.logRatio(i))) continue;
      values[i] = proposal.values[i];
      current.densities[row] = trial.densities[row];
      for (let at = row; at < trial.eta.length; at += height) {
        current.eta[at] = trial.eta[at];
        current.derivatives.residuals[at] = trial.derivatives.residuals[at];
        current.derivatives.weights[at] = trial.derivatives.weights[at];
      }
    }
  }

  private proposeNumbers(column: GappyColumn, included: number[], t: number): Proposal {
    const [{ model, rows }, { sheet }, { random, height }] = [column, this.imputation, this];
    const [old, count] = [this.imputation.valuesIn(column), rows.length];
    const byGap = (): Float64Array => new Float64Array(count);
    const [means, sds, values, heats, forward] = [byGap(), byGap(), byGap(), byGap(), byGap()];
    for (let i = 0; i < count; i++) ({ mean: means[i], sd: sds[i] } = model.conditional(sheet, rows[i]));
    // In scores u = (x - mean) / sd. η's slope is that of the chord from u = -1/2 to 1/2, which does not depend on x.
    const at = (score: number): Float64Array => means.map((mean, i) => mean + score * sds[i]);
    const slopes = this.changeOfEta(column, included, at(-0.5), at(0.5));
    const newton = { centre: 0, root: 1 };
    const stepFrom = (i: number, score: number, { residuals, weights }: Derivatives): void => {
      let precision = 1;
      let pull = -score;
      for (let place = i, row = rows[i]; heats[i] > 0 && place < slopes.length; place += count, row += height) {
        precision += heats[i] * slopes[place] ** 2 * Math.max(0, weights[row]);
        pull += heats[i] * slopes[place] * residuals[row];
      }
      newton.centre = score + pull / precision;
      newton.root = Math.sqrt(precision);
    };
    for (let i = 0; i < count; i++) {
      heats[i] = random.uniform() < SHARE_FROM_PRIOR ? 0 : t;
      const from = (old[i] - means[i]) / sds[i];
      stepFrom(i, from, this.current.derivatives);
      const noise = random.normal();
      const to = newton.centre + noise / newton.root;
      values[i] = means[i] + sds[i] * to;
      forward[i] =
        (from * from - to * to + noise * noise) / 2 - Math.log(newton.root) - model.ofFactors(sheet, rows[i]);
      model.put(sheet, rows[i], values[i]);
      forward[i] += model.ofFactors(sheet, rows[i]);
    }
    const logRatio = (i: number): number => {
      stepFrom(i, (values[i] - means[i]) / sds[i], this.trial.derivatives);
      const noise = ((old[i] - means[i]) / sds[i] - newton.centre) * newton.root;
      return forward[i] + Math.log(newton.root) - (noise * noise) / 2;
    };
    return { values, logRatio };
  }

  /** By linear predictor and then by gap: what η gains as the gaps go from some values to others. */
  private changeOfEta(column: GappyColumn, included: number[], from: Float64Array, to: Float64Array): Float64Array {
    const { predictors, linearPredictors, predictorOf, firstVariable, design } = this.model;
    const [{ model, rows, touched }, { coefficients }] = [column, this.fit.selection.state];
    const count = rows.length;
    const [cells, change] = [new Float64Array(2 * count), new Float64Array(linearPredictors * count)];
    for (let i = 0; i < count; i++) {
      cells[i] = model.toCell(from[i]);
      cells[count + i] = model.toCell(to[i]);
    }
    const cellsOf = (variable: number): Float64Array | undefined =>
      model.variables.includes(variable) ? cells : undefined;
    const unchanged = (source: number): Float64Array => {
      const all = design.matrix.column(source);
      return cells.map((_, i) => all[rows[i % count]]);
    };
    touched.forEachColumn(included, 2 * count, cellsOf, unchanged, (variable, source, values) => {
      for (let p = 0; p < predictors; p++) {
        const coefficient = coefficients[source * predictors + p];
        const first = (predictorOf[firstVariable + variable] + p) * count;
        for (let i = 0; i < count; i++) change[first + i] += coefficient * (values[count + i] - values[i]);
      }
    });
    return change;
  }
}
