/**
 * Sets of columns that are nearly collinear. Each is a column with its most correlated neighbours, and where that column
 * looks like a total, with its other parts too. A column is named by its place in the list that is given.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { Cholesky } from "../../../math/kernels/cholesky.js";
import { dot } from "../../../math/kernels/vector-ops.js";
import { innerProduct, range, sum } from "../../../math/statistics.js";
import type { Design } from "../../design/design.js";
import { clustersAmong, LEAST_CORRELATION } from "./near-copies.js";

const LARGEST_CLUSTER = 16;
/** A column looks like a total if its neighbours explain this much more of its variance than the best of them does. */
const LEAST_JOINT_SHARE = 0.08;
/** Parts are sought for the columns that look most like totals: this share of all, or as many as `work` allows a pass. */
const TOTALS = { share: 0.02, work: 5e7, fewest: 4, passes: 4 };
/** In multiply-adds, or their like. */
export const WORK_PER_PAUSE = 3e8;

/** What a search found, and how it paused, so that a later one on the same design need only repeat the pauses. */
export interface PastSearch {
  found?: { clusters: number[][]; pauses: number; products: Map<number, number>; productsAtPause: number };
}

export class Clusters {
  private readonly totals: Float64Array;
  private searched: Map<number, number> = new Map();
  private products: Map<number, number> = new Map();
  private productsAtPause: number = 0;
  private readonly gram: Cholesky;

  constructor(
    private readonly design: Design,
    private readonly columns: number[],
    private readonly arena: Arena,
  ) {
    const ones = arena.doubles(design.matrix.height).fill(1);
    this.totals = Float64Array.from(columns, (column) => design.matrix.dot(column, ones));
    this.gram = new Cholesky(arena, LARGEST_CLUSTER);
  }

  /** It pauses now and then. */
  *find(past: PastSearch): Generator<undefined, number[][]> {
    let { found } = past;
    for (let pause = 0; pause < (found?.pauses ?? 0); pause++) yield;
    const search = this.search();
    for (let pauses = 0; !found; pauses++) {
      const { done, value } = search.next();
      if (done) found = { clusters: value, pauses, products: this.products, productsAtPause: this.productsAtPause };
      else yield;
    }
    past.found = found;
    [this.searched, this.products, this.productsAtPause] = [found.products, new Map(), found.productsAtPause];
    return found.clusters;
  }

  private *search(): Generator<undefined, number[][]> {
    const { design, columns } = this;
    const clusters = yield* clustersAmong(design, columns, this.totals, this.arena);
    const hubs: { cluster: number[]; share: number }[] = [];
    for (const cluster of clusters.filter(({ length }) => length > 2)) {
      hubs.push({ cluster, share: this.jointShare(cluster) });
      if (this.isPauseDue()) yield;
    }
    const likeTotals = hubs.filter(({ share }) => share > LEAST_JOINT_SHARE).sort((a, b) => b.share - a.share);
    const cells = design.rows * columns.length;
    const left = this.arena.doubles(design.matrix.height);
    const count = Math.max(TOTALS.fewest, Math.min(TOTALS.share * columns.length, TOTALS.work / cells));
    for (const { cluster } of likeTotals.slice(0, count)) {
      for (let pass = 0; pass < TOTALS.passes && cluster.length < LARGEST_CLUSTER; pass++) {
        const parts = this.furtherParts(cluster, left);
        if (parts.length === 0) break;
        cluster.push(...parts.slice(0, LARGEST_CLUSTER - cluster.length));
      }
      if (cells > TOTALS.work) yield;
    }
    return clusters;
  }

  /** With z = Xᵀv on these columns: zᵀ(XᵀX)⁻¹z, less that of the best one alone. It is 0 if they are collinear. */
  jointGain(places: number[], z: number[]): number {
    const slopes = this.solve(places, z);
    const alone = Math.max(...places.map((place, i) => z[i] ** 2 / this.product(place, place)));
    return slopes ? innerProduct(z, slopes) - alone : 0;
  }

  /** True once for each stretch of work on products. */
  isPauseDue(): boolean {
    const made = this.searched.size + this.products.size;
    if ((made - this.productsAtPause) * this.design.rows < WORK_PER_PAUSE) return false;
    this.productsAtPause = made;
    return true;
  }

  /** Of two centred columns. */
  private product(a: number, b: number): number {
    const { columns, totals, products } = this;
    const { matrix, rows } = this.design;
    const key = Math.max(a, b) * columns.length + Math.min(a, b);
    const known = this.searched.get(key) ?? products.get(key);
    if (known !== undefined) return known;
    const product = matrix.product(columns[a], columns[b], undefined) - (totals[a] * totals[b]) / rows;
    products.set(key, product);
    return product;
  }

  /** (XᵀX)⁻¹z on these centred columns, or undefined if they are collinear. */
  private solve(places: number[], z: number[]): Float64Array | undefined {
    const entry = (i: number, j: number): number => this.product(places[i], places[j]) * (i === j ? 1 + 1e-11 : 1);
    if (!this.gram.factor(places.length, entry)) return undefined;
    const solved = Float64Array.from(z);
    this.gram.solve(solved);
    return solved;
  }

  /** R² of the first column on the others, less its greatest r² with one of them. */
  private jointShare([hub, ...others]: number[]): number {
    const z = others.map((other) => this.product(hub, other));
    return this.jointGain(others, z) / this.product(hub, hub);
  }

  /** The columns that correlate with what the others leave of the first, which is written to `left`. Strongest first. */
  private furtherParts(cluster: number[], left: Float64Array): number[] {
    const { design, columns } = this;
    const [hub, ...others] = cluster;
    const slopes = this.solve(
      others,
      others.map((other) => this.product(hub, other)),
    );
    if (!slopes) return [];
    left.set(design.column(columns[hub]));
    for (const [i, other] of others.entries()) design.matrix.addScaled(left, left, columns[other], -slopes[i]);
    const mean = sum(left) / design.rows;
    for (let row = 0; row < design.rows; row++) left[row] -= mean;
    const squares = dot(left, left);
    const correlations = columns.map(
      (column, place) => Math.abs(design.matrix.dot(column, left)) / Math.sqrt(squares * this.product(place, place)),
    );
    return range(columns.length)
      .filter((place) => correlations[place] >= LEAST_CORRELATION && !cluster.includes(place))
      .sort((a, b) => correlations[b] - correlations[a]);
  }
}
