/**
 * Sets of columns that are nearly collinear. Each is a column with its most correlated neighbours, and where that column
 * looks like a total, with its other parts too. A column is named by its place in the list that is given.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { dot } from "../../../math/kernels/vector-ops.js";
import type { Random } from "../../../math/random.js";
import { range, sum } from "../../../math/statistics.js";
import type { Design } from "../../design/design.js";
import { Cluster } from "./cluster.js";
import { clustersAmong, LEAST_CORRELATION } from "./near-copies.js";

export const LARGEST_CLUSTER = 16;
/** A column looks like a total if its neighbours explain this much more of its variance than the best of them does. */
const LEAST_JOINT_SHARE = 0.08;
/** Parts are sought for the columns that look most like totals: this share of all, or as many as `work` allows a pass. */
const TOTALS = { share: 0.02, work: 5e7, fewest: 4, passes: 4 };
/** In multiply-adds, or their like. */
export const WORK_PER_PAUSE = 3e8;

/** What a search found, and how it paused, so that a later one on the same design need only repeat the pauses. */
export interface PastSearch {
  found?: { clusters: Cluster[]; pauses: number };
}

export class ClusterSearch {
  private readonly totals: Float64Array;
  private readonly products: Map<number, number> = new Map();
  private productsAtPause: number = 0;

  private constructor(
    private readonly design: Design,
    private readonly columns: number[],
    private readonly arena: Arena,
  ) {
    const ones = arena.doubles(design.matrix.height).fill(1);
    this.totals = Float64Array.from(columns, (column) => design.matrix.dot(column, ones));
  }

  /** It pauses now and then. */
  static *find(
    design: Design,
    columns: number[],
    past: PastSearch,
    random: Random,
    arena: Arena,
  ): Generator<undefined, Cluster[]> {
    if (past.found) {
      for (let pause = 0; pause < past.found.pauses; pause++) yield;
      return past.found.clusters;
    }
    const search = new ClusterSearch(design, columns, arena).run(random);
    for (let pauses = 0; ; pauses++) {
      const { done, value } = search.next();
      if (done) past.found = { clusters: value, pauses };
      if (done) return value;
      yield;
    }
  }

  private *run(random: Random): Generator<undefined, Cluster[]> {
    const { design, columns } = this;
    const clusters: Cluster[] = [];
    for (const [hub, ...others] of yield* clustersAmong(design, columns, this.totals, random, this.arena)) {
      clusters.push(this.clusterOf(hub, others));
      if ((this.products.size - this.productsAtPause) * design.rows < WORK_PER_PAUSE) continue;
      this.productsAtPause = this.products.size;
      yield;
    }
    const likeTotals = range(clusters.length)
      .filter((i) => clusters[i].jointShare > LEAST_JOINT_SHARE)
      .sort((a, b) => clusters[b].jointShare - clusters[a].jointShare);
    const cells = design.rows * columns.length;
    const left = this.arena.doubles(design.matrix.height);
    const count = Math.max(TOTALS.fewest, Math.min(TOTALS.share * columns.length, TOTALS.work / cells));
    for (const i of likeTotals.slice(0, count)) {
      for (let pass = 0; pass < TOTALS.passes && clusters[i].places.length < LARGEST_CLUSTER; pass++) {
        const { hub, places } = clusters[i];
        const parts = this.furtherParts(clusters[i], left).slice(0, LARGEST_CLUSTER - places.length);
        if (parts.length === 0) break;
        clusters[i] = this.clusterOf(hub, [...places.slice(0, -1), ...parts]);
      }
      if (cells > TOTALS.work) yield;
    }
    return clusters;
  }

  private clusterOf(hub: number, others: number[]): Cluster {
    return new Cluster([...others, hub], this.product);
  }

  /** Of two centred columns. */
  private readonly product = (a: number, b: number): number => {
    const { columns, totals, products } = this;
    const { matrix, rows } = this.design;
    const key = Math.max(a, b) * columns.length + Math.min(a, b);
    const known = products.get(key);
    if (known !== undefined) return known;
    const product = matrix.product(columns[a], columns[b], undefined) - (totals[a] * totals[b]) / rows;
    products.set(key, product);
    return product;
  };

  /** The columns that correlate with what the others leave of the hub, which is written to `left`. Strongest first. */
  private furtherParts(cluster: Cluster, left: Float64Array): number[] {
    const { design, columns } = this;
    left.fill(0);
    design.matrix.addScaled(left, left, columns[cluster.hub], 1);
    for (const [i, slope] of cluster.slopesOfHub().entries())
      design.matrix.addScaled(left, left, columns[cluster.places[i]], -slope);
    const mean = sum(left) / design.rows;
    for (let row = 0; row < design.rows; row++) left[row] -= mean;
    const squares = dot(left, left);
    const correlations = columns.map(
      (column, place) => Math.abs(design.matrix.dot(column, left)) / Math.sqrt(squares * this.product(place, place)),
    );
    return range(columns.length)
      .filter((place) => correlations[place] >= LEAST_CORRELATION && !cluster.places.includes(place))
      .sort((a, b) => correlations[b] - correlations[a]);
  }
}
