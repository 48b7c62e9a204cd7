/**
 * The weighted linear mixed model that stands for any family near its fit (Breslow and Clayton 1993). With C = [X Z], the
 * weights W and the priors' precisions Λ, it solves Henderson's equations (CᵀWC + Λ)θ = Cᵀt.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { ColumnMatrix } from "../../../math/kernels/column-matrix.js";
import { addScaled, dot, multiply } from "../../../math/kernels/vector-ops.js";
import { innerProduct, range } from "../../../math/statistics.js";
import { paddedLength } from "../../families/likelihood.js";

const MOST_STEPS = 25;
const TOLERANCE = 1e-7;

/** One column of a grouping's Z: an intercept for each group, or a slope on `z`. A row without a group has -1. */
export interface Effects {
  groupOf: Int32Array;
  groups: number;
  z?: Float64Array;
}

/** Zᵀt */
export function sumsByGroup({ groupOf, groups, z }: Effects, t: Float64Array): Float64Array {
  const sums = new Float64Array(groups);
  if (z) for (let i = 0; i < t.length; i++) sums[groupOf[i]] += t[i] * z[i];
  else for (let i = 0; i < t.length; i++) sums[groupOf[i]] += t[i];
  return sums;
}

/** out += Zu */
export function addEffects(out: Float64Array, { groupOf, z }: Effects, u: Float64Array): Float64Array {
  if (z) for (let i = 0; i < out.length; i++) out[i] += u[groupOf[i]] * z[i];
  else for (let i = 0; i < out.length; i++) out[i] += u[groupOf[i]];
  return out;
}

export function times(a: Float64Array, b: Float64Array, out: Float64Array = new Float64Array(a.length)): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = a[i] * b[i];
  return out;
}

/** out += scale x */
export function addTo(out: Float64Array, x: Float64Array, scale: number): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] += scale * x[i];
  return out;
}

/** Multiplications so far, by which work is bounded without a clock, so that the same job always does the same. */
export const effort = { spent: 0 };

export class WorkingModel {
  readonly weights: Float64Array;
  variances: number[] = [];
  rank: number = 0;
  /** Of the diagonal of ZᵀWZ + Λ. */
  private inverses: Float64Array[] = [];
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
    this.inverses = this.effects.map((each, k) =>
      sumsByGroup(each, each.z ? times(weights, each.z) : weights).map((sum) => 1 / (sum + 1 / variances[k])),
    );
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
    effort.spent += rows * (2 + rank / 2 + 4 * this.effects.length);
    this.fitEffects(out.fill(0).subarray(0, rows), t.subarray(0, rows));
    basis.project(coefficients, places, rank, t);
    for (let k = 0; k < rank; k++) coefficients[k] /= information[k];
    basis.combine(out, out, places, coefficients, rank);
  }

  /** out += Zu alone, by conjugate gradients with the diagonal as preconditioner. One grouping takes one step. */
  private fitEffects(out: Float64Array, t: Float64Array): void {
    const { effects, inverses, variances, weights } = this;
    if (effects.length === 0) return;
    const inner = (a: Float64Array[], b: Float64Array[]): number =>
      a.reduce((total, each, k) => total + innerProduct(each, b[k]), 0);
    const left = effects.map((each) => sumsByGroup(each, t));
    const scaled = (): Float64Array[] => left.map((each, k) => times(each, inverses[k]));
    let direction = scaled();
    if (effects.length === 1) {
      addEffects(out, effects[0], direction[0]);
      return;
    }
    let size = inner(left, direction);
    const [along, weighted] = [new Float64Array(t.length), new Float64Array(t.length)];
    for (let step = 0, enough = TOLERANCE * size; step < MOST_STEPS && size > enough; step++) {
      effort.spent += 4 * t.length * effects.length;
      along.fill(0);
      for (const [k, each] of effects.entries()) addEffects(along, each, direction[k]);
      times(weights, along, weighted);
      const image = effects.map((each, k) => addTo(sumsByGroup(each, weighted), direction[k], 1 / variances[k]));
      const length = size / inner(direction, image);
      addTo(out, along, length);
      for (const [k, each] of left.entries()) addTo(each, image[k], -length);
      const [next, before, last] = [scaled(), size, direction];
      size = inner(left, next);
      direction = next.map((each, k) => addTo(each, last[k], size / before));
    }
  }
}
