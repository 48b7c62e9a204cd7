/** A design matrix in the kernels' memory, and the products that samplers take with its columns. */
import { type Arena, withArena } from "./arena.js";
import { ColumnCache, PLACE_BYTES } from "./column-cache.js";
import { type Address, kernels, NONE } from "./kernels.js";

type Vector = Float64Array;

const GRAM_BLOCK = 512;
const COMBINED_BLOCK = 8192;

/** Vectors and lists come from an Arena. A list's first `count` entries are numbers of columns. */
export interface Columns {
  /** The length of a column, a multiple of 8. */
  readonly height: number;
  readonly width: number;
  /** Most products without weights take a small share of the usual time. */
  readonly hasQuickProducts?: boolean;
  /** xⱼᵀ v */
  dot(column: number, vector: Vector): number;
  /** xₐᵀ diag(w) x_b, the same to the last bit when a and b change places. */
  product(a: number, b: number, weights: Vector | undefined): number;
  /** out = base + scale xⱼ */
  addScaled(out: Vector, base: Vector, column: number, scale: number): void;
  /** out = diag(w) xⱼ */
  weigh(out: Vector, column: number, weights: Vector | undefined): void;
  /** out = base + Σ valuesᵢ x_listᵢ */
  combine(out: Vector, base: Vector | undefined, list: Int32Array, values: Vector, count: number): void;
  /** outᵢ = x_listᵢᵀ v */
  project(out: Vector, list: Int32Array, count: number, vector: Vector): void;
  /** outᵢ = x_listᵢᵀ xⱼ, with no copy of xⱼ. */
  projectColumn?(out: Vector, list: Int32Array, count: number, column: number): void;
  /** Xᵀ diag(w) X on the listed columns, by rows of its lower triangle. Rows are taken in blocks that stay in the cache. */
  gram?(list: readonly number[], weights: Vector | undefined): Float64Array[];
}

/** Columns beyond the stored ones, which cost no memory until they are used. */
export interface DerivedColumns {
  count: number;
  /** May read stored columns only. */
  write(column: number, out: Vector): void;
  /** They are made so quickly that it pays to keep no more than the processor's cache holds. */
  areCheap?: boolean;
  /** xₐᵀx_b without making the columns, the same when they change places, or NaN if it cannot be had so. */
  product?(a: number, b: number): number;
}

export class ColumnMatrix implements Columns {
  readonly width: number;
  private readonly stride: number;
  private readonly cache: ColumnCache<Float64Array> | undefined;
  private readonly places: Int32Array;

  constructor(
    arena: Arena,
    readonly height: number,
    readonly stored: number,
    private readonly derived?: DerivedColumns,
    private readonly cells: Float64Array = arena.doubles(height * stored),
  ) {
    this.width = stored + (derived?.count ?? 0);
    this.stride = 8 * height;
    this.cache = derived?.count
      ? new ColumnCache(this.width, () => arena.doubles(height), derived.write, derived.areCheap)
      : undefined;
    this.places = arena.integers(this.cache ? this.width : 0);
  }

  get hasQuickProducts(): boolean {
    return this.derived?.product !== undefined;
  }

  /** A derived column is valid until the matrix is next used. */
  column(column: number): Float64Array {
    if (this.cache && column >= this.stored) return this.cache.begin().get(column);
    return this.cells.subarray(column * this.height, (column + 1) * this.height);
  }

  /** For a caller that has changed the stored columns from which a derived one is made. */
  renew(column: number): void {
    this.cache?.renew(column);
  }

  dot(column: number, vector: Vector): number {
    return kernels.dot(this.first(column), vector.byteOffset, this.height);
  }

  product(a: number, b: number, weights: Vector | undefined): number {
    if (weights) return kernels.weightedDot(this.first(a), this.address(b), weights.byteOffset, this.height);
    const direct = this.derived?.product?.(a, b) ?? Number.NaN;
    return Number.isNaN(direct) ? kernels.dot(this.first(a), this.address(b), this.height) : direct;
  }

