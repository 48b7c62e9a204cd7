/**
 * A matrix's stored columns, rounded to a byte a cell. A product with one is off by about 1% of its usual size, and takes
 * a fifth of the time. It is the same however the columns are batched.
 */
import type { Arena } from "./arena.js";
import type { ColumnMatrix } from "./column-matrix.js";
import { kernels } from "./kernels.js";

/** The kernel takes columns four at a time. */
export const ROUGH_SPARE = 3;

export class RoughColumns {
  readonly width: number;
  private readonly height: number;
  private readonly bytes: Int32Array;
  private readonly units: Float64Array;
  private readonly shorts: Int32Array;
  private unit: number = 0;

  constructor(arena: Arena, source: ColumnMatrix) {
    this.width = source.stored;
    this.height = 16 * Math.ceil(source.height / 16);
    this.bytes = arena.integers((this.height / 4) * (this.width + ROUGH_SPARE));
    this.units = arena.doubles(this.width + ROUGH_SPARE);
    this.shorts = arena.integers(this.height / 2);
    for (let column = 0; column < this.width; column++) {
      this.units[column] = kernels.toBytes(this.addressOf(column), source.column(column).byteOffset, source.height);
    }
  }

  /** Sets the vector v of the products that follow. */
  load(vector: Float64Array): void {
    this.unit = kernels.toShorts(this.shorts.byteOffset, vector.byteOffset, vector.length);
  }

  /** outᵢ ≈ x_{from + i}ᵀ v for `count` columns. `out` needs `ROUGH_SPARE` entries more. */
  project(out: Float64Array, from: number, count: number): void {
    const [units, { shorts, unit, height }] = [this.units.byteOffset + 8 * from, this];
    kernels.projectBytes(out.byteOffset, this.addressOf(from), units, count, shorts.byteOffset, unit, height);
  }

  private addressOf(column: number): number {
    return this.bytes.byteOffset + column * this.height;
  }
}
