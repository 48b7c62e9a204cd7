/** A regression's design matrix on some rows, in the kernels' memory. Rows are padded with zeros to a multiple of 8. */
import type { Table } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import { CodedColumns } from "../../math/kernels/coded-columns.js";
import { ColumnMatrix, type Columns } from "../../math/kernels/column-matrix.js";
import { StackedColumns } from "../../math/kernels/stacked-columns.js";
import { paddedLength } from "../families/likelihood.js";
import type { Layout } from "./layout.js";
import { firstColumnOf, MainColumns, variableOf } from "./main-columns.js";

/** A design of so many columns and cells is coded, if most of its columns can be. A model then uses few of them at a time. */
const CODED_FROM = { columns: 1024, cells: 2 ** 20 };

type ParentColumn = (variable: number, place: number) => Float64Array;

export class Design {
  readonly rows: number;
  /** Each term's columns, once. */
  readonly matrix: ColumnMatrix;
  /** How many of those are the intercept's and the table's variables'. Curves and interactions follow. */
  readonly mainWidth: number;
  /** Those of all the predictors, numbered as in the layout. */
  readonly columns: Columns;

  /** Threads may share the cells of a design that `isFixed`. Any other is written out, so that its owner can change it. */
  constructor(layout: Layout, table: Table, rows: Int32Array, arena: Arena, isFixed: boolean = true) {
    const { predictors, termOf } = layout;
    const mains = new MainColumns(layout, table, rows);
    const isLarge = mains.count >= CODED_FROM.columns && mains.count * rows.length >= CODED_FROM.cells;
    const counts = isFixed && isLarge ? mains.codeCounts() : new Uint8Array(0);
    const isCoded = 2 * counts.filter(Boolean).length > mains.count;
    const height = paddedLength(rows.length);
    this.rows = rows.length;
    this.mainWidth = mains.count;
    this.matrix = isCoded
      ? codedMatrix(layout, arena, rows.length, new CodedColumns(arena, rows.length, height, counts, mains))
      : writtenMatrix(layout, arena, rows.length, writtenCells(mains, arena, rows.length, isFixed));
    this.columns = this.matrix;
    if (layout.linearPredictors === 1) return;
    const sourceOf = termOf.map((_, column) => Math.floor(column / predictors));
    const predictorOf = termOf.map((term, column) => layout.predictorOf[term] + (column % predictors));
    this.columns = new StackedColumns(arena, this.matrix, layout.linearPredictors, sourceOf, predictorOf);
  }

  /** A column of `matrix`, without its padding, for keeping. `matrix.column` never copies. */
  column(column: number): Float64Array {
    const values = this.matrix.column(column).subarray(0, this.rows);
    return column < this.matrix.stored ? values : values.slice();
  }
}

function writtenCells(mains: MainColumns, arena: Arena, rows: number, isFixed: boolean): Float64Array {
  const height = paddedLength(rows);
  const fill = (cells: Float64Array): Float64Array => {
    for (let column = 0; column < mains.count; column++)
      mains.writePlain(column, cells.subarray(column * height, column * height + rows));
    return cells;
  };
  return isFixed ? arena.common("design", height * mains.count, fill) : fill(arena.doubles(height * mains.count));
}

// Neither matrix may keep hold of the table, which a running job lets go.

function writtenMatrix(layout: Layout, arena: Arena, rows: number, cells: Float64Array): ColumnMatrix {
  const [height, stored] = [paddedLength(rows), firstColumnOf(layout, layout.mains.length)];
  const parentColumn: ParentColumn = (variable, place) => {
    const start = (firstColumnOf(layout, variable) + place) * height;
    return cells.subarray(start, start + rows);
  };
  const write = (column: number, out: Float64Array): void => writeFurther(layout, parentColumn, column, out);
  return new ColumnMatrix(arena, height, stored, { count: layout.width / layout.predictors - stored, write }, cells);
}

function codedMatrix(layout: Layout, arena: Arena, rows: number, coded: CodedColumns): ColumnMatrix {
  const [height, mainWidth] = [paddedLength(rows), firstColumnOf(layout, layout.mains.length)];
  const parents = [arena.doubles(height), arena.doubles(height)];
  // A further term has at most two parents.
  const parentColumn: ParentColumn = (variable, place) => {
    const [out] = parents.reverse();
    coded.write(firstColumnOf(layout, variable) + place, out);
    return out.subarray(0, rows);
  };
  const write = (column: number, out: Float64Array): void =>
    column < mainWidth ? coded.write(column, out) : writeFurther(layout, parentColumn, column, out);
  const product = (a: number, b: number): number => (Math.max(a, b) < mainWidth ? coded.product(a, b) : Number.NaN);
  const derived = { count: layout.width / layout.predictors, write, product, areCheap: layout.further.length === 0 };
  return new ColumnMatrix(arena, height, 0, derived);
}

function writeFurther(layout: Layout, parentColumn: ParentColumn, column: number, out: Float64Array): void {
  const variable = variableOf(layout, column);
  layout.further[variable - layout.mains.length].write(parentColumn, column - firstColumnOf(layout, variable), out);
}