  addScaled(out: Vector, base: Vector, column: number, scale: number): void {
    kernels.addScaled(out.byteOffset, base.byteOffset, this.first(column), scale, this.height);
  }

  weigh(out: Vector, column: number, weights: Vector | undefined): void {
    if (weights) kernels.multiply(out.byteOffset, this.first(column), weights.byteOffset, this.height);
    else out.set(this.column(column));
  }

  /** Given `rows`, a multiple of 8, only so many rows from `from` on are combined. */
  combine(
    out: Vector,
    base: Vector | undefined,
    list: Int32Array,
    values: Vector,
    count: number,
    from: number = 0,
    rows: number = this.height,
  ): void {
    const matrix = (this.cache ? 0 : this.cells.byteOffset) + 8 * from;
    const stride = this.cache ? PLACE_BYTES : this.stride;
    const places = this.locate(list, count);
    // A block of the sum stays in the cache while all the columns go by.
    for (let at = 0; at < 8 * rows; at += 8 * COMBINED_BLOCK) {
      const start = base ? base.byteOffset + at : NONE;
      const length = Math.min(COMBINED_BLOCK, rows - at / 8);
      kernels.combine(out.byteOffset + at, start, matrix + at, stride, places, values.byteOffset, count, length);
    }
  }

  project(out: Vector, list: Int32Array, count: number, vector: Vector): void {
    const matrix = this.cache ? 0 : this.cells.byteOffset;
    const stride = this.cache ? PLACE_BYTES : this.stride;
    kernels.project(out.byteOffset, matrix, stride, this.locate(list, count), count, vector.byteOffset, this.height);
  }

  projectColumn(out: Vector, list: Int32Array, count: number, column: number): void {
    if (this.derived?.product) {
      for (let i = 0; i < count; i++) out[i] = this.product(list[i], column, undefined);
      return;
    }
    const matrix = this.cache ? 0 : this.cells.byteOffset;
    const stride = this.cache ? PLACE_BYTES : this.stride;
    kernels.project(out.byteOffset, matrix, stride, this.locate(list, count), count, this.address(column), this.height);
  }

  gram(list: readonly number[], weights: Vector | undefined): Float64Array[] {
    return withArena((arena) => {
      const [places, weighted, line] = [
        arena.integers(list.length),
        arena.doubles(GRAM_BLOCK),
        arena.doubles(list.length),
      ];
      const lines = list.map((_, i) => new Float64Array(i + 1));
      this.cache?.begin();
      places.set(list.map((column) => this.address(column) / PLACE_BYTES));
      for (let from = 0; from < this.height; from += GRAM_BLOCK) {
        const rows = Math.min(GRAM_BLOCK, this.height - from);
        for (let i = 0; i < list.length; i++) {
          const own = places[i] * PLACE_BYTES + 8 * from;
          if (weights) kernels.multiply(weighted.byteOffset, own, weights.byteOffset + 8 * from, rows);
          kernels.project(
            line.byteOffset,
            8 * from,
            PLACE_BYTES,
            places.byteOffset,
            i + 1,
            weights ? weighted.byteOffset : own,
            rows,
          );
          for (let j = 0; j <= i; j++) lines[i][j] += line[j];
        }
      }
      return lines;
    });
  }

  private first(column: number): Address {
    this.cache?.begin();
    return this.address(column);
  }

  private address(column: number): Address {
    if (this.cache && column >= this.stored) return this.cache.get(column).byteOffset;
    return this.cells.byteOffset + column * this.stride;
  }

  private locate(list: Int32Array, count: number): Address {
    if (!this.cache) return list.byteOffset;
    this.cache.begin();
    for (let i = 0; i < count; i++) this.places[i] = this.address(list[i]) / PLACE_BYTES;
    return this.places.byteOffset;
  }
}
