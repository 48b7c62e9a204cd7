/** A regression's design matrix on some rows, in the kernels' memory. Rows are padded with zeros to a multiple of 8. */
import type { Table } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import { ColumnMatrix, type Columns } from "../../math/kernels/column-matrix.js";
import { StackedColumns } from "../../math/kernels/stacked-columns.js";
import { paddedLength } from "../families/likelihood.js";
import { cellReader } from "../terms/terms-of.js";
import type { Layout } from "./layout.js";

export class Design {
  readonly rows: number;
  /** Each term's columns, once. */
  readonly matrix: ColumnMatrix;
  /** Those of all the predictors, numbered as in the layout. */
  readonly columns: Columns;

  /** Threads may share the cells of a design that `isFixed`. */
  constructor(layout: Layout, table: Table, rows: Int32Array, arena: Arena, isFixed: boolean = true) {
    const { mains, further, predictors, firstVariable, firstColumn, termOf } = layout;
    const firstOf = (variable: number): number => firstColumn[firstVariable + variable] / predictors;
    const stored = firstOf(mains.length);
    const write = (column: number, out: Float64Array): void => {
      const variable = termOf[column * predictors] - firstVariable;
      const parentColumn = (parent: number, place: number): Float64Array => this.column(firstOf(parent) + place);
      further[variable - mains.length].write(parentColumn, column - firstOf(variable), out);
    };
    const height = paddedLength(rows.length);
    const fill = (all: Float64Array): void => {
      const columnAt = (column: number): Float64Array => all.subarray(column * height, column * height + rows.length);
      const cellsOf = cellReader(layout.inputs, table, rows);
      if (firstVariable > 0) columnAt(0).fill(1);
      mains.forEach((term, variable) => {
        const own = cellsOf(variable);
        for (let place = 0; place < term.width; place++) term.write(own, place, columnAt(firstOf(variable) + place));
      });
    };
    const cells = isFixed ? arena.common("design", height * stored, fill) : arena.doubles(height * stored);
    if (!isFixed) fill(cells);
    this.rows = rows.length;
    this.matrix = new ColumnMatrix(arena, height, stored, { count: layout.width / predictors - stored, write }, cells);
    this.columns = this.matrix;
    if (layout.linearPredictors === 1) return;
    const sourceOf = termOf.map((_, column) => Math.floor(column / predictors));
    const predictorOf = termOf.map((term, column) => layout.predictorOf[term] + (column % predictors));
    this.columns = new StackedColumns(arena, this.matrix, layout.linearPredictors, sourceOf, predictorOf);
  }

  /** A column of `matrix`, without its padding. */
  column(column: number): Float64Array {
    return this.matrix.column(column).subarray(0, this.rows);
  }
}
