/** How fields become columns of numbers, and where those lie. Prediction reuses what training rows gave. */

import { weightedMoments } from "../math/statistics.js";
import { faultAt, quote } from "../spec/errors.js";
import type { DataSummary } from "../spec/result.js";
import { type Field, fieldIn, levelsOn, readField, UNKNOWN, widthOf } from "./field.js";
import { remembered } from "./remembered.js";
import { type Column, columnFinder, countMissing, factorOf, type Table } from "./table.js";
import { type Weighted, weigherOn } from "./values.js";

/** A standardised column is (value - centre) / scale, where a dummy's value is 0 or 1. */
export interface Encoding {
  terms: Field[];
  /** For each term, what stands in for a gap: its mean, or its commonest level. */
  fills: Float64Array;
  centres: Float64Array;
  scales: Float64Array;
}

export interface Candidate {
  column: Column;
  isFactor: boolean;
  /** The level to put first, if the rows have it. */
  reference?: string;
}

const LARGEST_VALUE = 1e100;
const [LARGE_SD, NARROW_RANGE] = [30, 0.5];

/** The numbers that a column's levels are, or that its file labels with them. */
export function codesOf(column: Column, levels: string[]): number[] | undefined {
  if (column.type !== "text") return column.type === "number" && !column.written ? levels.map(Number) : undefined;
  if (column.factor) return levels.map(Number).every(Number.isFinite) ? levels.map(Number) : undefined;
  const codeOf = new Map(column.valueLabels?.toReversed().map(({ level, code }) => [level, code]));
  const codes = levels.flatMap((level) => codeOf.get(level) ?? []);
  return codes.length === levels.length ? codes : undefined;
}

/** Two classes keep their order, since programs read the probability of the second. */
export function inOrderOfCodes(column: Column, levels: string[]): string[] {
  const codes = codesOf(column, levels);
  return codes && levels.length > 2 && !factorOf(column)
    ? [...levels.keys()].sort((a, b) => codes[a] - codes[b]).map((at) => levels[at])
    : levels;
}

/** A level as a spec or a result writes it. */
export function valueOfLevel(column: Column, level: string): string | number {
  return column.type === "number" && !column.written ? Number(level) : level;
}

/** The level that a value in a spec stands for: as a cell would match it, or else by its code in the file. */
export function levelNamed(column: Column, levels: string[], value: string | number | boolean): string | undefined {
  const cell: Column = { name: column.name, type: "text", levels: [String(value)], codes: new Int32Array(1) };
  const [place] = readField({ name: column.name, levels }, cell);
  return levels[place] ?? levels[codesOf(column, levels)?.indexOf(Number(value)) ?? -1];
}

export function startingWith(first: string | undefined, levels: string[]): string[] {
  return [...levels.filter((level) => level === first), ...levels.filter((level) => level !== first)];
}

/** Centre and scale of values that are all present. The scale is 0 if they are constant. */
export function locationOf(
  name: string,
  values: Float64Array,
  frequencies: Float64Array = values.map(() => 1),
): { centre: number; scale: number } {
  if (values.every((value) => value === values[0])) return { centre: values[0], scale: 0 };
  const { mean: centre, variance } = weightedMoments(values, frequencies);
  const scale = Math.sqrt(variance);
  if (!(Math.abs(centre) + scale < LARGEST_VALUE && scale > 1 / LARGEST_VALUE)) {
    throw faultAt("invalid_data", "data", `Column ${quote(name)} is on a scale beyond 1e±100. Change its units.`);
  }
  return { centre, scale };
}

/** Rounded outward to three digits of its width, since a model is passed on and should hold no row's value. */
function rangeOf(values: Float64Array): number[] {
  let [least, most] = [values[0], values[0]];
  for (let i = 1; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    else if (values[i] > most) most = values[i];
  }
  const unit = 10 ** (Math.floor(Math.log10(most - least)) - 2);
  return [Math.floor(least / unit) * unit, Math.ceil(most / unit) * unit];
}

/** What stands in for a gap: the commonest level, or the mean. */
function fillOf(term: Field, { numbers, weights }: Weighted): number {
  if (term.levels) {
    const counts = new Float64Array(term.levels.length);
    for (let i = 0; i < numbers.length; i++) if (numbers[i] >= 0) counts[numbers[i]] += weights[i];
    return counts.reduce((best, count, level) => (count > counts[best] ? level : best), 0);
  }
  const first = numbers.find((cell) => !Number.isNaN(cell)) ?? Number.NaN;
  let excess = 0;
  let present = 0;
  for (let i = 0; i < numbers.length; i++) {
    if (Number.isNaN(numbers[i])) continue;
    present += weights[i];
    excess += weights[i] * (numbers[i] - first);
  }
  return first + excess / present;
}

