/** The Cholesky factor R of symmetric matrices P = R Rᵀ that share a pattern of zeros, with its reverse-mode derivative. */

import type { Arena } from "./arena.js";
import { kernels } from "./kernels.js";

type Vector = Float64Array;

/** Column j has its entries from `starts[j]` to `starts[j + 1]`, with `rows` rising from the diagonal. */
export interface SparsePattern {
  starts: Int32Array;
  rows: Int32Array;
}

/** The multiply-adds of one factorisation. */
export function workOf({ starts }: SparsePattern): number {
  let work = 0;
  for (let j = 1; j < starts.length; j++) work += ((starts[j] - starts[j - 1]) * (starts[j] - starts[j - 1] - 1)) / 2;
  return work;
}

/** R's pattern, from the rows below the diagonal in each column of P. There is none if it would take over `mostWork`. */
export function filledPattern(below: number[][], mostWork: number): SparsePattern | undefined {
  const columns = below.map((rows) => new Set(rows));
  const starts = new Int32Array(below.length + 1);
  const rows: number[] = [];
  for (let j = 0, work = 0; j < columns.length; j++) {
    const sorted = Int32Array.from(columns[j]).sort();
    work += (sorted.length * (sorted.length + 1)) / 2;
    if (work > mostWork) return undefined;
    // Eliminating a column fills in its parent in the elimination tree.
    for (let k = 1; k < sorted.length; k++) columns[sorted[0]].add(sorted[k]);
    starts[j + 1] = rows.push(j, ...sorted);
  }
  return { starts, rows: Int32Array.from(rows) };
}

/** The entries of a matrix that are not zero, and their places in the pattern. */
export interface SparseMatrix {
  entries: Float64Array;
  places: Int32Array;
}

/** P is a weighted sum of fixed matrices Pₖ. Vectors come from an Arena. */
export class SparseCholesky {
  private readonly size: number;
  private readonly matrices: SparseMatrix[];
  /** R, with the reciprocals of its diagonal. */
  private readonly entries: Vector;
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  /** The entry that each multiply-add of a factorisation changes, in their order. */
  private readonly targets: Int32Array;
  private readonly floors: Vector;
  private readonly slopes: Vector;

  constructor(arena: Arena, pattern: SparsePattern, matrices: SparseMatrix[]) {
    const { starts, rows } = pattern;
    const copyOf = (list: Int32Array): Int32Array => filled(arena.integers(list.length), list);
    this.size = starts.length - 1;
    this.matrices = matrices.map(({ entries, places }) => ({
      entries: filled(arena.doubles(entries.length), entries),
      places: copyOf(places),
    }));
    this.starts = copyOf(starts);
    this.rows = copyOf(rows);
    this.entries = arena.doubles(rows.length);
    this.slopes = arena.doubles(rows.length);
    this.floors = arena.doubles(this.size);
    this.targets = arena.integers(workOf(pattern));
    for (let j = 0, count = 0; j < this.size; j++) {
      for (let q = starts[j] + 1; q < starts[j + 1]; q++) {
        for (let p = q, at = starts[rows[q]]; p < starts[j + 1]; p++) {
          while (rows[at] < rows[p]) at++;
          this.targets[count++] = at;
        }
      }
    }
  }

  /** Factors Σ wₖ Pₖ. False if that is not positive definite, though R is invertible even so. */
  factor(weights: ArrayLike<number>): boolean {
    const { matrices, starts, targets, floors, size } = this;
    const sum = this.entries.fill(0).byteOffset;
    for (let k = 0; k < matrices.length; k++) {
      const { entries, places } = matrices[k];
      kernels.addListed(sum, places.byteOffset, entries.byteOffset, weights[k], places.length);
    }
    return kernels.sparseFactor(sum, starts.byteOffset, targets.byteOffset, floors.byteOffset, size) === 1;
  }

  /** log |R|. Logarithms are slow, so one is taken only when the product grows very large or small. */
  logDeterminant(): number {
    const { entries, starts, size } = this;
    let total = 0;
    let product = 1;
    for (let j = 0; j < size; j++) {
      product *= entries[starts[j]];
      if (product < 1e100 && product > 1e-100) continue;
      total -= Math.log(product);
      product = 1;
    }
    return total - Math.log(product);
  }

  /** x = R⁻¹ x */
  solveLower(x: Vector): void {
    const { entries, starts, rows, size } = this;
    kernels.sparseSolveLower(x.byteOffset, entries.byteOffset, starts.byteOffset, rows.byteOffset, size);
  }

  /** x = R⁻ᵀ x */
  solveUpper(x: Vector): void {
    const { entries, starts, rows, size } = this;
    kernels.sparseSolveUpper(x.byteOffset, entries.byteOffset, starts.byteOffset, rows.byteOffset, size);
  }

  /** x = Rᵀ x */
  timesUpper(x: Vector): void {
    const { entries, starts, rows, size } = this;
    for (let j = 0; j < size; j++) {
      let total = x[j] / entries[starts[j]];
      for (let p = starts[j] + 1; p < starts[j + 1]; p++) total += entries[p] * x[rows[p]];
      x[j] = total;
    }
  }

  /** Fills `byWeights` with the gradient by the wₖ of a function whose gradient by R is −a bᵀ − c dᵀ − diag(R)⁻¹. */
  pullBack(byWeights: Float64Array, a: Vector, b: Vector, c: Vector, d: Vector): void {
    const { matrices, slopes, starts, rows, targets, size } = this;
    kernels.sparsePullBack(
      slopes.byteOffset,
      a.byteOffset,
      b.byteOffset,
      c.byteOffset,
      d.byteOffset,
      this.entries.byteOffset,
      starts.byteOffset,
      rows.byteOffset,
      targets.byteOffset,
      targets.length,
      size,
    );
    for (let k = 0; k < matrices.length; k++) {
      const { entries, places } = matrices[k];
      byWeights[k] = kernels.dotListed(slopes.byteOffset, places.byteOffset, entries.byteOffset, places.length);
    }
  }
}

export function filled<Array extends Float64Array | Int32Array>(array: Array, values: ArrayLike<number>): Array {
  array.set(values);
  return array;
}
