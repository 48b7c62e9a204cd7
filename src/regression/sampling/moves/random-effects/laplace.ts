/**
 * The Laplace approximation to the coefficients β and one grouping's effects u together, given everything else
 * (Rue, Martino and Chopin 2009). Its precision is an arrow, whose Cholesky factor has three parts:
 *
 *   RRᵀ = t ZᵀWZ + Σ⁻¹,   C = R⁻¹ t ZᵀWX,   KKᵀ = t XᵀWX + the slab's precision - CᵀC.
 *
 * About the mode m, the standard scores are z_β = Kᵀ(β - m_β) and z_u = Rᵀ(u - m_u) + C(β - m_β).
 */
import { BlockDiagonal } from "../../../../math/block-diagonal.js";
import type { Arena } from "../../../../math/kernels/arena.js";
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import { addScaled, dot } from "../../../../math/kernels/vector-ops.js";
import { Random } from "../../../../math/random.js";
import { clamp } from "../../../../math/special.js";
import { range } from "../../../../math/statistics.js";
import { slabRidge } from "../../../mode.js";
import type { RegressionModel } from "../../../regression-model.js";
import type { Selection } from "../../../selection.js";
import type { Covariance } from "../../../terms/covariance.js";
import type { RandomEffects } from "../../../terms/random-effects.js";

/** The coefficients that are free, and the grouping's effects; or the standard scores of both. */
export interface Point {
  coefficients: Float64Array;
  effects: Float64Array;
}

/** What is given, besides the rest of the selection. */
export interface Variances {
  covariance: Covariance;
  /** The family's own. */
  parameters: Float64Array;
}

/** So many columns are free, and fewer in a tall table. The others keep their coefficients. */
const COLUMNS = { fewest: 8, most: 48, cells: 1e6 };
const MOST_STEPS = 30;
const MOST_HALVINGS = 30;
/** Newton's method stops when a step promises less. */
const TOLERANCE = 1e-4;

/** The columns of the earliest of the terms that there is room for. */
export function freeColumnsOf(model: RegressionModel, terms: readonly number[]): number[] {
  let room = model.predictors * clamp(COLUMNS.cells / model.design.rows, COLUMNS.fewest, COLUMNS.most);
  room = Math.min(room, Math.max(COLUMNS.most, model.predictors));
  const fitting = terms.filter((term) => {
    if (model.widthOf(term) > room) return false;
    room -= model.widthOf(term);
    return true;
  });
  return model.columnsOf(fitting);
}

export function hasRoomFor(model: RegressionModel, terms: readonly number[]): boolean {
  return freeColumnsOf(model, terms).length === model.columnsOf(terms).length;
}

export class Laplace {
  readonly mode: Point;
  private readonly list: Int32Array;
  private readonly ridges: number[];
  private readonly means: number[];
  /** The offset, and what the other columns and groupings add to it. */
  private readonly rest: Float64Array;
  private readonly eta: Float64Array;
  private readonly derivatives: Derivatives;
  private readonly byRow: Derivatives;
  /** R, the columns of C, and K. */
  private readonly ofEffects: BlockDiagonal;
  private readonly crossing: Float64Array[];
  private readonly ofCoefficients: BlockDiagonal;
  private readonly step: Point;
  private readonly trial: Point;

  constructor(
    private readonly model: RegressionModel,
    private readonly grouping: RandomEffects,
    private readonly selection: Selection,
    readonly columns: number[],
    private readonly t: number,
    private readonly arena: Arena,
    ridge: (column: number) => number = slabRidge(model, selection),
  ) {
    const { design, likelihood, groupings } = model;
    const vector = (): Float64Array => arena.doubles(design.columns.height);
    [this.mode, this.step, this.trial] = [this.newPoint(), this.newPoint(), this.newPoint()];
    [this.rest, this.eta] = [vector(), vector()];
    [this.derivatives, this.byRow] = range(2).map(() => ({ residuals: vector(), weights: vector() }));
    this.list = arena.integers(columns.length);
    this.list.set(columns);
    this.ridges = columns.map(ridge);
    this.means = columns.map((column) => model.slab.means[column]);
    this.ofEffects = new BlockDiagonal(grouping.width, grouping.blocks);
    this.crossing = columns.map(() => arena.doubles(grouping.size));
    this.ofCoefficients = new BlockDiagonal(columns.length, 1);

    const { terms, coefficients, effects } = selection.state;
    this.rest.set(likelihood.offset);
    for (const column of model.columnsOf(terms).filter((each) => !columns.includes(each)))
      design.columns.addScaled(this.rest, this.rest, column, coefficients[column]);
    for (const other of groupings) if (other !== grouping) other.addTo(this.rest, other.within(effects), 1);
    this.forget();
  }

  newPoint(): Point {
    return { coefficients: this.arena.doubles(this.columns.length), effects: this.arena.doubles(this.grouping.size) };
  }

  /** The next fit starts afresh, so that it is a function of what is given and of nothing before. */
  forget(): this {
    const { mode, model, columns } = this;
    mode.effects.fill(0);
    mode.coefficients.fill(0);
    if (model.firstVariable > 0 && columns[0] === 0) mode.coefficients[0] = model.likelihood.neutralIntercept;
    return this;
  }

