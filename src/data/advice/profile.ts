/** The plain facts about a column of numbers from which advisers start. */

import type { Column } from "../table.js";
import { distinctOf, numbersOf, summaryOf } from "../values.js";

export interface Profile {
  /** The distinct values in rising order, and how many rows have each. */
  distinct: Float64Array;
  counts: Int32Array;
  present: number;
  least: number;
  most: number;
}

export type Numbers = Column & { type: "number" };

export function isNumbers(column: Column): column is Numbers {
  return column.type === "number";
}

export function isWhole(column: Column): column is Numbers {
  return isNumbers(column) && (!column.written || column.areLabels === true) && summaryOf(column).isWhole;
}

const known = new WeakMap<Numbers["values"], Profile>();

export function profileOf(column: Numbers): Profile {
  const profile = known.get(column.values) ?? tallied(numbersOf(column));
  known.set(column.values, profile);
  return profile;
}

function tallied(values: Float64Array): Profile {
  // Gaps sort last.
  const sorted = values.toSorted();
  const counts: number[] = [];
  let present = 0;
  for (; present < sorted.length && !Number.isNaN(sorted[present]); present++) {
    if (counts.length > 0 && sorted[present] === sorted[counts.length - 1]) counts[counts.length - 1]++;
    else sorted[counts.push(1) - 1] = sorted[present];
  }
  const distinct = sorted.slice(0, counts.length);
  return {
    distinct,
    counts: Int32Array.from(counts),
    present,
    least: distinct[0],
    most: distinct[distinct.length - 1],
  };
}

/** Whether the values are whole numbers in a row, with none left out. */
export function isConsecutive({ distinct, least, most }: Profile): boolean {
  return most - least + 1 === distinct.length;
}

export function areYears({ least, most }: Profile): boolean {
  return least >= 1800 && most <= 2100;
}

/** Each row's number or the index of its level, and NaN for a gap. */
export function cellsOf(column: Column): Float64Array {
  if (column.type !== "text") return numbersOf(column);
  return Float64Array.from(column.codes, (code) => (code < 0 ? Number.NaN : code));
}

/** How many different values a column has, counted no further than one past `most`. */
export function countDistinct(column: Column, most: number): number {
  if (column.type === "text") return column.levels.length;
  return distinctOf(column, most).size;
}

/** Whether the column has one value for each value of `unit`. */
export function isConstantWithin(column: Column, unit: Column): boolean {
  const [cells, units] = [cellsOf(column), cellsOf(unit)];
  const seen = new Map<number, number>();
  return units.every((label, row) => {
    if (Number.isNaN(label) || Number.isNaN(cells[row])) return true;
    if (!seen.has(label)) seen.set(label, cells[row]);
    return seen.get(label) === cells[row];
  });
}

/** In either direction. */
export function isSorted(values: Float64Array): boolean {
  return [1, -1].some((sign) => values.every((value, row) => row === 0 || !(sign * (value - values[row - 1]) < 0)));
}
