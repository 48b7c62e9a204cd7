/**
 * The design Z of random effects, in which a row has cells only in its own group's columns: a 1, and then its values of
 * the given columns. A vector by row comes from an Arena, and holds one padded predictor after another. A vector by group
 * may be anywhere, and runs through the groups, then the predictors, and then the columns.
 */
import type { Arena } from "./arena.js";
import { type Address, kernels, NONE } from "./kernels.js";

export class GroupMatrix {
  private readonly groupOf: Int32Array;
  private readonly columns: Address[];
  /** A copy of a vector by group, where kernels can reach it, and the part of that for one column. */
  private readonly staged: Float64Array;
  private readonly blocks: Float64Array;

  constructor(
    groupOf: Int32Array,
    columns: Float64Array[],
    private readonly shape: { groups: number; predictors: number; height: number },
    arena: Arena,
  ) {
    const copyOf = (column: Float64Array): Address => {
      const copy = arena.doubles(column.length);
      copy.set(column);
      return copy.byteOffset;
    };
    this.groupOf = arena.integers(groupOf.length);
    this.groupOf.set(groupOf);
    this.columns = [NONE, ...columns.map(copyOf)];
    this.staged = arena.doubles(this.columns.length * shape.predictors * shape.groups);
    this.blocks = this.staged.subarray(0, shape.predictors * shape.groups);
  }

  /** out += scale Z u */
  addTo(out: Float64Array, u: Float64Array, scale: number): void {
    const { groupOf, columns, staged } = this;
    const { groups, predictors, height } = this.shape;
    staged.set(u.length > staged.length ? u.subarray(0, staged.length) : u);
    for (let p = 0; p < predictors; p++) {
      for (let a = 0; a < columns.length; a++) {
        const [to, from] = [out.byteOffset + 8 * p * height, staged.byteOffset + 8 * (a * predictors + p) * groups];
        kernels.addByGroup(to, from, groupOf.byteOffset, columns[a], scale, groupOf.length);
      }
    }
  }

  /** Writes Σ x zₐ z_b over each group's rows, for b ≤ a, into `out` from `start` on. */
  sumInto(out: Float64Array, start: number, x: Float64Array, a: number, b: number): void {
    const { groupOf, columns, blocks } = this;
    const { groups, predictors, height } = this.shape;
    blocks.fill(0);
    for (let p = 0; p < predictors; p++) {
      const [to, from] = [blocks.byteOffset + 8 * p * groups, x.byteOffset + 8 * p * height];
      kernels.sumByGroup(to, from, groupOf.byteOffset, columns[a], columns[b], groupOf.length);
    }
    out.set(blocks, start);
  }
}
