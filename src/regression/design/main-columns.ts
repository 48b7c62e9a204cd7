/** The design's columns for the intercept and the table's variables, as doubles or as codes, which give the same bits. */
import { fieldIn } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import { codesOn, type Holder, numbersOn, type Span, spanOf } from "../../data/values.js";
import { type ColumnWriter, MOST_CODES } from "../../math/kernels/coded-columns.js";
import type { Layout } from "./layout.js";

/** In the design's matrix, which has each column once however many linear predictors it is in. */
export function firstColumnOf({ firstColumn, firstVariable, predictors }: Layout, variable: number): number {
  return firstColumn[firstVariable + variable] / predictors;
}

/** -1 for the intercept's column. */
export function variableOf({ termOf, firstVariable, predictors }: Layout, column: number): number {
  return termOf[column * predictors] - firstVariable;
}

export class MainColumns implements ColumnWriter {
  readonly count: number;
  /** The cells of the variable that was read last, which has more columns to come if it is a factor. */
  private last: { variable: number; source: Holder; cells?: Float64Array } | undefined;
  private readonly room: Float64Array;
  private readonly find: ReturnType<typeof columnFinder>;

  constructor(
    private readonly layout: Layout,
    table: Table,
    private readonly rows: Int32Array,
  ) {
    this.count = firstColumnOf(layout, layout.mains.length);
    this.room = new Float64Array(rows.length);
    this.find = columnFinder(table);
  }

  /** For each column, how many codes it needs, counting one for a gap; or 0 if it cannot be coded. */
  codeCounts(): Uint8Array {
    const counts = new Uint8Array(this.count).fill(1, 0, this.layout.firstVariable);
    for (let variable = 0; variable < this.layout.mains.length; variable++) {
      const needed = 1 + (this.spanOf(variable)?.count ?? MOST_CODES);
      if (needed <= MOST_CODES)
        counts.fill(needed, firstColumnOf(this.layout, variable), firstColumnOf(this.layout, variable + 1));
    }
    return counts;
  }

  writePlain(column: number, out: Float64Array): void {
    const variable = variableOf(this.layout, column);
    if (variable < 0) return void out.fill(1);
    const read = this.read(variable);
    read.cells ??= numbersOn(read.source, this.rows, this.layout.inputs.encoding.fills[variable], this.room);
    this.layout.mains[variable].write(read.cells, column - firstColumnOf(this.layout, variable), out);
  }

  writeCoded(column: number, table: Float64Array, codes: Uint8Array): void {
    const variable = variableOf(this.layout, column);
    if (variable < 0) return void table.fill(1);
    const span = this.spanOf(variable) as Span;
    const cells = new Float64Array(table.length);
    for (let code = 0; code < span.count; code++) cells[code] = span.least + code;
    cells[span.count] = this.layout.inputs.encoding.fills[variable];
    this.layout.mains[variable].write(cells, column - firstColumnOf(this.layout, variable), table);
    codesOn(this.read(variable).source, this.rows, span, codes);
  }

  private spanOf(variable: number): Span | undefined {
    return spanOf(this.read(variable).source);
  }

  private read(variable: number): NonNullable<MainColumns["last"]> {
    if (this.last?.variable === variable) return this.last;
    const field = this.layout.inputs.encoding.terms[variable];
    this.last = { variable, source: fieldIn(field, this.find(field.name, "data")) };
    return this.last;
  }
}
