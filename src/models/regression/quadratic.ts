/**
 * A log-likelihood that is quadratic in the coefficients, βᵀXᵀz - βᵀXᵀWXβ / 2. It is exact for the gaussian family and
 * approximates the others. Entries are computed when first asked for, and kept unless the design is wide.
 */
import type { Arena } from "../../math/kernels/arena.js";
import { kernels } from "../../math/kernels/kernels.js";
import type { Design } from "./design.js";

const WIDEST_KEPT = 1024;

export class Quadratic {
  private readonly kept: Float64Array | undefined;
  private readonly diagonals: Float64Array;
  private readonly slopes: Float64Array;
  private readonly weighted: Float64Array;

  /** Without `weights`, W is the identity. Call `forget` after changing the contents of either array. */
  constructor(
    private readonly design: Design,
    arena: Arena,
    private readonly response: Float64Array,
    private readonly weights?: Float64Array,
  ) {
    this.kept = design.width <= WIDEST_KEPT ? arena.doubles(design.width ** 2) : undefined;
    this.diagonals = new Float64Array(design.width);
    this.slopes = new Float64Array(design.width);
    this.weighted = arena.doubles(weights && !this.kept ? design.paddedRows : 0);
    this.forget();
  }

  forget(): void {
    this.kept?.fill(Number.NaN);
    this.diagonals.fill(Number.NaN);
    this.slopes.fill(Number.NaN);
  }

  /** An entry of Xᵀz. */
  slope(column: number): number {
    if (Number.isNaN(this.slopes[column])) {
      this.slopes[column] = kernels.dot(this.design.address(column), this.response.byteOffset, this.design.paddedRows);
    }
    return this.slopes[column];
  }

  /** An entry on the diagonal of XᵀWX. */
  diagonal(column: number): number {
    if (Number.isNaN(this.diagonals[column])) this.diagonals[column] = this.entry(column, column);
    return this.diagonals[column];
  }

  /** Fills `out` with `scale` times the entries of XᵀWX between `column` and the first `count` of `others`. */
  cross(column: number, others: Int32Array, count: number, scale: number, out: Float64Array): void {
    const { kept, design } = this;
    if (!kept) {
      this.crossAfresh(column, others, count, scale, out);
      return;
    }
    const row = column * design.width;
    if (!Number.isNaN(kernels.gather(out.byteOffset, kept.byteOffset + 8 * row, others.byteOffset, count, scale)))
      return;
    for (let i = 0; i < count; i++) {
      if (!Number.isNaN(out[i])) continue;
      const entry = this.entry(column, others[i]);
      kept[row + others[i]] = entry;
      kept[others[i] * design.width + column] = entry;
      out[i] = scale * entry;
    }
  }

  private entry(a: number, b: number): number {
    const { design, weights } = this;
    return weights
      ? kernels.weightedDot(design.address(a), design.address(b), weights.byteOffset, design.paddedRows)
      : kernels.dot(design.address(a), design.address(b), design.paddedRows);
  }

  private crossAfresh(column: number, others: Int32Array, count: number, scale: number, out: Float64Array): void {
    const { design, weights, weighted } = this;
    if (weights) kernels.multiply(weighted.byteOffset, design.address(column), weights.byteOffset, design.paddedRows);
    const vector = weights ? weighted.byteOffset : design.address(column);
    kernels.project(out.byteOffset, design.matrix, design.stride, others.byteOffset, count, vector, design.paddedRows);
    for (let i = 0; i < count; i++) out[i] *= scale;
  }
}
