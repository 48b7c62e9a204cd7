/** What a statistician would remark on in a regression's design, before any fitting. */

import { writeRaw } from "../../data/encoding.js";
import { type Field, parameterNames, valuesOn, widthOf } from "../../data/field.js";
import { remembered } from "../../data/remembered.js";
import { columnFinder, type Table } from "../../data/table.js";
import { type Arena, withArena } from "../../math/kernels/arena.js";
import { addScaled, dot } from "../../math/kernels/vector-ops.js";
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { quote, quoteSome } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { coefficientPriorOf } from "../priors/coefficient-priors.js";
import type { RegressionOutline } from "../regression-outline.js";

/** Columns that differ by less than this share of their spread may count as collinear under a g-prior. */
const TWIN_DISTANCE = 1e-6;

interface Fingerprint {
  name: string;
  place: number;
  term: Field;
  sd: number;
  /** Two projections of the standardised column on random directions. Twin columns agree in both, up to sign. */
  marks: [number, number];
}

function fingerprintsOf({ encoding, rows }: RegressionOutline, table: Table, arena: Arena): Fingerprint[] {
  const [random, find] = [new Random("fingerprint"), columnFinder(table)];
  const [first, second, ones, cells, column] = range(5).map(() => arena.doubles(rows.length));
  for (const direction of [first, second]) for (let i = 0; i < rows.length; i++) direction[i] = random.normal();
  ones.fill(1);
  const prints: Fingerprint[] = [];
  encoding.terms.forEach((term, variable) => {
    valuesOn(term, find(term.name, "data"), rows, encoding.fills[variable], cells);
    parameterNames(term).forEach((name, dummy) => {
      const place = prints.length;
      const sd = encoding.scales[place];
      if (term.levels) writeRaw(term, dummy, cells, 0, column);
      addScaled(column, term.levels ? column : cells, ones, -encoding.centres[place]);
      const along = (direction: Float64Array): number =>
        Math.abs(dot(column, direction)) / (sd * Math.sqrt(rows.length));
      prints.push({ name, term, place, sd, marks: [along(first), along(second)] });
    });
  });
  return prints;
}

function twinColumns(prints: Fingerprint[]): Warning[] {
  const sorted = prints.toSorted((a, b) => a.marks[0] - b.marks[0]);
  const areTwins = (a: Fingerprint, b: Fingerprint): boolean =>
    a.marks.every((mark, i) => Math.abs(mark - b.marks[i]) < TWIN_DISTANCE);
  const runs: Fingerprint[][] = [];
  sorted.forEach((print, i) => {
    if (i > 0 && areTwins(sorted[i - 1], print)) runs[runs.length - 1].push(print);
    else runs.push([print]);
  });
  const twins = runs.filter(({ length }) => length > 1);
  const copied = new Map<Field, number>();
  for (const { term } of twins.flat()) copied.set(term, (copied.get(term) ?? 0) + 1);
  // Rare levels of different factors often coincide, which makes neither factor a copy.
  const isCopy = ({ term }: Fingerprint): boolean => 2 * (copied.get(term) ?? 0) >= widthOf(term);
  const sets = twins
    .filter((set) => set.some(isCopy))
    .map((set) => set.toSorted((a, b) => a.place - b.place))
    .sort(([a], [b]) => a.place - b.place)
    .map((set) => quoteSome(set.map(({ name }) => name)));
  if (sets.length === 0) return [];
  const listed = sets.slice(0, 5).join("; ") + (sets.length > 5 ? `; and ${sets.length - 5} more sets` : "");
  const message =
    `In the rows used, some columns are copies of each other, up to their units and rounding: ${listed}. ` +
    "The data cannot tell copies apart, so they share their evidence. Keep one of each set, and exclude the rest.";
  return [{ code: "twin_columns", message }];
}

function similarLevels({ encoding }: RegressionOutline): Warning[] {
  const pairs = encoding.terms.flatMap(({ name, levels = [] }) => {
    const seen = new Map<string, string>();
    for (const level of levels) {
      const folded = level.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").replace(/\.$/, "");
      const other = seen.get(folded);
      if (other !== undefined) return [`${quote(other)} and ${quote(level)} in ${quote(name)}`];
      seen.set(folded, level);
    }
    return [];
  });
  if (pairs.length === 0) return [];
  const message =
    `Some levels differ only in letter case, width, spacing or a final period, such as ${pairs.slice(0, 3).join("; ")}. ` +
    "They were fitted as different levels. If they mean the same, spell them alike.";
  return [{ code: "similar_levels", message }];
}

function unequalScales(prints: Fingerprint[]): Warning[] {
  const sorted = prints.toSorted((a, b) => a.sd - b.sd);
  const ends = [sorted[0], sorted[sorted.length - 1]];
  if (ends[1].sd < 1e4 * ends[0].sd) return [];
  const message =
    `${quoteSome(ends.map(({ name }) => name))} differ in spread by a factor of ` +
    `${(ends[1].sd / ends[0].sd).toExponential(0)}, so one prior sd means very different things for them. ` +
    "Set standardize to true.";
  return [{ code: "unequal_scales", message, fix: { model: { standardize: true } } }];
}

function wideDesign({ encoding, rows }: RegressionOutline): Warning[] {
  if (encoding.scales.length < rows.length) return [];
  const message =
    `There are ${encoding.scales.length} columns and only ${rows.length} rows. ` +
    "The answer leans on the prior that few variables matter: check it under another prior.inclusion.";
  return [{ code: "more_columns_than_rows", message }];
}

const lastWarnings = remembered<Warning[]>();

export function warningsAboutDesign(outline: RegressionOutline, table: Table): Warning[] {
  // A term is learnt from one column on one set of rows.
  const { encoding, spec } = outline;
  const priorHeedsScales = !spec.standardize && coefficientPriorOf(spec.prior).isIndependent;
  return lastWarnings(encoding.terms[0], [encoding.terms, [priorHeedsScales]], (): Warning[] => {
    const prints = withArena((arena) => fingerprintsOf(outline, table, arena));
    const ofScales = priorHeedsScales ? unequalScales(prints) : [];
    return [...wideDesign(outline), ...twinColumns(prints), ...similarLevels(outline), ...ofScales];
  });
}
