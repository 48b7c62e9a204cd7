/** Classes that are numbered within each school, so that one label names a different class in each. */
import { sum } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Column } from "../table.js";
import type { Advice } from "./adviser.js";
import { type Context, groupingsIn } from "./context.js";
import { paulsonDeviate, Span } from "./probe.js";
import { countDistinct } from "./profile.js";
import { headWord, numberedThing } from "./vocabulary.js";

/** Normal deviates that chance passes once in 1,000 and once in 100. */
const SURE = 3.1;
const LIKELY = 2.3;
const FEWEST_IN_CELL = 1.5;
const SWEEPS = 30;

const namesWhole = headWord(
  "school college hospital clinic centre center site farm village town city county district region block field batch",
  "lot family household hh litter firm company store plant lab laboratory stratum transect schule ecole escuela",
);
const namesPart = headWord(
  "class classroom section teacher ward plot subplot quadrat household hh cage pen tank tray cask team psu pupil",
  "id student patient child subject animal tree klasse classe clase",
);

/** Sums of squares with their degrees of freedom. */
interface Source {
  squares: number;
  freedom: number;
}

/** What is left of `y` by a level for each label of each of the factors, by backfitting. */
function misfitOf(y: Float64Array, factors: Int32Array[]): number {
  const rest = y.slice();
  for (let sweep = 0; sweep < (factors.length > 1 ? SWEEPS : 1); sweep++) {
    for (const labels of factors) {
      const [totals, counts] = [new Float64Array(y.length), new Float64Array(y.length)];
      for (let i = 0; i < y.length; i++) totals[labels[i]] += rest[i];
      for (let i = 0; i < y.length; i++) counts[labels[i]]++;
      for (let i = 0; i < y.length; i++) rest[i] -= totals[labels[i]] / counts[labels[i]];
    }
  }
  return sum(rest.map((value) => value * value));
}

function numbered(values: Float64Array): Int32Array {
  const places = new Map<number, number>();
  return Int32Array.from(values, (value) => places.get(value) ?? places.set(value, places.size).size - 1);
}

/**
 * A two-way analysis of variance of the residuals. If `inner` is nested, the cells differ beyond what the two columns
 * add up to, and its own labels differ no more than the cells do.
 */
function evidenceOn(outer: Column, inner: Column, { probe }: Context): { cells: number; labels: number } | undefined {
  const [a, b] = [outer, inner].map((column) => numbered(probe.on(column)));
  const cells = numbered(Float64Array.from(a, (label, i) => label * a.length + b[i]));
  const [sizeA, sizeB, size] = [a, b, cells].map((labels) => new Set(labels).size);
  if (size < 1.2 * Math.max(sizeA, sizeB) || a.length < FEWEST_IN_CELL * size) return undefined;
  const y = Span.of(probe.design(outer, inner)).residuals(probe.ranks);
  const [ofOuter, ofBoth, ofCells] = [[a], [a, b], [cells]].map((factors) => misfitOf(y, factors));
  const interaction = { squares: ofBoth - ofCells, freedom: size - sizeA - sizeB + 1 };
  const deviate = (source: Source, error: Source): number =>
    paulsonDeviate(source.squares / source.freedom / (error.squares / error.freedom), source.freedom, error.freedom);
  return {
    cells: deviate(interaction, { squares: ofCells, freedom: a.length - size }),
    labels: deviate({ squares: ofOuter - ofBoth, freedom: sizeB - 1 }, interaction),
  };
}

export function isNamedPair(outer: Column, inner: Column): boolean {
  return namesWhole(numberedThing(outer.name)) && namesPart(numberedThing(inner.name));
}

function adviceOnPair(outer: Column, inner: Column, groupings: string[], context: Context): Advice | undefined {
  const pair = `${outer.name}:${inner.name}`;
  const [hasOuter, hasInner] = [outer, inner].map(({ name }) => groupings.includes(name));
  const isNamed = isNamedPair(outer, inner);
  if (groupings.includes(pair) || groupings.includes(`${inner.name}:${outer.name}`)) return undefined;
  const isOpen = hasInner || (context.free.includes(inner) && (hasOuter || context.free.includes(outer)));
  if (!(hasOuter && hasInner) && !(isNamed && isOpen)) return undefined;
  const evidence = evidenceOn(outer, inner, context);
  if (!evidence) return undefined;
  const isCrossed = evidence.labels > LIKELY;
  if (!(evidence.cells > SURE || (isNamed && hasInner && !isCrossed)) || (isCrossed && !hasInner)) return undefined;
  const [whole, part] = [quote(outer.name), quote(inner.name)];
  const harm = "so columns that vary only between those groups may seem surer to matter than they are";
  const kept = [context.model.randomIntercept ?? []].flat().filter((name) => isCrossed || name !== inner.name);
  // A part of a grouping is no predictor, so the whole needs effects of its own too.
  const added = !hasOuter && context.free.includes(outer) ? [outer.name, pair] : [pair];
  return {
    code: "nested_labels",
    finding: isCrossed
      ? `Rows that share both their ${whole} and their ${part} are more alike than the two explain, ${harm}.`
      : `The labels of ${part} seem to start again in each ${whole}. As it is, the groups that they name have no effects of their own, ${harm}.`,
    remedy: `give each ${part} within its ${whole} a random intercept`,
    fix: { model: { randomIntercept: [...kept, ...added] } },
    replaces: context.model.randomSlopes ? "randomSlopes" : "randomIntercept",
  };
}

export function nestedLabels(context: Context): Advice | undefined {
  const groupings = groupingsIn(context.model);
  if (!context.isRegression) return undefined;
  const sizeOf = (column: Column): number => countDistinct(column, Number.POSITIVE_INFINITY);
  const isLabel = ({ name }: Column): boolean =>
    groupings.includes(name) || [namesWhole, namesPart].some((names) => names(numberedThing(name)));
  const columns = context.table.columns.filter((column) => column !== context.response && isLabel(column)).slice(0, 20);
  // Unless their names say otherwise, there are more schools than classes in a school.
  const isWithin = (outer: Column, inner: Column, outerIsFirst: boolean): boolean =>
    isNamedPair(outer, inner) ||
    (!isNamedPair(inner, outer) && sizeOf(outer) + Number(outerIsFirst) / 2 > sizeOf(inner));
  for (const [i, outer] of columns.entries()) {
    for (const [j, inner] of columns.entries()) {
      const advice = i !== j && isWithin(outer, inner, i < j) && adviceOnPair(outer, inner, groupings, context);
      if (advice) return advice;
    }
  }
  return undefined;
}
