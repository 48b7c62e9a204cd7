/** Quick least-squares fits on a sample of the rows, by which advisers weigh what the values say. */

import { Random } from "../../math/random.js";
import { innerProduct, range, sumOfSquares } from "../../math/statistics.js";
import type { Column } from "../table.js";
import { numbersOn } from "../values.js";
import { cellsOf } from "./profile.js";

const MOST_ROWS = 2000;
const MOST_COLUMNS = 30;
const MOST_LEVELS = 30;
const ROWS_PER_COLUMN = 4;

/** A residual sum of squares, and the number of columns that left it. */
export interface Fit {
  misfit: number;
  rank: number;
}

/** An orthonormal basis, by modified Gram-Schmidt. */
export class Span {
  private constructor(private readonly basis: Float64Array[]) {}

  static of(columns: Float64Array[]): Span {
    return new Span([]).with(columns);
  }

  get rank(): number {
    return this.basis.length;
  }

  with(columns: Float64Array[]): Span {
    const wider = new Span([...this.basis]);
    for (const column of columns) {
      const rest = wider.residuals(column);
      const length = Math.sqrt(sumOfSquares(rest));
      if (length > 1e-7 * Math.sqrt(sumOfSquares(column))) wider.basis.push(rest.map((value) => value / length));
    }
    return wider;
  }

  residuals(y: Float64Array): Float64Array {
    const rest = y.slice();
    for (const direction of this.basis) {
      const along = innerProduct(direction, rest);
      for (let i = 0; i < rest.length; i++) rest[i] -= along * direction[i];
    }
    return rest;
  }

  fit(y: Float64Array): Fit {
    return { misfit: sumOfSquares(this.residuals(y)), rank: this.rank };
  }
}

export class Probe {
  readonly rows: Int32Array;
  /** The response, or for classes whether a row is in the commonest. */
  readonly y: Float64Array;
  /** The response's ranks, which no outlier can sway. */
  readonly ranks: Float64Array;
  /** The predictors that go with the response most, as far as the rows can bear them. */
  private readonly terms: { column: Column; design: Float64Array[] }[] = [];

  constructor(response: Column, predictors: Column[], isFactor: (column: Column) => boolean) {
    const cells = cellsOf(response);
    this.rows = sampled(Int32Array.from(cells.keys()).filter((row) => !Number.isNaN(cells[row])));
    this.y = response.type === "text" ? (this.indicators(response)[0] ?? this.on(response)) : this.on(response);
    this.ranks = centre(ranksOf(this.y));
    const designOf = (column: Column): Float64Array[] =>
      isFactor(column) ? this.indicators(column).slice(1).map(centre) : [this.filled(column)];
    const strength = (x: Float64Array): number => innerProduct(x, this.ranks) ** 2 / sumOfSquares(x) || 0;
    const scratch = new Float64Array(this.rows.length);
    const strengthOf = (column: Column): number =>
      column.type === "text" || isFactor(column)
        ? Math.max(0, ...designOf(column).map(strength))
        : explainedBy(numbersOn(column, this.rows, Number.NaN, scratch), this.ranks);
    const ranked = predictors
      .filter((column) => column.type !== "text" || (!column.fault && column.levels.length <= MOST_LEVELS))
      .map((column) => ({ column, strength: strengthOf(column) }))
      .sort((a, b) => b.strength - a.strength);
    let room = Math.min(MOST_COLUMNS, this.rows.length / ROWS_PER_COLUMN);
    for (const { column } of ranked.slice(0, MOST_COLUMNS)) {
      const design = designOf(column);
      if (design.length > room) continue;
      this.terms.push({ column, design });
      room -= design.length;
    }
  }

