/**
 * Averages over the gaps in a row to predict. Each draw is given its own values for them, by Gibbs steps on the row's other
 * predictors under that draw's regressions. The row's response has no part in it.
 */
import { valuesOn } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import type { ColumnMatrix } from "../../math/kernels/column-matrix.js";
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import type { Layout } from "../design/layout.js";
import { type ColumnModel, columnModelsOf, type Sheet } from "../gaps/column-model.js";
import { JointDraw } from "../gaps/joint-draw.js";
import { TouchedTerms } from "../gaps/touched-terms.js";
import type { RegressionInputs } from "../regression-outline.js";
import { normalScores } from "./new-groups.js";

/** By modelled column, the cells of some rows. */
export type Cells = Float64Array[];

/** What is needed of a draw. */
interface Drawn {
  columns: number[];
  slopes: number[][];
  gapParameters: Float64Array;
}

/** Gives a row's linear predictors if every draw had the values that one of them has in the gaps. */
export type WithGapsOf = (draw: number) => Float64Array[];

const SETTLING_SWEEPS = 20;

/** Nothing, unless the regression models its gaps and these rows have some. */
export function gappyCellsOn(inputs: RegressionInputs, table: Table, rows: Int32Array): Cells | undefined {
  const find = columnFinder(table);
  const fields = inputs.modelledColumns?.map(({ variables }) => inputs.encoding.terms[variables[0]]);
  const cells = fields?.map((field) => valuesOn(field, find(field.name, "data"), rows));
  return cells?.some((column) => column.some(Number.isNaN)) ? cells : undefined;
}

export class RowGaps {
  private readonly columns: ColumnModel[];
  private readonly sheet: Sheet;
  /** For each of the design's columns that is in some draw: its slopes, by linear predictor and then by draw. */
  private readonly slopes: Map<number, Float64Array[]> = new Map();
  /** For a row's first gap, its second, and so on: standard normal values that are spread evenly over the draws. */
  private readonly scores: Float64Array[] = [];
  private readonly quantiles: number[];

  /** `matrix` has the rows of `cells`, with their gaps filled. A row that lacks a level and more has so many `sweeps` a draw. */
  constructor(
    private readonly layout: Layout,
    private readonly matrix: ColumnMatrix,
    private readonly cells: Cells,
    private readonly draws: Drawn[],
    private readonly sweeps: number,
  ) {
    const { columns, width } = columnModelsOf(layout.inputs);
    this.columns = columns;
    const [z, residuals] = [new Float64Array(width).fill(1), new Float64Array(width)];
    this.sheet = { z, residuals, height: 1, parameters: draws[0].gapParameters };
    this.quantiles = [...normalScores(draws.length, 1)[0]];
    for (const [draw, each] of draws.entries()) {
      each.columns.forEach((column, i) => {
        const byPredictor = this.slopes.get(column) ?? each.slopes.map(() => new Float64Array(draws.length));
        this.slopes.set(column, byPredictor);
        for (let p = 0; p < byPredictor.length; p++) byPredictor[p][draw] = each.slopes[p][i];
      });
    }
  }

  /** Moves a row's linear predictors from the filled values to each draw's own. It returns nothing if no gap matters. */
  addTo(eta: Float64Array[], place: number): WithGapsOf | undefined {
    const gappy = this.columns.filter((_, column) => Number.isNaN(this.cells[column][place]));
    if (gappy.length === 0) return undefined;
    const touched = new TouchedTerms(
      this.layout,
      gappy.flatMap(({ variables }) => variables),
    );
    const wanted = touched.variables.filter((variable) => this.slopes.has(touched.firstColumnOf(variable)));
    if (wanted.length === 0) return undefined;
    const drawn = this.drawCells(gappy, place);
    const add = (out: Float64Array[], cells: Float64Array[], sign: number): Float64Array[] => {
      const [{ length }, filledIn] = [cells[0], (column: number): number => this.matrix.column(column)[place]];
      const cellsOf = (variable: number): Float64Array | undefined =>
        cells[gappy.findIndex(({ variables }) => variables.includes(variable))];
      const unchanged = (column: number): Float64Array => new Float64Array(length).fill(filledIn(column));
      touched.forEachColumn(wanted, length, cellsOf, unchanged, (_, column, values) => {
        const [filled, stride] = [filledIn(column), length > 1 ? 1 : 0];
        this.slopes.get(column)?.forEach((slopes, p) => {
          const own = out[p];
          for (let draw = 0; draw < own.length; draw++)
            own[draw] += sign * slopes[draw] * (values[stride * draw] - filled);
        });
      });
      return out;
    };
    add(eta, drawn, 1);
    const copyOf = (all: Float64Array[]): Float64Array[] => all.map((each) => each.slice());
    let asFilled: Float64Array[] | undefined;
    return (draw: number): Float64Array[] => {
      asFilled ??= add(copyOf(eta), drawn, -1);
      const cells = drawn.map((each) => each.subarray(draw, draw + 1));
      return add(copyOf(asFilled), cells, 1);
    };
  }

  /** By gap and then by draw. Every row has the same random numbers, so its answer does not depend on the others. */
  private drawCells(gappy: ColumnModel[], place: number): Float64Array[] {
    const { sheet, draws, scores, cells } = this;
    const [{ fills }, random] = [this.layout.inputs.encoding, new Random("gaps")];
    this.columns.forEach((column, i) => {
      const cell = Number.isNaN(cells[i][place]) ? fills[column.variables[0]] : cells[i][place];
      column.put(sheet, 0, column.fromCell(cell));
    });
    while (scores.length < gappy.length)
      scores.push(Float64Array.from(new Random("gap", scores.length).shuffle([...this.quantiles])));
    const drawn = range(gappy.length).map(() => new Float64Array(draws.length));
    const [numbers, factors] = [gappy.filter(({ levels }) => levels === 0), gappy.filter(({ levels }) => levels > 0)];
    const together = new JointDraw(numbers);
    const neighbours = [...new Set(gappy.flatMap((column) => column.neighbours))];
    for (let draw = 0; draw < draws.length; draw++) {
      sheet.parameters = draws[draw].gapParameters;
      for (const column of neighbours) column.refresh(sheet, 0);
      const sweeps = draw === 0 ? SETTLING_SWEEPS : factors.length > 0 && gappy.length > 1 ? this.sweeps : 1;
      for (let left = sweeps; left > 0; left--) {
        const scoreOf = (gap: number): number => (left > 1 ? random.normal() : scores[gap][draw]);
        if (numbers.length > 0) together.redraw(sheet, 0, scoreOf, random);
        for (let i = 0; i < factors.length; i++) factors[i].redraw(sheet, 0, scoreOf(numbers.length + i), random);
      }
      for (let gap = 0; gap < gappy.length; gap++) drawn[gap][draw] = gappy[gap].toCell(gappy[gap].get(sheet, 0));
    }
    return drawn;
  }
}
