/**
 * The design of a model with several linear predictors a row, never written out. A vector holds one predictor after
 * another. Each column is one of X's in the stretch of its own predictor, and zero in the others.
 */
import { type Arena, partsOf } from "./arena.js";
import type { ColumnMatrix, Columns } from "./column-matrix.js";

type Vector = Float64Array;

export class StackedColumns implements Columns {
  readonly height: number;
  readonly width: number;
  private readonly parts: WeakMap<Vector, Vector[]> = new WeakMap();
  private readonly list: Int32Array;
  private readonly values: Float64Array;

  /** By column, `sourceOf` has its column of X, and `predictorOf` its predictor. */
  constructor(
    arena: Arena,
    private readonly matrix: ColumnMatrix,
    private readonly predictors: number,
    private readonly sourceOf: Int32Array,
    private readonly predictorOf: Int32Array,
  ) {
    this.height = predictors * matrix.height;
    this.width = sourceOf.length;
    this.list = arena.integers(matrix.width);
    this.values = arena.doubles(matrix.width);
  }

  dot(column: number, vector: Vector): number {
    return this.matrix.dot(this.sourceOf[column], this.part(vector, this.predictorOf[column]));
  }

  product(a: number, b: number, weights: Vector | undefined): number {
    const { sourceOf, predictorOf } = this;
    if (predictorOf[a] !== predictorOf[b]) return 0;
    return this.matrix.product(sourceOf[a], sourceOf[b], weights && this.part(weights, predictorOf[a]));
  }

  addScaled(out: Vector, base: Vector, column: number, scale: number): void {
    if (out !== base) out.set(base);
    const part = this.part(out, this.predictorOf[column]);
    this.matrix.addScaled(part, part, this.sourceOf[column], scale);
  }

  weigh(out: Vector, column: number, weights: Vector | undefined): void {
    const predictor = this.predictorOf[column];
    out.fill(0);
    this.matrix.weigh(this.part(out, predictor), this.sourceOf[column], weights && this.part(weights, predictor));
  }

  combine(out: Vector, base: Vector | undefined, list: Int32Array, values: Vector, count: number): void {
    for (let predictor = 0; predictor < this.predictors; predictor++) {
      let own = 0;
      for (let i = 0; i < count; i++) {
        if (this.predictorOf[list[i]] !== predictor) continue;
        this.list[own] = this.sourceOf[list[i]];
        this.values[own++] = values[i];
      }
      this.matrix.combine(this.part(out, predictor), base && this.part(base, predictor), this.list, this.values, own);
    }
  }

  project(out: Vector, list: Int32Array, count: number, vector: Vector): void {
    const { sourceOf, predictorOf } = this;
    for (let predictor = 0; predictor < this.predictors; predictor++) {
      let own = 0;
      for (let i = 0; i < count; i++) if (predictorOf[list[i]] === predictor) this.list[own++] = sourceOf[list[i]];
      this.matrix.project(this.values, this.list, own, this.part(vector, predictor));
      for (let i = 0, at = 0; i < count; i++) if (predictorOf[list[i]] === predictor) out[i] = this.values[at++];
    }
  }

  private part(vector: Vector, predictor: number): Vector {
    let parts = this.parts.get(vector);
    if (!parts) {
      parts = partsOf(vector, this.matrix.height);
      this.parts.set(vector, parts);
    }
    return parts[predictor];
  }
}
