/**
 * The weighted linear mixed model that stands for any family near its fit (Breslow and Clayton 1993). With C = [X Z], the
 * weights W and the priors' precisions Λ, it solves Henderson's equations (CᵀWC + Λ)θ = Cᵀt.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { ColumnMatrix } from "../../../math/kernels/column-matrix.js";
import { addScaled, dot, multiply } from "../../../math/kernels/vector-ops.js";
import { range } from "../../../math/statistics.js";
import { paddedLength } from "../../families/likelihood.js";
import { type Effects, EffectsEquations } from "./effects.js";
import { effort } from "./vectors.js";

export class WorkingModel {
  readonly weights: Float64Array;
  variances: number[] = [];
  rank: number = 0;
  private readonly ofEffects: EffectsEquations;
  /** Each column of X less what Z and the earlier columns fit of it, and its information. */
  private readonly basis: ColumnMatrix;
  private readonly information: Float64Array;
  private readonly places: Int32Array;
  private readonly coefficients: Float64Array;
  private readonly paddedWeights: Float64Array;
  private readonly scratch: Float64Array[];

  constructor(
    private readonly rows: number,
    private readonly columns: Float64Array[],
    readonly effects: Effects[],
    private readonly arena: Arena,
  ) {
    const { length } = columns;
    this.ofEffects = new EffectsEquations(effects);
    this.basis = new ColumnMatrix(arena, paddedLength(rows), length);
    [this.information, this.coefficients] = [new Float64Array(length), arena.doubles(length)];
    this.places = arena.integers(length);
    this.places.set(range(length));
    [this.paddedWeights, ...this.scratch] = range(4).map(() => this.vector());
    this.weights = this.paddedWeights.subarray(0, rows);
  }

  /** One in the kernels' memory, which is padded with zeros. */
  vector(): Float64Array {
    return this.arena.doubles(this.basis.height);
  }

  /** `ridge` gives a column's prior precision, from Σ w x² and its mean square. */
  solve(weights: Float64Array, variances: number[], ridge: (information: number, meanSquare: number) => number): void {
    this.weights.set(weights);
    this.variances = [...variances];
    this.ofEffects.weigh(weights, variances);
    this.rank = 0;
    const [x, weighted, rest] = this.scratch;
    for (const column of this.columns) {
      x.set(column);
      const whole = this.unfitted(rest, x, weighted);
      const information = dot(weighted, rest);
      if (!(information > 1e-9 * whole)) continue;
      this.basis.column(this.rank).set(rest);
      this.information[this.rank++] = information + ridge(whole, dot(x, x) / this.rows);
    }
  }

  /** out = W x, for two of its `vector`s. */
  weigh(out: Float64Array, x: Float64Array): void {
    multiply(out, this.paddedWeights, x);
  }

  /** For three of its `vector`s: `weighted` becomes W x, and `out` x less what the model fits of it. Returns xᵀWx. */
  unfitted(out: Float64Array, x: Float64Array, weighted: Float64Array): number {
    this.weigh(weighted, x);
    this.fit(out, weighted);
    addScaled(out, x, out, -1);
    return dot(weighted, x);
  }

  /** Cθ */
  fitted(t: Float64Array): Float64Array {
    const [padded, out] = this.scratch;
    padded.set(t);
    this.fit(out, padded);
    return out.slice(0, this.rows);
  }

  /** t - WCθ: what is left of scores once the model has been fitted to them. */
  residual(t: Float64Array): Float64Array {
    const [padded, out] = this.scratch;
    padded.set(t);
    this.fit(out, padded);
    this.weigh(out, out);
    addScaled(out, padded, out, -1);
    return out.slice(0, this.rows);
  }

  private fit(out: Float64Array, t: Float64Array): void {
    const { basis, coefficients, information, places, rank, rows } = this;
    effort.spent += rows * (2 + rank / 2);
    out.fill(0);
    if (this.effects.length > 0) this.ofEffects.addFitted(out.subarray(0, rows), t.subarray(0, rows));
    basis.project(coefficients, places, rank, t);
    for (let k = 0; k < rank; k++) coefficients[k] /= information[k];
    basis.combine(out, out, places, coefficients, rank);
  }
}
