/**
 * The lasso at one penalty, by coordinate descent on successive quadratic approximations of the log-likelihood
 * (Friedman, Hastie and Tibshirani 2010).
 */
import type { Arena } from "../../math/kernels/arena.js";
import { addScaled, dot, multiply } from "../../math/kernels/vector-ops.js";
import { range, variance } from "../../math/statistics.js";
import type { RegressionModel } from "../regression-model.js";

/** A sweep has settled when no move gains this much log-likelihood for each row, which is about glmnet's default. */
const TOLERANCE = 3e-8;
const MOST_SWEEPS = 1000;
const MOST_APPROXIMATIONS = 30;
const MOST_HALVINGS = 30;

export class CoordinateDescent {
  /** 1 for the rows that are fitted, and 0 for the others. */
  private readonly mask: Float64Array;
  private readonly eta: Float64Array;
  private readonly residuals: Float64Array;
  private readonly weights: Float64Array;
  private readonly work: Float64Array;
  private readonly values: Float64Array;
  private readonly listed: Int32Array;
  private readonly curvatures: Float64Array;
  private readonly columns: number[];
  private readonly tolerance: number;
  /** A noise variance is held at 1. */
  private readonly parameters: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    arena: Arena,
  ) {
    const { design, width, likelihood } = model;
    [this.mask, this.eta, this.residuals, this.weights, this.work] = range(5).map(() =>
      arena.doubles(design.columns.height),
    );
    this.values = arena.doubles(width);
    this.listed = arena.integers(width);
    this.curvatures = new Float64Array(width);
    this.columns = range(width);
    this.tolerance = TOLERANCE * (model.isConjugate ? variance(likelihood.y.subarray(0, design.rows)) : 1);
    this.parameters = Float64Array.from(likelihood.own?.initial ?? []);
  }

  /** Moves `coefficients` to the maximum of the fitted rows' mean log-likelihood less `penalty` × Σ |β|. */
  solve(coefficients: Float64Array, penalty: number, isFitted: (row: number) => boolean): void {
    for (let row = 0; row < this.model.design.rows; row++) this.mask[row] = Number(isFitted(row));
    const rows = this.fittedObservations;
    const [threshold, tolerance] = [rows * penalty, rows * this.tolerance];
    let reached = this.objective(coefficients, threshold);
    for (let approximation = 0; approximation < MOST_APPROXIMATIONS; approximation++) {
      const [before, start] = [reached, coefficients.slice()];
      this.approximate();
      this.descend(coefficients, threshold, tolerance);
      reached = this.objective(coefficients, threshold);
      for (let halvings = 0; !(reached >= before - tolerance) && halvings < MOST_HALVINGS; halvings++) {
        for (const column of this.columns) coefficients[column] = (coefficients[column] + start[column]) / 2;
        reached = this.objective(coefficients, threshold);
      }
      if (this.model.isConjugate || !(reached - before > tolerance)) return;
    }
  }

  /** After `solve`: the log-likelihood of the other rows, less what it would be if their linear predictor were zero. */
  heldOutGain(): number {
    return this.logLikelihood(this.eta) - this.fittedLogLikelihood();
  }

  /** After `solve`: the steepest slope of the mean log-likelihood in a penalised coefficient. */
  steepestSlope(): number {
    this.approximate();
    const slopes = this.columns.map((column) => (this.isPenalised(column) ? Math.abs(this.slope(column)) : 0));
    return slopes.reduce((a, b) => Math.max(a, b)) / this.fittedObservations;
  }

  private get fittedObservations(): number {
    return dot(this.mask, this.model.likelihood.frequencies);
  }

  private isPenalised(column: number): boolean {
    return this.model.isFree[this.model.termOf[column]] === 1;
  }

  private slope(column: number): number {
    return this.model.design.columns.dot(column, this.residuals);
  }

  private logLikelihood(eta: Float64Array): number {
    return this.model.likelihood.evaluate(eta, this.parameters);
  }

  /** The other rows count with a linear predictor of zero, which adds a constant. */
  private fittedLogLikelihood(): number {
    multiply(this.work, this.eta, this.mask);
    return this.logLikelihood(this.work);
  }

  /** Also brings the linear predictor up to date. */
  private objective(coefficients: Float64Array, threshold: number): number {
    const { eta, listed, values } = this;
    const { design, likelihood } = this.model;
    let [count, cost] = [0, 0];
    coefficients.forEach((value, column) => {
      if (value === 0) return;
      listed[count] = column;
      values[count++] = value;
      if (this.isPenalised(column)) cost += threshold * Math.abs(value);
    });
    design.columns.combine(eta, likelihood.offset, listed, values, count);
    return this.fittedLogLikelihood() - cost;
  }

  private approximate(): void {
    const { residuals, weights } = this;
    this.model.likelihood.evaluate(this.eta, this.parameters, { residuals, weights });
    for (const vector of [residuals, weights]) multiply(vector, vector, this.mask);
    this.curvatures.fill(0);
  }

  /** Settles the coefficients that are not zero, and then looks for others that should join them. */
  private descend(coefficients: Float64Array, threshold: number, tolerance: number): void {
    const sweep = (columns: number[]): boolean => {
      let most = 0;
      for (const column of columns) most = Math.max(most, this.move(coefficients, column, threshold));
      return most > tolerance;
    };
    let sweeps = 0;
    do {
      const active = this.columns.filter((column) => coefficients[column] !== 0);
      while (sweep(active) && sweeps < MOST_SWEEPS) sweeps++;
    } while (sweep(this.columns) && ++sweeps < MOST_SWEEPS);
  }

  /** Soft-thresholds one coefficient, and returns about how much that gained. */
  private move(coefficients: Float64Array, column: number, threshold: number): number {
    const { columns } = this.model.design;
    const [old, slope] = [coefficients[column], this.slope(column)];
    const shrinkage = this.isPenalised(column) ? threshold : 0;
    if (old === 0 && Math.abs(slope) <= shrinkage) return 0;
    this.curvatures[column] ||= columns.product(column, column, this.weights);
    const curvature = this.curvatures[column];
    if (!(curvature > 0)) return 0;
    const pull = slope + curvature * old;
    coefficients[column] = (Math.sign(pull) * Math.max(0, Math.abs(pull) - shrinkage)) / curvature;
    const change = coefficients[column] - old;
    columns.weigh(this.work, column, this.weights);
    addScaled(this.residuals, this.residuals, this.work, -change);
    return (curvature * change * change) / 2;
  }
}
