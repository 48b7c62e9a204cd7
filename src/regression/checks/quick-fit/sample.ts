/** The rows on which a fit is checked, with the table's columns on them, whether or not the model uses those. */

import type { Column, Table } from "../../../data/table.js";
import { numbersOn, summaryOf } from "../../../data/values.js";
import type { Arena } from "../../../math/kernels/arena.js";
import { Random } from "../../../math/random.js";
import { RegressionModel } from "../../regression-model.js";
import type { RegressionOutline } from "../../regression-outline.js";

const MOST_ROWS = 2000;
/** Neighbours are taken together, so that a tall table's groups and series keep several rows each. */
const STRETCH = 25;
const MOST_SORTED = 200;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const LEAST_COMPLETE = 0.5;
/** Of the table's columns that are kept: those that are no predictors, and those that are. */
const MOST_KEPT = { others: 50, predictors: 150 };

export interface SampledColumn extends Pick<Column, "name" | "type" | "amendments"> {
  /** Numbers, or the places of levels. A gap is NaN. */
  values: Float64Array;
  levels?: string[];
  /** Its least number in the whole table. */
  least: number;
}

/** Some of a model's rows, by their places among its own, and the table's columns on them. */
export interface Sample {
  places: Int32Array;
  columns: Map<string, SampledColumn>;
}

/** All the places below `count`, or a stretch at random from each of some equal parts of them. */
export function sampleOf(count: number): Int32Array {
  if (count <= MOST_ROWS) return Int32Array.from({ length: count }, (_, place) => place);
  const [random, parts, places] = [new Random("checks"), MOST_ROWS / STRETCH, new Int32Array(MOST_ROWS)];
  for (let part = 0; part < parts; part++) {
    const [start, end] = [part, part + 1].map((each) => Math.floor((each * count) / parts));
    const first = start + random.below(end - start - STRETCH + 1);
    for (let i = 0; i < STRETCH; i++) places[part * STRETCH + i] = first + i;
  }
  return places;
}

export function picked(values: Float64Array, places: Int32Array): Float64Array {
  const out = new Float64Array(places.length);
  for (let i = 0; i < out.length; i++) out[i] = values[places[i]];
  return out;
}

/** Enough of the values, in order, to place knots and thirds. */
export function someInOrder(values: Float64Array): Float64Array {
  if (values.length <= MOST_SORTED) return values.toSorted();
  const some = new Float64Array(MOST_SORTED);
  // Steps of the golden ratio keep in step with no design.
  for (let i = 0; i < some.length; i++) some[i] = values[Math.floor(((i * GOLDEN) % 1) * values.length)];
  return some.sort();
}

function sampled(column: Column, rows: Int32Array): SampledColumn {
  const { name, type, amendments } = column;
  if (column.type === "text") {
    const values = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) values[i] = column.codes[rows[i]] < 0 ? Number.NaN : column.codes[rows[i]];
    return { name, type, amendments, values, levels: column.levels, least: Number.NaN };
  }
  return { name, type, amendments, values: numbersOn(column, rows), least: summaryOf(column).least };
}

/** A model that keeps what its checks need of the table, which a running job lets go. */
export class CheckableModel extends RegressionModel {
  private readonly sample: Sample;
  private readonly skipped: number[];

  constructor(outline: RegressionOutline, table: Table, arena: Arena) {
    super(outline, table, arena);
    this.skipped = table.skipped?.toSorted((a, b) => a - b) ?? [];
    const places = sampleOf(outline.rows.length);
    const rows = places.map((place) => outline.rows[place]);
    const used = new Set(outline.encoding.terms.map(({ name }) => name));
    const predictors = table.columns.filter(({ name }) => used.has(name));
    // The design holds a plain column of numbers well enough, so the others come first.
    const isPlain = ({ type, amendments }: Column): boolean => type === "number" && !amendments;
    const kept = new Set([
      ...table.columns.filter(({ name }) => !used.has(name)).slice(0, MOST_KEPT.others),
      ...[...predictors.filter((each) => !isPlain(each)), ...predictors.filter(isPlain)].slice(0, MOST_KEPT.predictors),
    ]);
    const columns = table.columns.filter((column) => kept.has(column)).map((column) => sampled(column, rows));
    this.sample = { places, columns: new Map(columns.map((column) => [column.name, column])) };
  }

  /**
   * The rows that have a value for each of the `variables` whose gaps are drawn. The design has means there, which a check
   * would take for misfit. There is none if too few rows are left.
   */
  sampleFor(variables: number[]): Sample | undefined {
    const { places, columns } = this.sample;
    const { modelledColumns = [], encoding } = this.outline;
    const gappy = modelledColumns
      .filter((each) => each.gaps > 0 && each.variables.some((variable) => variables.includes(variable)))
      .map((each) => columns.get(encoding.terms[each.variables[0]].name)?.values);
    if (gappy.length === 0) return this.sample;
    const rows = Int32Array.from(places.keys()).filter((row) =>
      gappy.every((values) => values && !Number.isNaN(values[row])),
    );
    if (rows.length < LEAST_COMPLETE * places.length) return undefined;
    return {
      places: rows.map((row) => places[row]),
      columns: new Map(
        [...columns].map(([name, column]) => [name, { ...column, values: picked(column.values, rows) }]),
      ),
    };
  }

  /** The table's column of a variable of η. One that was not kept is read back from the design, unless it is a factor. */
  columnOf(variable: number, { places, columns }: Sample): SampledColumn | undefined {
    const [term, { terms, centres, scales }] = [this.mains[variable], this.outline.encoding];
    if (!term || term.predictor) return undefined;
    const { name } = term;
    if (columns.has(name) || terms[variable].levels) return columns.get(name);
    const place = this.firstColumn[this.firstVariable + variable] / this.predictors;
    const [cells, { centre, scale }, at] = [
      this.design.column(place),
      term.standardiser(0),
      place - this.firstVariable,
    ];
    const original = (cell: number): number => centres[at] + (scales[at] * (cell - centre)) / scale;
    // Rounding must not make a least value of 0 positive.
    const least = original(summaryOf({ values: cells }).least) - 1e-9 * scales[at];
    return { name, type: "number", values: picked(cells, places).map(original), least };
  }

  /** Of one of the model's rows, counted from 1 over the file's rows of data. */
  rowNumber(place: number): number {
    return this.skipped.reduce((number, skipped) => number + Number(skipped <= number), this.outline.rows[place] + 1);
  }
}
