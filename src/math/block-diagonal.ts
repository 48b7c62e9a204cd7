/**
 * Many small symmetric matrices of one width, or their lower Cholesky factors R.
 *
 * A vector holds entry 0 of every block, then entry 1 of every block, and so on, and the matrices' cells lie likewise. So
 * every inner loop runs over the blocks, and blocks of width 1 cost what plain numbers would.
 */
export class BlockDiagonal {
  /** The lower triangles. */
  readonly cells: Float64Array;

  constructor(
    readonly width: number,
    readonly blocks: number,
  ) {
    this.cells = new Float64Array(((width * (width + 1)) / 2) * blocks);
  }

  /** Where the blocks' entries (i, j) start, for j ≤ i. */
  at(i: number, j: number): number {
    return ((i * (i + 1)) / 2 + j) * this.blocks;
  }

  /** Becomes the factors of scale × M + `common`, for each block M of `source`. One that has none holds NaN. */
  factor(source: BlockDiagonal, scale: number, common?: readonly number[][]): this {
    const { cells, blocks, width } = this;
    const given = source.cells;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j <= i; j++) {
        const own = this.at(i, j);
        const added = common ? common[i][j] : 0;
        for (let b = own; b < own + blocks; b++) cells[b] = scale * given[b] + added;
        for (let k = 0; k < j; k++) addProducts(cells, own, -1, cells, this.at(i, k), cells, this.at(j, k), blocks);
        if (i > j) divide(cells, own, cells, this.at(j, j), blocks);
        else for (let b = own; b < own + blocks; b++) cells[b] = Math.sqrt(cells[b]);
      }
    }
    return this;
  }

  /** out += M x, for symmetric blocks. */
  addTimes(out: Float64Array, x: Float64Array): void {
    const { cells, blocks, width } = this;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j < width; j++)
        addProducts(out, i * blocks, 1, cells, j > i ? this.at(j, i) : this.at(i, j), x, j * blocks, blocks);
    }
  }

  /** x = R⁻¹ x */
  solveLower(x: Float64Array): void {
    const { cells, blocks, width } = this;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j < i; j++) addProducts(x, i * blocks, -1, cells, this.at(i, j), x, j * blocks, blocks);
      divide(x, i * blocks, cells, this.at(i, i), blocks);
    }
  }

  /** x = R⁻ᵀ x */
  solveUpper(x: Float64Array): void {
    const { cells, blocks, width } = this;
    for (let i = width - 1; i >= 0; i--) {
      for (let j = i + 1; j < width; j++) addProducts(x, i * blocks, -1, cells, this.at(j, i), x, j * blocks, blocks);
      divide(x, i * blocks, cells, this.at(i, i), blocks);
    }
  }

  /** x = (RRᵀ)⁻¹ x */
  solve(x: Float64Array): void {
    this.solveLower(x);
    this.solveUpper(x);
  }

  /** x = Rᵀ x */
  timesUpper(x: Float64Array): void {
    const { cells, blocks, width } = this;
    for (let i = 0; i < width; i++) {
      const own = this.at(i, i);
      for (let b = 0; b < blocks; b++) x[i * blocks + b] *= cells[own + b];
      for (let j = i + 1; j < width; j++) addProducts(x, i * blocks, 1, cells, this.at(j, i), x, j * blocks, blocks);
    }
  }

  /** Σ log |R|. Logarithms are slow, so one is taken only when the product grows very large or small. */
  logDeterminant(): number {
    const { cells, blocks, width } = this;
    let total = 0;
    let product = 1;
    for (let i = 0; i < width; i++) {
      for (let b = this.at(i, i), end = b + blocks; b < end; b++) {
        product *= cells[b];
        if (product < 1e100 && product > 1e-100) continue;
        total += Math.log(product);
        product = 1;
      }
    }
    return total + Math.log(product);
  }
}

/** out += sign × a × b, entry by entry, over `count` entries from the given places. */
function addProducts(
  out: Float64Array,
  from: number,
  sign: number,
  a: Float64Array,
  fromA: number,
  b: Float64Array,
  fromB: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) out[from + i] += sign * a[fromA + i] * b[fromB + i];
}

function divide(out: Float64Array, from: number, by: Float64Array, fromBy: number, count: number): void {
  for (let i = 0; i < count; i++) out[from + i] /= by[fromBy + i];
}
