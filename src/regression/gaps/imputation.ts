/** One chain's values in the gaps, with the parameters of their columns' regressions, and the design that they make. */
import { valuesOn } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import { ColumnMatrix } from "../../math/kernels/column-matrix.js";
import { range } from "../../math/statistics.js";
import { Design } from "../design/design.js";
import type { Layout } from "../design/layout.js";
import { paddedLength } from "../families/likelihood.js";
import { type ColumnModel, columnModelsOf, type Sheet } from "./column-model.js";
import { TouchedTerms } from "./touched-terms.js";

/** A column's gaps, whose values lie in the state from `first` on. */
export interface GappyColumn {
  readonly model: ColumnModel;
  readonly rows: Int32Array;
  readonly first: number;
  readonly touched: TouchedTerms;
}

export class Imputation {
  /** The sheet and the design are caches of this. The sheet's residuals are made afresh in each iteration. */
  readonly state: { values: Float64Array; parameters: Float64Array };
  readonly design: Design;
  readonly sheet: Sheet;
  /** The sheet's columns, for the kernels. */
  readonly matrix: ColumnMatrix;
  readonly columns: GappyColumn[] = [];

  /** Each gap starts at its column's mean or commonest level. */
  constructor(
    private readonly layout: Layout,
    table: Table,
    rows: Int32Array,
    arena: Arena,
  ) {
    const [models, height, find] = [columnModelsOf(layout.inputs), paddedLength(rows.length), columnFinder(table)];
    const [z, parameters] = [arena.doubles(height * models.width), new Float64Array(models.parameters)];
    this.design = new Design(layout, table, rows, arena, false);
    this.sheet = { z: z.fill(1, 0, rows.length), residuals: arena.doubles(z.length), height, parameters };
    this.matrix = new ColumnMatrix(arena, height, models.width, undefined, z);
    const values: number[] = [];
    for (const model of models.columns) {
      const cells = valuesOn(model.field, find(model.field.name, "data"), rows);
      const fill = model.fromCell(layout.inputs.encoding.fills[model.variables[0]]);
      for (let row = 0; row < cells.length; row++)
        model.put(this.sheet, row, Number.isNaN(cells[row]) ? fill : model.fromCell(cells[row]));
      if (model.gaps === 0) continue;
      const gaps = Int32Array.from(range(rows.length).filter((row) => Number.isNaN(cells[row])));
      this.columns.push({
        model,
        rows: gaps,
        first: values.length,
        touched: new TouchedTerms(layout, model.variables),
      });
      for (const _ of gaps) values.push(fill);
      if (model.levels === 0) parameters[model.at + model.inputs.length] = 1;
    }
    this.state = { values: Float64Array.from(values), parameters };
    this.restored();
  }

  valuesIn({ first, rows }: GappyColumn): Float64Array {
    return this.state.values.subarray(first, first + rows.length);
  }

  /** Brings the sheet and the design into line with a column's values. */
  write(column: GappyColumn): void {
    const { model, rows, touched } = column;
    const [values, { matrix }, { mains }] = [this.valuesIn(column), this.design, this.layout];
    const [cells, written] = [new Float64Array(rows.length), new Float64Array(rows.length)];
    for (let i = 0; i < rows.length; i++) {
      model.put(this.sheet, rows[i], values[i]);
      cells[i] = model.toCell(values[i]);
    }
    for (const variable of touched.variables) {
      const first = touched.firstColumnOf(variable);
      for (let place = 0; place < this.layout.variables[variable].width; place++) {
        if (variable >= mains.length) {
          matrix.renew(first + place);
          continue;
        }
        const out = matrix.column(first + place);
        mains[variable].write(cells, place, written);
        for (let i = 0; i < rows.length; i++) out[rows[i]] = written[i];
      }
    }
  }

  restored(): boolean {
    for (const column of this.columns) this.write(column);
    return true;
  }

  /** Trades positions. */
  exchange(other: Imputation): void {
    for (const key of ["values", "parameters"] as const) {
      const mine = this.state[key].slice();
      this.state[key].set(other.state[key]);
      other.state[key].set(mine);
    }
    for (const each of [this, other]) each.restored();
  }
}
