/**
 * The normal posterior of the included coefficients under a quadratic log-likelihood, kept up to date in O(k²) as
 * columns come and go. It holds a square root R of the covariance, C = RᵀR, with one column for each coefficient. R
 * need not be triangular: a column enters by bordering, and leaves by one Householder reflection.
 */
import { spend } from "../../../math/deadline.js";
import type { Arena } from "../../../math/kernels/arena.js";
import { subtractOuter, times, transposeTimes } from "../../../math/kernels/square-ops.js";
import { addScaled, dot } from "../../../math/kernels/vector-ops.js";
import type { Random } from "../../../math/random.js";
import type { Quadratic } from "../../quadratic.js";

/** With no prior precision, a column is taken to be collinear when the others leave less than this share of it. */
const COLLINEAR = 1e-14;
/** Below this share the difference of cross-products has lost half its digits, and is taken from the rows. */
const CANCELLED = 1e-8;
const REFINEMENTS = 2;
const FIRST_CAPACITY = 16;

interface State {
  /** The precision is `curvatureWeight` XᵀWX + diag(`ridge`), and its product with the mean is `slopeWeight` Xᵀz plus the prior's pull. */
  curvatureWeight: number;
  slopeWeight: number;
  size: number;
  capacity: number;
  root: Float64Array;
  /** True until a column leaves. It halves the work of a product with the root. */
  isTriangular: boolean;
  /** The design column at each position, and the position of each design column or -1. */
  columns: Int32Array;
  positions: Int32Array;
  /** By position. */
  means: Float64Array;
  variances: Float64Array;
}

export class NormalPosterior {
  readonly state: State;

  /** What `probe` found: the entrant's posterior precision and mean, and its regression on the included columns. */
  entrantPrecision: number = 0;
  entrantMean: number = 0;
  readonly loadings: Float64Array;
  /** The entrant's entries in the precision matrix. */
  readonly cross: Float64Array;
  private readonly work: Float64Array;
  private readonly spare: Float64Array;
  private readonly before: Float64Array;
  private readonly bases: { vector: Float64Array; mean: number; variance: number }[] = [];
  isTentative: boolean = false;
  /** By column, if any is not zero. */
  priorMeans: Float64Array | undefined;

  constructor(
    private readonly arena: Arena,
    readonly quadratic: Quadratic,
    readonly ridge: Float64Array,
  ) {
    const room = ridge.length + 2;
    this.state = {
      curvatureWeight: 1,
      slopeWeight: 1,
      size: 0,
      capacity: FIRST_CAPACITY,
      root: arena.doubles(FIRST_CAPACITY ** 2),
      isTriangular: true,
      columns: arena.integers(room),
      positions: new Int32Array(ridge.length).fill(-1),
      means: arena.doubles(room),
      variances: arena.doubles(room),
    };
    this.loadings = arena.doubles(room);
    this.cross = arena.doubles(room);
    this.work = arena.doubles(room);
    this.spare = arena.doubles(room);
    this.before = arena.doubles(2 * room);
  }

  reshape(saved: State): void {
    const length = saved.root?.length;
    if (length >= 0 && length !== this.state.root.length) this.state.root = this.arena.doubles(length);
  }

  restored(): boolean {
    return this.state.root.length === this.state.capacity ** 2;
  }

  has(column: number): boolean {
    return this.state.positions[column] >= 0;
  }

  reset(curvatureWeight: number, slopeWeight: number): void {
    this.state.curvatureWeight = curvatureWeight;
    this.state.slopeWeight = slopeWeight;
    this.clear();
  }

  clear(): void {
    const { state } = this;
    for (let i = 0; i < state.size; i++) state.positions[state.columns[i]] = -1;
    state.size = 0;
    state.isTriangular = true;
  }

