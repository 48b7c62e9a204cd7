/** The entries of XᵀWX. */
import { spend } from "../../math/deadline.js";
import type { Arena } from "../../math/kernels/arena.js";
import type { Columns } from "../../math/kernels/column-matrix.js";
import type { Curvature } from "../families/likelihood.js";

/** In rows × columns². More entries than this are made one by one, so that a deadline can stop them. */
const LONGEST_PASS = 4e9;
/** XᵀX serves every chain and every fit of a batch, where XᵀWX is one chain's and is soon forgotten. Entries from codes are quickly made again. */
const BYTES_KEPT = { plain: 64 * 2 ** 20, weighted: 24 * 2 ** 20, coded: 12 * 2 ** 20 };
/** A column gets a row of its own once it has been asked about so often, for each entry that the row would have. */
const ASKS_PER_ENTRY = 0.02;

/** Where W is not diagonal, W x costs as much as dozens of entries, so it is kept for a design of up to so many cells. */
const MOST_WEIGHED = 2 ** 20;

/** Afresh. Without a `curvature`, W is the identity. */
export class CrossProducts {
  /** Whether an entry is the same to the last bit when its two columns change places. */
  readonly isSymmetric: boolean;
  private readonly plain: Float64Array;
  /** W x for the `column` that last had each place. */
  private readonly weighed: { column: number; values: Float64Array }[] = [];
  private readonly places: number;

  constructor(
    private readonly columns: Columns,
    private readonly arena: Arena,
    readonly curvature?: Curvature,
  ) {
    this.isSymmetric = !curvature || curvature.diagonal !== undefined;
    this.plain = arena.doubles(this.isSymmetric ? 0 : columns.height);
    this.places = !this.isSymmetric && columns.width * columns.height <= MOST_WEIGHED ? columns.width : 1;
  }

  /** For a caller that has changed W. */
  forget(): void {
    this.weighed.forEach((each) => {
      each.column = -1;
    });
  }

  /** A run of entries with the same `a` is quickest. */
  entry(a: number, b: number): number {
    const { columns, curvature } = this;
    spend(columns.height);
    return this.isSymmetric ? columns.product(a, b, curvature?.diagonal) : columns.dot(b, this.weigh(a));
  }

  /** The entries among the listed columns, by their places and for j ≤ i. */
  among(list: readonly number[]): (i: number, j: number) => number {
    const isQuick = this.columns.height * list.length ** 2 < LONGEST_PASS;
    const lines = this.isSymmetric && isQuick && this.columns.gram?.(list, this.curvature?.diagonal);
    return (i: number, j: number): number => (lines ? lines[i][j] : this.entry(list[i], list[j]));
  }

  /** Fills `out` with the entries between a column and the first `count` of `others`. */
  project(out: Float64Array, others: Int32Array, count: number, column: number): void {
    spend(count * this.columns.height);
    if (!this.curvature && this.columns.projectColumn) this.columns.projectColumn(out, others, count, column);
    else this.columns.project(out, others, count, this.weigh(column));
  }

  /** W xⱼ */
  private weigh(column: number): Float64Array {
    const { columns, curvature, plain, weighed } = this;
    const place = column % this.places;
    weighed[place] ??= { column: -1, values: this.arena.doubles(columns.height) };
    const weighted = weighed[place].values;
    if (column === weighed[place].column) return weighted;
    weighed[place].column = column;
    columns.weigh(this.isSymmetric ? weighted : plain, column, curvature?.diagonal);
    if (!this.isSymmetric) curvature?.times(weighted, plain);
    return weighted;
  }
}

/**
 * For a design too wide to keep every entry: the rows of the columns that are most often in the model, filled as they are
 * needed. An entry is always made from the same side, so it has the same bits whether or not it was kept.
 */
export class KeptRows {
  private readonly rowOf: (Float64Array | undefined)[];
  private readonly asks: Int32Array;
  private readonly spare: Float64Array[] = [];
  private owners: number[] = [];
  private readonly missing: Int32Array;
  private readonly places: Int32Array;
  private readonly found: Float64Array;

  constructor(
    private readonly columns: Columns,
    private readonly products: CrossProducts,
    private readonly arena: Arena,
  ) {
    this.rowOf = new Array(columns.width).fill(undefined);
    this.asks = new Int32Array(columns.width);
    this.missing = arena.integers(columns.width);
    this.places = arena.integers(columns.width);
    this.found = arena.doubles(columns.width);
  }

  forget(): void {
    for (const owner of this.owners) this.release(owner);
    this.owners = [];
  }

  /** As `Quadratic.cross`. */
  cross(column: number, others: Int32Array, count: number, scale: number, out: Float64Array): void {
    const { rowOf, asks, missing, places, found, columns } = this;
    let gaps = 0;
    for (let i = 0; i < count; i++) {
      const row = rowOf[others[i]];
      asks[others[i]]++;
      out[i] = row ? scale * row[column] : Number.NaN;
      if (!Number.isNaN(out[i])) continue;
      places[gaps] = i;
      missing[gaps++] = others[i];
    }
    if (gaps === 0) return;
    this.products.project(found, missing, gaps, column);
    for (let gap = 0; gap < gaps; gap++) {
      const other = missing[gap];
      const row = rowOf[other] ?? (asks[other] > ASKS_PER_ENTRY * columns.width ? this.open(other) : undefined);
      if (row) row[column] = found[gap];
      out[places[gap]] = scale * found[gap];
    }
  }

  /** When there is no room, the half of the rows that were least asked about make way. */
  private open(owner: number): Float64Array {
    const { asks } = this;
    const { width, hasQuickProducts } = this.columns;
    const kind = this.products.curvature ? "weighted" : hasQuickProducts ? "coded" : "plain";
    if (this.owners.length * 8 * width >= BYTES_KEPT[kind]) {
      this.owners.sort((a, b) => asks[b] - asks[a]);
      for (const old of this.owners.splice(this.owners.length >> 1)) this.release(old);
      for (let column = 0; column < width; column++) asks[column] >>= 2;
    }
    const row = (this.spare.pop() ?? this.arena.doubles(width)).fill(Number.NaN);
    this.rowOf[owner] = row;
    this.owners.push(owner);
    return row;
  }

  private release(owner: number): void {
    this.spare.push(this.rowOf[owner] as Float64Array);
    this.rowOf[owner] = undefined;
  }
}