function withoutGaps({ numbers, weights }: Weighted): Weighted {
  const isPresent = (_: number, i: number): boolean => !Number.isNaN(numbers[i]);
  return { numbers: numbers.filter(isPresent), weights: weights.filter(isPresent) };
}

/** Writes the raw values of a field's `dummy`-th column. A level that was never seen counts as `unknown`. */
export function writeRaw(field: Field, dummy: number, cells: Float64Array, unknown: number, out: Float64Array): void {
  if (field.levels) {
    for (let i = 0; i < cells.length; i++) out[i] = cells[i] === UNKNOWN ? unknown : Number(cells[i] === dummy + 1);
  } else for (let i = 0; i < cells.length; i++) out[i] = cells[i] === UNKNOWN ? unknown : cells[i];
}

const lastEncoding = remembered<Encoding>();

/**
 * Learns from the given rows alone. Candidates that are constant on them get no term. A column is located with its gaps
 * filled, unless it `skipsGaps`.
 */
export function learnEncoding(
  candidates: Candidate[],
  rows: Int32Array,
  frequencies: Float64Array,
  skipsGaps: boolean = false,
): Encoding {
  const inputs = [candidates.flatMap((candidate) => Object.values(candidate)), rows, frequencies, [skipsGaps]];
  return lastEncoding(candidates[0]?.column, inputs, () => encodingOf(candidates, rows, frequencies, skipsGaps));
}

function encodingOf(
  candidates: Candidate[],
  rows: Int32Array,
  frequencies: Float64Array,
  skipsGaps: boolean,
): Encoding {
  const terms: Field[] = [];
  const fills: number[] = [];
  const centres: number[] = [];
  const scales: number[] = [];
  const [weigh, raw] = [weigherOn(rows, frequencies), new Float64Array(rows.length)];
  for (const { column, isFactor, reference } of candidates) {
    const { name } = column;
    const term: Field = isFactor ? { name, levels: startingWith(reference, levelsOn(column, rows)) } : { name };
    const cells = weigh(fieldIn(term, column));
    const fill = fillOf(term, cells);
    if (widthOf(term) < 1 || Number.isNaN(fill)) continue;
    const hasGaps = countMissing(column) > 0;
    const { numbers, weights } = hasGaps && skipsGaps ? withoutGaps(cells) : cells;
    if (hasGaps) for (let i = 0; i < numbers.length; i++) if (Number.isNaN(numbers[i])) numbers[i] = fill;
    const before = scales.length;
    for (let dummy = 0; dummy < widthOf(term); dummy++) {
      if (isFactor) writeRaw(term, dummy, numbers, 0, raw);
      const { centre, scale } = locationOf(name, isFactor ? raw.subarray(0, numbers.length) : numbers, weights);
      if (scale === 0) break;
      centres.push(centre);
      scales.push(scale);
    }
    if (scales.length === before) continue;
    terms.push(isFactor ? term : { name, range: rangeOf(numbers) });
    fills.push(fill);
  }
  return {
    terms,
    fills: Float64Array.from(fills),
    centres: Float64Array.from(centres),
    scales: Float64Array.from(scales),
  };
}

/** Each factor's baseline, with the rows that have it: on few rows, it makes every other level's coefficient vague. */
export function baselineLevelsOf({ terms }: Encoding, table: Table, rows: Int32Array): DataSummary["baselines"] {
  const find = columnFinder(table);
  return terms.flatMap((term) => {
    if (!term.levels) return [];
    const cells = readField(term, find(term.name, "data"));
    return [{ name: term.name, level: term.levels[0], rows: rows.filter((row) => cells[row] === 0).length }];
  });
}

/** The change for which people would quote a number's effect, where that is not 1. A rare 0 or 1 has a small sd too. */
export function stepsOf({ terms, scales }: Encoding): DataSummary["steps"] {
  const steps = new Map<string, number>();
  let end = 0;
  for (const term of terms) {
    end += widthOf(term);
    const { name, range } = term;
    if (range && (scales[end - 1] >= LARGE_SD || range[1] - range[0] < NARROW_RANGE))
      steps.set(name, Number(`1e${Math.floor(Math.log10(scales[end - 1]))}`));
  }
  return steps.size > 0 ? Array.from(steps, ([name, step]) => ({ name, step })) : undefined;
}
