/** The Cholesky factor R of symmetric matrices P = R Rᵀ that share a pattern of zeros, with its reverse-mode derivative. */

/** Column j has its entries from `starts[j]` to `starts[j + 1]`, with `rows` rising from the diagonal. */
export interface SparsePattern {
  starts: Int32Array;
  rows: Int32Array;
}

/** Below this share of its diagonal entry, a pivot is rounding error. */
const LEAST_PIVOT = 1e-15;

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

export class SparseCholesky {
  /** P's lower triangle, which `factor` replaces by R. */
  readonly entries: Float64Array;
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  /** The entry that each multiply-add of a factorisation changes, in their order. */
  private readonly targets: Int32Array;
  private readonly floors: Float64Array;

  constructor(pattern: SparsePattern) {
    const { starts, rows } = pattern;
    this.starts = starts;
    this.rows = rows;
    this.entries = new Float64Array(rows.length);
    this.floors = new Float64Array(starts.length - 1);
    this.targets = new Int32Array(workOf(pattern));
    for (let j = 0, count = 0; j < this.floors.length; j++) {
      for (let q = starts[j] + 1; q < starts[j + 1]; q++) {
        for (let p = q, at = starts[rows[q]]; p < starts[j + 1]; p++) {
          while (rows[at] < rows[p]) at++;
          this.targets[count++] = at;
        }
      }
    }
  }

  /** False if P is not positive definite. The failed pivots are then replaced, so that R is still invertible. */
  factor(): boolean {
    const { entries, starts, targets, floors } = this;
    let isPositive = true;
    for (let j = 0; j < floors.length; j++) floors[j] = LEAST_PIVOT * Math.abs(entries[starts[j]]);
    for (let j = 0, count = 0; j < floors.length; j++) {
      const first = starts[j];
      const end = starts[j + 1];
      if (!(entries[first] > floors[j])) isPositive = false;
      const root = Math.sqrt(Math.max(Math.abs(entries[first]), floors[j]));
      entries[first] = root;
      for (let p = first + 1; p < end; p++) entries[p] /= root;
      for (let q = first + 1; q < end; q++) {
        const factor = entries[q];
        for (let p = q; p < end; p++) entries[targets[count++]] -= factor * entries[p];
      }
    }
    return isPositive;
  }

  /** log |R|. Logarithms are slow, so one is taken only when the product grows very large or small. */
  logDeterminant(): number {
    const { entries, starts } = this;
    let total = 0;
    let product = 1;
    for (let j = 0; j < starts.length - 1; j++) {
      product *= entries[starts[j]];
      if (product < 1e100 && product > 1e-100) continue;
      total += Math.log(product);
      product = 1;
    }
    return total + Math.log(product);
  }

  /** x = R⁻¹ x */
  solveLower(x: Float64Array): void {
    const { entries, starts, rows } = this;
    for (let j = 0; j < x.length; j++) {
      const solved = x[j] / entries[starts[j]];
      x[j] = solved;
      for (let p = starts[j] + 1, end = starts[j + 1]; p < end; p++) x[rows[p]] -= solved * entries[p];
    }
  }

  /** x = R⁻ᵀ x */
  solveUpper(x: Float64Array): void {
    const { entries, starts, rows } = this;
    for (let j = x.length - 1; j >= 0; j--) {
      let rest = x[j];
      for (let p = starts[j] + 1, end = starts[j + 1]; p < end; p++) rest -= entries[p] * x[rows[p]];
      x[j] = rest / entries[starts[j]];
    }
  }

  /** x = Rᵀ x */
  timesUpper(x: Float64Array): void {
    const { entries, starts, rows } = this;
    for (let j = 0; j < x.length; j++) {
      let total = 0;
      for (let p = starts[j]; p < starts[j + 1]; p++) total += entries[p] * x[rows[p]];
      x[j] = total;
    }
  }

  /** Turns a function's gradient by the entries of R into its gradient by those of P's lower triangle (Smith 1995). */
  pullBack(slopes: Float64Array): void {
    const { entries, starts, targets } = this;
    for (let j = starts.length - 2, count = targets.length; j >= 0; j--) {
      const first = starts[j];
      const end = starts[j + 1];
      for (let q = end - 1; q > first; q--) {
        const factor = entries[q];
        let total = 0;
        for (let p = end - 1; p >= q; p--) {
          const slope = slopes[targets[--count]];
          slopes[p] -= slope * factor;
          total += slope * entries[p];
        }
        slopes[q] -= total;
      }
      const reciprocal = 1 / entries[first];
      let byRoot = slopes[first];
      for (let p = first + 1; p < end; p++) {
        slopes[p] *= reciprocal;
        byRoot -= slopes[p] * entries[p];
      }
      slopes[first] = 0.5 * byRoot * reciprocal;
    }
  }
}
