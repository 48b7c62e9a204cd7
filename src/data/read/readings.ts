/** Reads a column's texts under both decimal marks or both date orders, and says which one its cells favour. */

import { commonest } from "./commonest.js";
import { type DateOrder, readDate } from "./dates.js";
import type { Levels } from "./levels.js";
import { type DecimalMark, readNumber, unitOf } from "./numbers.js";

const DIGIT = /\p{Nd}/u;

export type Convention = DecimalMark | DateOrder;

export interface Reading {
  convention: Convention;
  /** The value of each level, and NaN where it has none under this convention. */
  values: Float64Array;
}

export interface Readings {
  type: "number" | "date";
  rivals: [Reading, Reading];
  /** The convention that reads more cells than its rival, if either does. */
  favoured?: Convention;
}

/** Nothing if no level is a number or a date. */
export function readLevels(column: Levels): Readings | undefined {
  const { levels, counts } = column;
  const cellsRead = ({ values }: Reading): number =>
    values.reduce((sum, value, level) => sum + (Number.isNaN(value) ? 0 : counts[level]), 0);
  const under = <Kind extends Convention>(convention: Kind, read: (text: string, by: Kind) => number): Reading => ({
    convention,
    values: Float64Array.from(levels, (text) => (DIGIT.test(text) ? read(text, convention) : Number.NaN)),
  });
  const weigh = (type: Readings["type"], rivals: Readings["rivals"]): Readings & { cells: number } => {
    const [first, second] = rivals.map(cellsRead);
    const favoured = first === second ? undefined : rivals[first > second ? 0 : 1].convention;
    return { type, rivals, favoured, cells: Math.max(first, second) };
  };

  const numbers = weigh("number", [
    inOneUnit(under(".", readNumber), column),
    inOneUnit(under(",", readNumber), column),
  ]);
  if (2 * numbers.cells > column.codes.length) return numbers;
  const dates = weigh("date", [under("dmy", readDate), under("mdy", readDate)]);
  if (dates.cells > numbers.cells) return dates;
  return numbers.cells > 0 ? numbers : undefined;
}

/** Dollars among euros, or one percentage among plain numbers, are not on the column's scale. */
function inOneUnit(reading: Reading, { levels, counts }: Levels): Reading {
  const { values } = reading;
  const units = levels.map((text, level) => (values[level] ? unitOf(text) : ""));
  if (units.every((unit) => unit === "")) return reading;
  const usual = commonest(
    units,
    counts.map((count, level) => (values[level] ? count : 0)),
  );
  return { ...reading, values: values.map((value, level) => (value && units[level] !== usual ? Number.NaN : value)) };
}
