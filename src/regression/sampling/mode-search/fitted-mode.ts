/**
 * A mode's set of terms, with a multivariate t distribution fitted to their coefficients and to the logarithms of the
 * family's parameters. A position lists those, in that order.
 */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { withArena } from "../../../math/kernels/arena.js";
import { MultivariateT } from "../../../math/multivariate-t.js";
import type { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import type { Point } from "../../mode.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { type CoefficientMode, LogPosterior } from "./coefficient-modes.js";

/** A larger mode is given a unit precision, and its proposals are refused. */
const MOST_COLUMNS = 60;
const NEWTON_STEPS = 2;
/** Heavy tails let a chain leave any part of a mode. They cost acceptance, the more so the more dimensions there are. */
const FREEDOM = { least: 4, most: 8 };

/** What follows from the state, and room to work. */
interface Shape {
  standard: MultivariateT;
  logDeterminant: number;
  gaps: Float64Array;
}

export class FittedMode {
  readonly resizable: string[] = ["terms", "columns", "centre", "root"];
  /** The terms are the free ones, and the columns include those that are forced. The precision is LLᵀ, and `root` is L by rows. */
  readonly state: { terms: number[]; columns: number[]; centre: number[]; root: number[]; score: number } = {
    terms: [],
    columns: [],
    centre: [],
    root: [],
    score: 0,
  };
  private shape?: Shape;

  /** The slab's scales are the selection's. */
  static of(mode: CoefficientMode, model: RegressionModel, selection: Selection): FittedMode {
    const [fitted, columns] = [new FittedMode(), model.columnsOf([...model.forced, ...mode.terms])];
    withArena((arena) => {
      const posterior = new LogPosterior(model, selection, columns, arena);
      let centre = posterior.positionOf(mode);
      let precision = Matrix.eye(centre.length);
      const rounds = centre.length > 0 && centre.length <= MOST_COLUMNS ? NEWTON_STEPS + 1 : 0;
      for (let round = 0; round < rounds; round++) {
        if (round > 0) centre = posterior.polished(centre, precision);
        precision = posterior.precisionAt(centre);
      }
      const whole = new CholeskyDecomposition(precision);
      const diagonal = Matrix.diag(precision.diag().map((entry) => Math.sqrt(Math.abs(entry)) || 1));
      const root = (whole.isPositiveDefinite() ? whole.lowerTriangularMatrix : diagonal).to1DArray();
      Object.assign(fitted.state, { terms: mode.terms, columns, centre, root, score: mode.score });
    });
    return fitted;
  }

  /** Solves Lᵀ (x - centre) = z, for z a standard multivariate t. Fills the point's parameters, and its columns' coefficients. */
  draw(random: Random, out: Point): void {
    const { centre, root } = this.state;
    const gaps = this.measured().standard.draw(random);
    for (let i = gaps.length - 1; i >= 0; i--) {
      for (let j = i + 1; j < gaps.length; j++) gaps[i] -= root[j * gaps.length + i] * gaps[j];
      gaps[i] /= root[i * (gaps.length + 1)];
    }
    for (let i = 0; i < gaps.length; i++) gaps[i] += centre[i];
    this.write(gaps, out);
  }

  /** Of the point's position. */
  logDensity(point: Point): number {
    const { standard, logDeterminant } = this.measured();
    return logDeterminant + standard.logDensity(this.squaresOf(this.gapsTo(point)));
  }

  /** In this mode's standard deviations, with the family's parameters on their own scale and not the logarithm's. */
  distanceTo(point: Point): number {
    const gaps = this.gapsTo(point);
    for (let i = this.state.columns.length; i < gaps.length; i++) gaps[i] = Math.expm1(gaps[i]);
    return Math.sqrt(this.squaresOf(gaps));
  }

  peak(width: number): Point {
    const { centre, columns } = this.state;
    const point = {
      coefficients: new Float64Array(width),
      parameters: new Float64Array(centre.length - columns.length),
    };
    this.write(centre, point);
    return point;
  }

  private write(position: ArrayLike<number>, { coefficients, parameters }: Point): void {
    const { columns } = this.state;
    for (let i = 0; i < columns.length; i++) coefficients[columns[i]] = position[i];
    for (let i = 0; i < parameters.length; i++) parameters[i] = Math.exp(position[columns.length + i]);
  }

  /** The point's position less the centre, which is valid until the next call. */
  private gapsTo({ coefficients, parameters }: Point): Float64Array {
    const [{ centre, columns }, { gaps }] = [this.state, this.measured()];
    for (let i = 0; i < gaps.length; i++)
      gaps[i] = (i < columns.length ? coefficients[columns[i]] : Math.log(parameters[i - columns.length])) - centre[i];
    return gaps;
  }

  /** |Lᵀ gaps|² */
  private squaresOf(gaps: Float64Array): number {
    const { root } = this.state;
    let squares = 0;
    for (let i = 0; i < gaps.length; i++) {
      let z = 0;
      for (let j = i; j < gaps.length; j++) z += root[j * gaps.length + i] * gaps[j];
      squares += z * z;
    }
    return squares;
  }

  private measured(): Shape {
    const { centre, root } = this.state;
    this.shape ??= {
      gaps: new Float64Array(centre.length),
      standard: new MultivariateT(clamp(centre.length + 1, FREEDOM.least, FREEDOM.most), centre.length),
      logDeterminant: centre.reduce((total, _, i) => total + Math.log(root[i * (centre.length + 1)]), 0),
    };
    return this.shape;
  }
}
