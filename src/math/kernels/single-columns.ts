/** A matrix's columns in single precision, which doubles the speed of work that only steers a proposal. */
import type { Arena } from "./arena.js";
import { ColumnCache, PLACE_BYTES } from "./column-cache.js";
import type { ColumnMatrix } from "./column-matrix.js";
import { kernels } from "./kernels.js";

type Vector = Float64Array;

/** For a length that is a multiple of 4. */
export function toSingles(out: Float32Array, x: Vector): void {
  kernels.toSingles(out.byteOffset, x.byteOffset, out.length);
}

export class SingleColumns {
  private readonly cache: ColumnCache<Float32Array>;
  private readonly places: Int32Array;
  private count: number = 0;

  constructor(
    arena: Arena,
    private readonly source: ColumnMatrix,
  ) {
    const copy = (column: number, out: Float32Array): void => toSingles(out, source.column(column));
    this.cache = new ColumnCache(source.width, () => arena.singles(source.height), copy);
    this.places = arena.integers(source.width);
  }

  /** Chooses the columns that the methods below use. */
  choose(list: Int32Array, count: number): void {
    this.cache.begin();
    for (let i = 0; i < count; i++) this.places[i] = this.cache.get(list[i]).byteOffset / PLACE_BYTES;
    this.count = count;
  }

  combine(out: Float32Array, base: Float32Array, values: Vector): void {
    const { places, count, source } = this;
    kernels.combineSingle(
      out.byteOffset,
      base.byteOffset,
      0,
      PLACE_BYTES,
      places.byteOffset,
      values.byteOffset,
      count,
      source.height,
    );
  }

  project(out: Vector, vector: Float32Array): void {
    const { places, count, source } = this;
    kernels.projectSingle(out.byteOffset, 0, PLACE_BYTES, places.byteOffset, count, vector.byteOffset, source.height);
  }

  /** With d the first of up to five columns plus the others times their `steps`, writes dᵀr and dᵀWd. */
  shapeAlong(out: Vector, steps: Vector, residuals: Float32Array, weights: Float32Array): void {
    const { places, count, source } = this;
    kernels.shapeAlong(
      out.byteOffset,
      PLACE_BYTES,
      places.byteOffset,
      steps.byteOffset,
      count,
      residuals.byteOffset,
      weights.byteOffset,
      source.height,
    );
  }
}