  /**
   * Works out what would happen if the column entered. With c its entries in the precision matrix, d its own, and b its
   * slope, it has precision λ = d - cᵀCc, mean (b - cᵀm) / λ, and loadings Cc. False if it is collinear, so that it cannot.
   */
  probe(column: number): boolean {
    const { quadratic, cross, work, loadings } = this;
    const { size, columns, means, curvatureWeight, slopeWeight } = this.state;
    spend(2 * size * size);
    quadratic.cross(column, columns, size, curvatureWeight, cross);
    this.whiten(cross, work);
    this.colour(work, loadings);
    const curvature = curvatureWeight * quadratic.diagonal(column);
    const unexplained = curvature - dot(work, work, size);
    const ridge = this.ridge[column];
    if (unexplained + Math.max(0, ridge) < CANCELLED * curvature) return this.probeByRows(column);
    this.entrantPrecision = Math.max(0, unexplained) + ridge;
    const pull = slopeWeight * quadratic.slope(column) + this.pullOfPrior(column) - dot(cross, means, size);
    this.entrantMean = pull / this.entrantPrecision;
    return ridge > 0 || unexplained > 0;
  }

  /** The prior's precision times its mean. */
  pullOfPrior(column: number): number {
    return this.priorMeans ? this.ridge[column] * this.priorMeans[column] : 0;
  }

  /** Lets the column just probed enter. */
  enter(column: number): void {
    const { state, loadings, entrantMean } = this;
    if (state.size + 2 > state.capacity) this.grow();
    const { size, capacity, root, means, variances } = state;
    const sd = 1 / Math.sqrt(this.entrantPrecision);
    for (let i = 0; i < size; i++) {
      const entry = -loadings[i] * sd;
      // Kernels read rows in pairs, so the row below the last must be zero.
      root[i * capacity + size] = entry;
      root[i * capacity + size + 1] = 0;
      root[size * capacity + i] = 0;
      means[i] -= loadings[i] * entrantMean;
      variances[i] += entry * entry;
    }
    root[size * capacity + size] = sd;
    root[size * capacity + size + 1] = 0;
    means[size] = entrantMean;
    variances[size] = sd * sd;
    state.columns[size] = column;
    state.positions[column] = state.size++;
  }

  /**
   * Conditions on the column's coefficient being zero. If `coefficients` are given, the others shift along their
   * regression on it, which undoes the compensation made when a column enters.
   */
  leave(column: number, coefficients: Float64Array | undefined): void {
    const { state, work: mirror, cross: multiples } = this;
    const { size, capacity, root, columns, positions, means, variances } = state;
    const at = positions[column];
    const last = size - 1;
    const variance = variances[at];
    const signedLength = root[at * capacity + last] < 0 ? -Math.sqrt(variance) : Math.sqrt(variance);
    for (let i = 0; i <= size; i++) mirror[i] = root[at * capacity + i];
    this.colour(mirror, multiples);
    const scale = 1 / (variance + signedLength * mirror[last]);
    const meanShift = means[at] / variance;
    const valueShift = coefficients ? coefficients[column] / variance : 0;
    for (let i = 0; i < size; i++) {
      const covariance = multiples[i];
      means[i] -= covariance * meanShift;
      if (coefficients) coefficients[columns[i]] -= covariance * valueShift;
      multiples[i] = (covariance + signedLength * root[i * capacity + last]) * scale;
      root[i * capacity + last] = 0;
    }
    // The reflection gathers the leaving column into the last row, which is dropped and so is not computed.
    mirror[last] = 0;
    subtractOuter(state, mirror, multiples, variances);
    for (let i = 0; i < last; i++) root[at * capacity + i] = root[last * capacity + i];
    means[at] = means[last];
    variances[at] = variances[last];
    columns[at] = columns[last];
    positions[columns[at]] = at;
    positions[column] = -1;
    state.size = last;
    state.isTriangular = false;
    if (coefficients) coefficients[column] = 0;
  }

  /** Lets `work` enter columns, and then takes them back exactly, in O(k). */
  tentatively(work: () => number): number {
    const { state, before } = this;
    const { size, means, variances, columns, positions } = state;
    for (let i = 0; i < size; i++) {
      before[2 * i] = means[i];
      before[2 * i + 1] = variances[i];
    }
    this.isTentative = true;
    const result = work();
    this.isTentative = false;
    while (state.size > size) positions[columns[--state.size]] = -1;
    for (let i = 0; i < size; i++) {
      means[i] = before[2 * i];
      variances[i] = before[2 * i + 1];
      state.root[i * state.capacity + size] = 0;
    }
    return result;
  }

