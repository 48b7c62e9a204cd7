/** The rows on which a fit is checked, with the table's columns on them, whether or not the model uses those. */
import type { Column, Table } from "../../../data/table.js";
import type { Arena } from "../../../math/kernels/arena.js";
import { Random } from "../../../math/random.js";
import { RegressionModel } from "../../regression-model.js";
import type { RegressionOutline } from "../../regression-outline.js";

const MOST_ROWS = 2000;
/** Neighbours are taken together, so that a tall table's groups and series keep several rows each. */
const STRETCH = 25;
const MOST_CELLS = 2 ** 20;
/** Of the columns that are no predictors. */
const MOST_OTHERS = 50;

export interface SampledColumn extends Pick<Column, "name" | "type" | "amendments"> {
  /** Numbers, or the places of levels. A gap is NaN. */
  values: Float64Array;
  levels?: string[];
  /** Its least number in the whole table. */
  least: number;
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

function sampled(column: Column, rows: Int32Array): SampledColumn {
  const { name, type, amendments } = column;
  if (column.type === "text") {
    const values = new Float64Array(rows).map((row) => (column.codes[row] < 0 ? Number.NaN : column.codes[row]));
    return { name, type, amendments, values, levels: column.levels, least: Number.NaN };
  }
  let least = Number.POSITIVE_INFINITY;
  for (let row = 0, { values } = column; row < values.length; row++) if (values[row] < least) least = values[row];
  return { name, type, amendments, values: picked(column.values, rows), least };
}

/** A model that keeps what its checks need of the table, which a running job lets go. */
export class CheckableModel extends RegressionModel {
  /** Among the model's own rows. */
  readonly places: Int32Array;
  readonly sampledColumns: Map<string, SampledColumn>;
  private readonly skipped: number[];

  constructor(outline: RegressionOutline, table: Table, arena: Arena) {
    super(outline, table, arena);
    this.places = sampleOf(outline.rows.length);
    this.skipped = table.skipped?.toSorted((a, b) => a - b) ?? [];
    const rows = this.places.map((place) => outline.rows[place]);
    const used = new Set(outline.encoding.terms.map(({ name }) => name));
    const kept = [
      ...table.columns.filter(({ name }) => !used.has(name)).slice(0, MOST_OTHERS),
      ...table.columns.filter(({ name }) => used.has(name)).slice(0, MOST_CELLS / rows.length),
    ];
    this.sampledColumns = new Map(kept.map((column) => [column.name, sampled(column, rows)]));
  }

  /** Of a sampled row, counted from 1 over the file's rows of data. */
  rowNumber(sampledRow: number): number {
    const row = this.outline.rows[this.places[sampledRow]] + 1;
    return this.skipped.reduce((number, skipped) => number + Number(skipped <= number), row);
  }
}
