/** What a fitted regression makes of rows that it is asked about: which it cannot answer, and which lie far out. */
import { type Field, readField, refusalOf, UNKNOWN, widthOf } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import { faultAt, messageOf, quote, quoteSome } from "../../spec/errors.js";
import { familyOf } from "../families/choose-family.js";
import type { Predictive } from "../families/family.js";
import type { RegressionOutline } from "../regression-outline.js";

/** For a model that was stored without its columns' ranges. */
const FARTHEST_SDS = 8;
const MOST_NAMED = 30;

/** The columns that enter a linear predictor as terms. */
export function termsOf({ encoding, units = [] }: RegressionOutline): Field[] {
  return [...encoding.terms, ...units.flatMap(({ slopes }) => slopes?.terms ?? [])];
}

/** A caller who lacks several columns is told of them all at once. */
function requireTerms(outline: RegressionOutline, table: Table): void {
  const present = new Set(table.columns.map(({ name }) => name));
  const [first, ...others] = new Set(termsOf(outline).flatMap(({ name }) => (present.has(name) ? [] : name)));
  if (others.length === 0) return;
  try {
    columnFinder(table)(first, "data");
  } catch (error) {
    const rest = `The rows also lack ${quoteSome(others, MOST_NAMED)}. A prediction needs every candidate.`;
    throw faultAt("unknown_column", "data", `${messageOf(error)} ${rest}`);
  }
}

/** For each row that cannot be answered, the first reason. Unless it `drawsGaps`, a modelled gap is one too. */
export function faultsOf(outline: RegressionOutline, table: Table, drawsGaps: boolean = true): Map<number, string> {
  requireTerms(outline, table);
  const { spec } = outline;
  const find = columnFinder(table);
  const faults = new Map<number, string>();
  const check = (term: Field, fillsGaps: boolean): void => {
    const column = find(term.name, "data");
    readField(term, column).forEach((cell, row) => {
      if (faults.has(row)) return;
      if (Number.isNaN(cell) && !fillsGaps) faults.set(row, `Column ${quote(term.name)} has no value.`);
      if (cell === UNKNOWN) faults.set(row, refusalOf(term, column, row));
    });
  };
  const isModelled = (at: number): boolean =>
    drawsGaps && spec.missing === "model" && at < outline.encoding.terms.length;
  for (const [at, term] of termsOf(outline).entries()) check(term, spec.missing === "impute" || isModelled(at));
  if (spec.offset !== undefined) check({ name: spec.offset }, false);
  if (spec.exposure !== undefined) {
    const name = spec.exposure;
    check({ name }, false);
    readField({ name }, find(name, "data")).forEach((amount, row) => {
      if (amount <= 0 && !faults.has(row)) faults.set(row, `The exposure ${quote(name)} is ${amount}, not above zero.`);
    });
  }
  return faults;
}

/** By row: the columns in which it is over twice as far from the mean as any fitted row on that side. */
export function extrapolationsOf({ encoding }: RegressionOutline, table: Table): Map<number, string[]> {
  const find = columnFinder(table);
  const found = new Map<number, string[]>();
  const seen = new Set<string>();
  let end = 0;
  for (const term of encoding.terms) {
    end += widthOf(term);
    if (term.levels || seen.has(term.name)) continue;
    seen.add(term.name);
    const [centre, scale] = [encoding.centres[end - 1], encoding.scales[end - 1]];
    const [least, most] =
      term.range?.map((bound) => 2 * bound - centre) ?? [-1, 1].map((side) => centre + side * FARTHEST_SDS * scale);
    readField(term, find(term.name, "data")).forEach((cell, row) => {
      if (!Number.isFinite(cell) || (cell >= least && cell <= most)) return;
      const names = found.get(row);
      if (names) names.push(term.name);
      else found.set(row, [term.name]);
    });
  }
  return found;
}

/** `path` is the key of the request that gave a time. */
export function survivalOf(outline: RegressionOutline, path: string): NonNullable<Predictive["survival"]> {
  const { survival } = familyOf(outline.spec).predictive(outline);
  if (survival) return survival;
  const message = `This ${outline.spec.family} model is not of the time until an event. Leave ${path} out.`;
  throw faultAt("invalid_spec", path, message);
}