  /**
   * Gives the mean and variance of each of a run of included columns, if those before it in the run were zero. That is
   * Gram-Schmidt on their columns of R, and changes nothing.
   */
  forEachInTurn(first: number, count: number, visit: (mean: number, variance: number) => void): void {
    const { root, capacity, size, positions, means, variances } = this.state;
    if (count === 1) {
      visit(means[positions[first]], variances[positions[first]]);
      return;
    }
    while (this.bases.length < count) this.bases.push({ vector: this.arena.doubles(0), mean: 0, variance: 0 });
    for (let j = 0; j < count; j++) {
      const [own, at] = [this.bases[j], positions[first + j]];
      if (own.vector.length < capacity) own.vector = this.arena.doubles(capacity);
      for (let i = 0; i < size; i++) own.vector[i] = root[at * capacity + i];
      own.mean = means[at];
      for (let earlier = 0; earlier < j; earlier++) {
        const { vector, mean, variance } = this.bases[earlier];
        const slope = dot(own.vector, vector, size) / variance;
        addScaled(own.vector, own.vector, vector, -slope, size);
        own.mean -= slope * mean;
      }
      own.variance = dot(own.vector, own.vector, size);
      visit(own.mean, own.variance);
    }
  }

  /** Draws the coefficient of the column just probed, and shifts the others to compensate for it. */
  drawEntrant(column: number, coefficients: Float64Array, random: Random): void {
    const { loadings } = this;
    const { size, columns } = this.state;
    const value = this.entrantMean + random.normal() / Math.sqrt(this.entrantPrecision);
    for (let i = 0; i < size; i++) coefficients[columns[i]] -= loadings[i] * value;
    coefficients[column] = value;
  }

  /** Fills `out`, by position, with a draw of the coefficients. Returns its squared distance from the mean, in sds. */
  draw(random: Random, out: Float64Array): number {
    const { work: noise } = this;
    const { size, means } = this.state;
    for (let i = 0; i < size; i++) noise[i] = random.normal();
    this.colour(noise, out);
    for (let i = 0; i < size; i++) out[i] += means[i];
    return dot(noise, noise, size);
  }

  /** out = R × vector */
  whiten(vector: Float64Array, out: Float64Array): void {
    times(out, this.state, vector);
  }

  /** out = Rᵀ × vector, which gives standard normals the posterior's covariance. */
  colour(vector: Float64Array, out: Float64Array): void {
    transposeTimes(out, this.state, vector);
  }

  /**
   * With e = x - Xb what the loadings b leave of the column, λ = eᵀWe + bᵀDb + its own ridge, and its mean is eᵀz / λ, each
   * term with its weight. No term cancels, and b minimises λ, so its own error hardly counts.
   */
  private probeByRows(column: number): boolean {
    const { quadratic, loadings, work, ridge, spare } = this;
    const { size, columns, curvatureWeight, slopeWeight } = this.state;
    for (let round = 0; round < REFINEMENTS; round++) {
      quadratic.remainder(column, columns, loadings, size, spare);
      for (let i = 0; i < size; i++) spare[i] = curvatureWeight * spare[i] - ridge[columns[i]] * loadings[i];
      this.whiten(spare, work);
      this.colour(work, spare);
      for (let i = 0; i < size; i++) loadings[i] += spare[i];
    }
    const { squares, slope } = quadratic.remainder(column, columns, loadings, size, spare);
    let precision = curvatureWeight * Math.max(0, squares) + ridge[column];
    for (let i = 0; i < size; i++) precision += ridge[columns[i]] * loadings[i] * loadings[i];
    this.entrantPrecision = precision;
    let pull = slopeWeight * slope + this.pullOfPrior(column);
    for (let i = 0; i < size; i++) pull -= loadings[i] * this.pullOfPrior(columns[i]);
    this.entrantMean = pull / precision;
    return ridge[column] > 0 || squares > COLLINEAR * quadratic.diagonal(column);
  }

  private grow(): void {
    const { state } = this;
    const capacity = 8 * Math.ceil((1.5 * state.capacity) / 8);
    const root = this.arena.doubles(capacity ** 2);
    for (let i = 0; i < state.size; i++)
      root.set(state.root.subarray(i * state.capacity, (i + 1) * state.capacity), i * capacity);
    state.root = root;
    state.capacity = capacity;
  }
}