  /** log p(β, u, Σ, the family's parameters) + t log ℓ, less a constant. */
  logDensity({ coefficients, effects }: Point, given: Variances, derivatives?: Derivatives): number {
    const { eta, grouping, ridges, means, columns } = this;
    const { design, likelihood } = this.model;
    const { covariance, parameters } = given;
    design.columns.combine(eta, this.rest, this.list, coefficients, columns.length);
    grouping.addTo(eta, effects, 1);
    const intercept = columns[0] === 0 ? coefficients[0] : this.selection.state.coefficients[0];
    return (
      this.t * likelihood.evaluate(eta, parameters, derivatives) +
      (likelihood.own?.logPrior(parameters, intercept) ?? 0) +
      covariance.logJoint(covariance.scatterOf(effects), grouping.blocks) -
      coefficients.reduce((total, value, i) => total + (ridges[i] * (value - means[i]) * (value - means[i])) / 2, 0)
    );
  }

  /** Moves to the mode by damped Newton steps. Returns the log of the density with β and u integrated out. */
  fit(given: Variances): number {
    const { mode, step, trial, derivatives } = this;
    let height = this.logDensity(mode, given, derivatives);
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      if (steps === 0 || this.model.likelihood.structure !== "gaussian") this.factor(given);
      if (!(this.newtonStep(given) > TOLERANCE)) break;
      let next = Number.NaN;
      for (let halvings = 0; halvings < MOST_HALVINGS && !(next > height); halvings++) {
        addScaled(trial.coefficients, mode.coefficients, step.coefficients, 2 ** -halvings);
        addScaled(trial.effects, mode.effects, step.effects, 2 ** -halvings);
        next = this.logDensity(trial, given, derivatives);
      }
      if (!(next > height)) break;
      height = next;
      mode.coefficients.set(trial.coefficients);
      mode.effects.set(trial.effects);
    }
    return height - this.logDeterminant();
  }

  /** log |R| + log |K| */
  logDeterminant(): number {
    return this.ofEffects.logDeterminant() + this.ofCoefficients.logDeterminant();
  }

  /** Overwrites a point with its scores. */
  toScores(point: Point): void {
    const { coefficients, effects } = this.moveBy(point, -1);
    this.ofEffects.timesUpper(effects);
    for (const [i, column] of this.crossing.entries()) addScaled(effects, effects, column, coefficients[i]);
    this.ofCoefficients.timesUpper(coefficients);
  }

  /** Overwrites scores with their point. */
  fromScores(scores: Point): void {
    this.solveUpper(scores);
    this.moveBy(scores, 1);
  }

  private moveBy(point: Point, sign: number): Point {
    addScaled(point.coefficients, point.coefficients, this.mode.coefficients, sign);
    addScaled(point.effects, point.effects, this.mode.effects, sign);
    return point;
  }

  private solveUpper({ coefficients, effects }: Point): void {
    this.ofCoefficients.solveUpper(coefficients);
    for (const [i, column] of this.crossing.entries()) addScaled(effects, effects, column, -coefficients[i]);
    this.ofEffects.solveUpper(effects);
  }

  /** The diagonal of W at the latest point. Where the rows are coupled, it is given the same auxiliary variables each time. */
  private weights({ parameters }: Variances): Float64Array {
    const { likelihood } = this.model;
    const { diagonal } = likelihood.curvature(this.derivatives.weights);
    if (diagonal) return diagonal;
    likelihood.byRow?.(this.eta, parameters, 1, new Random("weights"))(this.eta, this.byRow);
    return this.byRow.weights;
  }

  private factor(given: Variances): void {
    const { grouping, ofEffects, crossing, ofCoefficients, columns, ridges, t } = this;
    const design = this.model.design.columns;
    const [weights, weighted, line] = [this.weights(given), this.byRow.residuals, this.step.coefficients];
    grouping.gram(ofEffects, weights);
    ofEffects.factor(ofEffects, t, given.covariance.precision);
    crossing.forEach((own, i) => {
      design.weigh(weighted, columns[i], weights);
      grouping.project(own, weighted);
      addScaled(own, own, own, t - 1);
      ofEffects.solveLower(own);
      design.project(line, this.list, i + 1, weighted);
      for (let j = 0; j <= i; j++)
        ofCoefficients.cells[ofCoefficients.at(i, j)] = t * line[j] - dot(own, crossing[j]) + (i === j ? ridges[i] : 0);
    });
    ofCoefficients.factor(ofCoefficients, 1);
  }

  /** Sets `step`, and returns the gain that it promises. */
  private newtonStep({ covariance }: Variances): number {
    const { mode, step, grouping, crossing, ridges, means, t } = this;
    const { coefficients, effects } = step;
    const { residuals } = this.derivatives;
    grouping.project(effects, residuals);
    addScaled(effects, effects, effects, t - 1);
    covariance.addPrecisionTimes(effects, mode.effects, -1);
    this.ofEffects.solveLower(effects);
    this.model.design.columns.project(coefficients, this.list, crossing.length, residuals);
    for (const [i, column] of crossing.entries())
      coefficients[i] = t * coefficients[i] - ridges[i] * (mode.coefficients[i] - means[i]) - dot(column, effects);
    this.ofCoefficients.solveLower(coefficients);
    const gain = (dot(coefficients, coefficients) + dot(effects, effects)) / 2;
    this.solveUpper(step);
    return gain;
  }
}
