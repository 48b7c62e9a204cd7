/**
 * A matrix's stored columns, rounded to a byte a cell. A product with one is off by about 1% of its usual size, and takes
 * a fifth of the time. It is the same however the columns are batched.
 */
import type { Arena } from "./arena.js";
import type { ColumnMatrix } from "./column-matrix.js";
import { kernels } from "./kernels.js";

/** The kernel takes columns four at a time. */
export const ROUGH_SPARE = 3;

/** A vector by row, rounded for products with rough columns. */
export class RoughVector {
  readonly shorts: Int32Array;
  /** What 1 stands for. */
  unit: number = 0;

  constructor(arena: Arena, height: number) {
    this.shorts = arena.integers(8 * Math.ceil(height / 16));
  }

  load(vector: Float64Array): this {
    this.unit = kernels.toShorts(this.shorts.byteOffset, vector.byteOffset, vector.length);
    return this;
  }
}

export class RoughColumns {
  readonly width: number;
  private readonly height: number;
  /** What 1 stands for in each column, and after those the columns. */
  private readonly cells: Float64Array;
  private readonly firstByte: number;

  /** Of the first `width` columns. */
  constructor(arena: Arena, source: ColumnMatrix, width: number = source.stored) {
    const height = 16 * Math.ceil(source.height / 16);
    const units = 8 * Math.ceil(width / 8);
    this.width = width;
    this.height = height;
    this.cells = arena.common("rough design", units * (1 + height / 8), (cells: Float64Array): void => {
      for (let column = 0, at = cells.byteOffset + 8 * units; column < width; column++, at += height) {
        cells[column] = kernels.toBytes(at, source.column(column).byteOffset, source.height);
      }
    });
    this.firstByte = this.cells.byteOffset + 8 * units;
  }

  /** outᵢ ≈ x_jᵀ v with j = list[from + i], for `count` columns. `out` needs `ROUGH_SPARE` entries more. */
  project(out: Float64Array, list: Int32Array, from: number, count: number, { shorts, unit }: RoughVector): void {
    const { cells, firstByte, height } = this;
    const listed = list.byteOffset + 4 * from;
    kernels.projectBytes(out.byteOffset, firstByte, cells.byteOffset, listed, count, shorts.byteOffset, unit, height);
  }
}
