/**
 * A log-likelihood that is quadratic in the coefficients, βᵀXᵀz - βᵀXᵀWXβ / 2. It is exact for normal noise, and
 * approximates the other families. Entries are computed when first asked for, and kept as far as there is room.
 */
import { type Arena, withArena } from "../math/kernels/arena.js";
import type { Columns } from "../math/kernels/column-matrix.js";
import { addScaled, dot, gather } from "../math/kernels/vector-ops.js";
import { range } from "../math/statistics.js";
import { CrossProducts, KeptRows } from "./design/cross-products.js";
import type { Curvature } from "./families/likelihood.js";

const WIDEST_KEPT = 1024;
/** A design this tall and narrow has all its entries made at once, which reads each column once. */
const ALL_AT_ONCE = { shortest: 4096, widest: 64 };

export class Quadratic {
  private readonly products: CrossProducts;
  private readonly kept: Float64Array | undefined;
  private readonly wide: KeptRows | undefined;
  private readonly diagonals: Float64Array;
  private readonly slopes: Float64Array;
  readonly isMadeAtOnce: boolean;
  private byRow: Float64Array[] | undefined;

  /** `response` is z. Call `forget` after changing it or W. */
  constructor(
    private readonly columns: Columns,
    private readonly arena: Arena,
    readonly response: Float64Array,
    private readonly curvature?: Curvature,
  ) {
    this.products = new CrossProducts(columns, arena, curvature);
    this.kept = columns.width <= WIDEST_KEPT ? arena.doubles(columns.width ** 2) : undefined;
    this.wide = this.kept ? undefined : new KeptRows(columns, this.products, arena);
    const { height, width, gram } = columns;
    this.isMadeAtOnce =
      !!gram && this.products.isSymmetric && height >= ALL_AT_ONCE.shortest && width <= ALL_AT_ONCE.widest;
    this.diagonals = new Float64Array(columns.width);
    this.slopes = new Float64Array(columns.width);
    this.forget();
  }

  /** XᵀWX if it is made at once, which costs so many passes over the rows that it is worth saving; and else nothing. */
  get whole(): Float64Array {
    return this.kept && this.isMadeAtOnce ? this.kept : new Float64Array(0);
  }

  /** Whether there are too many entries to keep. */
  get isWide(): boolean {
    return this.wide !== undefined;
  }

  forget(): void {
    this.products.forget();
    this.kept?.fill(Number.NaN);
    this.wide?.forget();
    this.diagonals.fill(Number.NaN);
    this.forgetResponse();
  }

  /** For a caller that has changed z alone. */
  forgetResponse(): void {
    this.slopes.fill(Number.NaN);
  }

  /** An entry of Xᵀz. */
  slope(column: number): number {
    if (Number.isNaN(this.slopes[column])) this.slopes[column] = this.columns.dot(column, this.response);
    return this.slopes[column];
  }

  /** An entry on the diagonal of XᵀWX. */
  diagonal(column: number): number {
    if (this.isMadeAtOnce) {
      if (Number.isNaN(this.whole[0])) this.makeAll();
      return this.whole[column * (this.columns.width + 1)];
    }
    if (Number.isNaN(this.diagonals[column])) this.diagonals[column] = this.products.entry(column, column);
    return this.diagonals[column];
  }

  /** Fills `out` with `scale` times the entries of XᵀWX between `column` and the first `count` of `others`. */
  cross(column: number, others: Int32Array, count: number, scale: number, out: Float64Array): void {
    const { kept, columns, products } = this;
    if (!kept) {
      this.wide?.cross(column, others, count, scale, out);
      return;
    }
    const row = column * columns.width;
    if (!Number.isNaN(gather(out, kept, row, others, count, scale))) return;
    if (this.isMadeAtOnce) {
      this.makeAll();
      gather(out, kept, row, others, count, scale);
      return;
    }
    for (let i = 0; i < count; i++) {
      if (!Number.isNaN(out[i])) continue;
      const entry = products.entry(column, others[i]);
      kept[row + others[i]] = entry;
      if (products.isSymmetric) kept[others[i] * columns.width + column] = entry;
      out[i] = scale * entry;
    }
  }

  /** out = WXb, on the first `count` of `others`. */
  weighFitted(out: Float64Array, others: Int32Array, b: Float64Array, count: number): void {
    const { columns, curvature } = this;
    const fitted = curvature ? this.scratch[0] : out;
    columns.combine(fitted, undefined, others, b, count);
    curvature?.times(out, fitted);
  }

  /** Of e = x - Xb, on the first `count` of `others`: returns eᵀWe and eᵀz, and fills `out` with XᵀWe. */
  remainder(
    column: number,
    others: Int32Array,
    b: Float64Array,
    count: number,
    out: Float64Array,
  ): { squares: number; slope: number } {
    const { columns, curvature } = this;
    const [left, weighted] = this.scratch;
    columns.combine(left, undefined, others, b, count);
    addScaled(left, left, left, -2);
    columns.addScaled(left, left, column, 1);
    curvature?.times(weighted, left);
    columns.project(out, others, count, curvature ? weighted : left);
    return { squares: dot(left, curvature ? weighted : left), slope: dot(left, this.response) };
  }

  /** βᵀXᵀWXβ over the listed columns. The coefficients are by column. */
  form(listed: number[], coefficients: Float64Array): number {
    return withArena((arena) => {
      const [columns, values, row] = [
        arena.integers(listed.length),
        arena.doubles(listed.length),
        arena.doubles(listed.length),
      ];
      columns.set(listed);
      values.set(listed.map((column) => coefficients[column]));
      return listed.reduce((total, column, i) => {
        this.cross(column, columns, listed.length, values[i], row);
        return total + dot(row, values);
      }, 0);
    });
  }

  private get scratch(): Float64Array[] {
    this.byRow ??= [this.arena.doubles(this.columns.height), this.arena.doubles(this.columns.height)];
    return this.byRow;
  }

  private makeAll(): void {
    const { width } = this.columns;
    const entry = this.products.among(range(width));
    this.kept?.set(
      range(width ** 2)
        .map((at) => [at % width, Math.floor(at / width)])
        .map(([i, j]) => entry(Math.max(i, j), Math.min(i, j))),
    );
  }
}