  on(column: Column): Float64Array {
    const { rows } = this;
    if (column.type !== "text") return numbersOn(column, rows);
    const values = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) values[i] = column.codes[rows[i]] < 0 ? Number.NaN : column.codes[rows[i]];
    return values;
  }

  /** Centred, with gaps at the mean. */
  filled(column: Column): Float64Array {
    return centre(this.on(column));
  }

  /** The same for its logarithm, of which a value that has none is a gap. */
  logarithm(column: Column): Float64Array {
    return centre(this.on(column).map((value) => (value > 0 ? Math.log(value) : Number.NaN)));
  }

  /** The predictors that the design holds, the strongest first. */
  get columns(): Column[] {
    return this.terms.map(({ column }) => column);
  }

  /** One for each value, the commonest first. */
  indicators(column: Column): Float64Array[] {
    const values = this.on(column);
    const counts = new Map<number, number>();
    for (const value of values) if (!Number.isNaN(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
    const levels = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_LEVELS);
    return levels.map(([level]) => values.map((value) => Number(value === level)));
  }

  /** The intercept and the predictors' columns. */
  design(...without: Column[]): Float64Array[] {
    const kept = this.terms.filter(({ column }) => !without.includes(column));
    return [new Float64Array(this.rows.length).fill(1), ...kept.flatMap(({ design }) => design)];
  }

  /** How surely a wider fit explains more, as a normal deviate. */
  evidence(narrow: Fit, wide: Fit): number {
    const [added, left] = [wide.rank - narrow.rank, this.rows.length - wide.rank];
    if (added < 1 || left < 4) return 0;
    const ratio = (narrow.misfit - wide.misfit) / added / (Math.max(wide.misfit, 1e-12 * narrow.misfit) / left);
    return paulsonDeviate(ratio, added, left);
  }
}

/** Paulson's (1942) approximation to the F test: z = ((1 − b) ∛F − (1 − a)) / √(a + b ∛F²), with a = 2 / 9ν₁ and b = 2 / 9ν₂. */
export function paulsonDeviate(ratio: number, numerator: number, denominator: number): number {
  if (numerator < 1 || denominator < 1) return 0;
  const [root, a, b] = [Math.cbrt(ratio), 2 / (9 * numerator), 2 / (9 * denominator)];
  return ((1 - b) * root - (1 - a)) / Math.sqrt(a + b * root ** 2) || 0;
}

/** The same rows on every run. They are drawn, since a stride could keep step with a design. */
function sampled(rows: Int32Array): Int32Array {
  if (rows.length <= MOST_ROWS) return rows;
  const random = new Random("probe");
  let wanted = MOST_ROWS;
  return rows.filter((_, at) => random.uniform() * (rows.length - at) < wanted && wanted-- > 0);
}

/** Tied values share the mean of their ranks. */
function ranksOf(values: Float64Array): Float64Array {
  const order = range(values.length).sort((a, b) => values[a] - values[b]);
  const ranks = new Float64Array(values.length);
  for (let start = 0, end = 0; start < order.length; start = end) {
    while (end < order.length && values[order[end]] === values[order[start]]) end++;
    for (const row of order.slice(start, end)) ranks[row] = (start + end - 1) / 2;
  }
  return ranks;
}

/** (xᵀy)² / xᵀx, for x centred and with its gaps at 0, in one pass. */
function explainedBy(x: Float64Array, y: Float64Array): number {
  const origin = x.find((value) => !Number.isNaN(value)) ?? 0;
  let count = 0;
  let ofX = 0;
  let ofY = 0;
  let squares = 0;
  let products = 0;
  for (let i = 0; i < x.length; i++) {
    const value = x[i] - origin;
    if (Number.isNaN(value)) continue;
    count++;
    ofX += value;
    ofY += y[i];
    squares += value * value;
    products += value * y[i];
  }
  return (products - (ofX * ofY) / count) ** 2 / (squares - (ofX * ofX) / count) || 0;
}

/** In place, with gaps at 0. */
function centre(values: Float64Array): Float64Array {
  let [total, count] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    total += values[i];
    count++;
  }
  for (let i = 0; i < values.length; i++) values[i] = values[i] - total / count || 0;
  return values;
}
