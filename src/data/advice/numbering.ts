/** Judges, for the advice on levels and on units, whether a column's recurring whole numbers are only labels. */

import { mean, range, sum, variance } from "../../math/statistics.js";
import type { Column } from "../table.js";
import { lengthOf, numbersOf, summaryOf } from "../values.js";
import type { Context } from "./context.js";
import { type Fit, Span } from "./probe.js";
import {
  areYears,
  countDistinct,
  isConsecutive,
  isConstantWithin,
  isWhole,
  type Numbers,
  profileOf,
} from "./profile.js";
import {
  isPlural,
  namesAmount,
  namesCluster,
  namesCode,
  namesIndividual,
  namesKind,
  namesMeasure,
  namesTime,
  numberedThing,
  wordsOf,
} from "./vocabulary.js";

/** A normal deviate that chance passes once in 5,000 columns. More columns raise it. */
const SURE = 3.55;
export const FEWEST_UNITS = 5;
/** More labels than this are units, which share a distribution, rather than levels. */
const MOST_LEVELS = 12;
/** Beyond so many, columns of small whole numbers are items or genotypes, and are judged by name alone. */
const MOST_WEIGHED = 50;

/** A heap of larger numbers may be labels that were given out by size. */
const MOST_YEARS = 30;
/** A design has no more settings of one measurement than this. */
const MOST_SETTINGS = 50;
/** A von Neumann ratio below this is that of a curve. */
const SMOOTH = 0.6;

export type Numbering = "units" | "levels";

const verdicts = new WeakMap<Context, Map<Numbers, Numbering | undefined>>();

export function numberedAs(context: Context, kind: Numbering): Numbers[] {
  let verdict = verdicts.get(context);
  if (!verdict) {
    const columns = context.predictors.filter(isWhole).filter((column) => !context.isFactor(column) && recurs(column));
    verdict = new Map(columns.map((column) => [column, judge(column, context, columns.length)]));
    verdicts.set(context, verdict);
  }
  return [...verdict].filter(([, each]) => each === kind).map(([column]) => column);
}

function recurs(column: Numbers): boolean {
  const { gaps, least, most } = summaryOf(column);
  if (least < 0 || column.amendments?.some(isMeant) || countDistinct(column, 2) < 3) return false;
  const present = lengthOf(column) - gaps;
  return present >= 1.2 * (most - least + 1) || present >= 1.2 * profileOf(column).distinct.length;
}

function isMeant({ key }: { key: string }): boolean {
  return key === "measurements" || key === "units";
}

function judge(column: Numbers, context: Context, rivals: number): Numbering | undefined {
  const thing = numberedThing(column.name);
  const isCode = namesCode(column.name) && !namesMeasure(thing);
  if (!isCode && rivals > MOST_WEIGHED && ![namesIndividual, namesCluster, namesKind].some((names) => names(thing)))
    return undefined;
  const profile = profileOf(column);
  const { distinct, present, least } = profile;
  const { length } = distinct;
  // A few units are as well levels, unless their effects would then swallow a predictor's.
  const areUnits =
    length > MOST_LEVELS ||
    (length >= FEWEST_UNITS && (namesIndividual(thing) ? present < 20 * length : holdsPredictor(column, context)));
  const kind = areUnits && context.free.includes(column) ? "units" : "levels";
  if (isCode) return kind;
  if (isTally(column) || areYears(profile) || present < 1.5 * length) return undefined;

  // A long name is more often a question about a thing than the thing itself.
  const isNamed = !isPlural(column.name) && !namesAmount(column.name) && wordsOf(thing).length <= 2;
  if (isNamed && (namesIndividual(thing) || namesCluster(thing))) return isMeasured(column, context) ? undefined : kind;
  // Numbered groups may be the deciles of something, and scores have gaps that a list of levels has not.
  if (isNamed && namesKind(thing) && (length <= MOST_LEVELS || (isConsecutive(profile) && least <= 1))) {
    return length > 6 && followsLine(column, context, 0.9) ? undefined : length > MOST_LEVELS ? kind : "levels";
  }
  if (length > MOST_LEVELS && isConsecutive(profile) && least === 1 && hasSizesOfGroups(column))
    return followsLine(column, context, 0.6) ? undefined : kind;
  // A measure's name yields only to a few values that zigzag beyond all doubt, and that of a time never does.
  const isMeasure = namesMeasure(column.name) && !namesKind(thing);
  if (present < 2 * length || (isMeasure && (length < 4 || length > MOST_LEVELS || namesTime(column.name))))
    return undefined;
  const isDense = length > MOST_LEVELS && 2 * length > profile.most - least;
  if (isDense && liesInRuns(column) && holdsPredictor(column, context) && !followsLine(column, context, 0.6))
    return kind;
  const isCoded = isConsecutive(profile) ? least % 100 <= 1 : liesInRuns(column);
  if (!isCoded || followsLine(column, context, 0.75)) return undefined;
  if (isMeasure) return lacksTrend(column, context, 2 * SURE, 0.5) ? "levels" : undefined;
  if (!liesInRuns(column) && changesSmoothly(context.probe.on(column), context.probe.ranks)) return undefined;
  const isListed = length > MOST_LEVELS && isConsecutive(profile) && liesInRuns(column);
  return lacksTrend(column, context, isListed ? 2 : Math.sqrt(SURE ** 2 + 2 * Math.log(rivals))) ? kind : undefined;
}

/** About 2 for values in no order, and less for those on a smooth curve. */
function vonNeumannRatio(values: number[]): number {
  return mean(values.slice(1).map((value, i) => (value - values[i]) ** 2)) / variance(values);
}

/** Whether the means of `values` change little from each number to the next, as along an age and not between labels. */
export function changesSmoothly(numbers: Float64Array, values: Float64Array): boolean {
  const groups = new Map<number, number[]>();
  for (const [row, number] of numbers.entries())
    if (!Number.isNaN(number) && !groups.get(number)?.push(values[row])) groups.set(number, [values[row]]);
  if (groups.size <= MOST_LEVELS) return false;
  const means = [...groups].sort((a, b) => a[0] - b[0]).map(([, each]) => mean(each));
  return vonNeumannRatio(means) < SMOOTH;
}

/** Whether some predictor belongs to the column's units, never varying within one. */
export function holdsPredictor(unit: Column, { predictors }: Context): boolean {
  const size = countDistinct(unit, Number.POSITIVE_INFINITY);
  return predictors.some((other) => {
    const values = other === unit ? 0 : countDistinct(other, size);
    return values > 1 && values <= size && isConstantWithin(other, unit);
  });
}

function histogramOf(column: Numbers): { isUneven: boolean; roughness: number } {
  const { counts, present } = profileOf(column);
  const even = present / counts.length;
  return {
    isUneven: sum(Array.from(counts, (count) => (count - even) ** 2 / even)) > 4 * counts.length,
    roughness: vonNeumannRatio(Array.from(counts, Math.sqrt)),
  };
}

/** Groups differ in size with no regard to their numbers. A measurement thins out at an end, even if it heaps on round values. */
function hasSizesOfGroups(column: Numbers): boolean {
  const { counts, present } = profileOf(column);
  const { isUneven, roughness } = histogramOf(column);
  const ends = [counts.slice(0, 3), counts.slice(-3)].map((end) => end[0] + end[1] + end[2]);
  return isUneven && roughness > 1.2 && Math.min(...ends) > (1.5 * present) / counts.length;
}

/** Whether the response differs between the column's values more than chance would have it once in 100 tables. */
export function hasEffects(column: Numbers, context: Context): boolean {
  const [none, , free] = fitsAlong(column, context, context.probe.design(column), 1);
  return context.probe.evidence(none, free) > 2.3;
}

/**
 * Labels are given out in no order, so neither the response nor the number of rows follows them. Years of schooling
 * under the name "school" do: they pile up around some values, and the response rises with them.
 */
function isMeasured(column: Numbers, context: Context): boolean {
  if (liesInRuns(column)) return false;
  const { counts, present } = profileOf(column);
  const even = present / counts.length;
  const { isUneven, roughness } = histogramOf(column);
  const isHeaped = isUneven && counts.length >= 8 && roughness < 2 - 3 / Math.sqrt(counts.length);
  // Individuals may be numbered in the order of their answers. So many values, equally often, are no measurement.
  if (counts.length > MOST_SETTINGS && counts.every((count) => count === counts[0])) return false;
  const outer = counts[0] + counts[counts.length - 1];
  const isScale = profileOf(column).most <= MOST_YEARS && (profileOf(column).least === 0 || outer < even);
  return (
    (isUneven && isScale && counts.length >= 8) ||
    (isHeaped && profileOf(column).most <= MOST_YEARS) ||
    followsLine(column, context, 0.6)
  );
}

function isTally(column: Numbers): boolean {
  const { least, counts, present } = profileOf(column);
  return least === 0 && counts.length > 3 && counts[counts.length - 1] < present / counts.length / 3;
}

/** Whether each value's rows stand together, as when a file lists one unit after another. */
function liesInRuns(column: Numbers): boolean {
  const values = numbersOf(column);
  let runsLeft = profileOf(column).distinct.length;
  return values.every((value, row) => value === values[row - 1] || runsLeft-- > 0);
}

/** The response's ranks on `others`: alone, with a polynomial in the column, and with a level for each of its values. */
function fitsAlong(column: Numbers, { probe }: Context, others: Float64Array[], degree: number): [Fit, Fit, Fit] {
  const x = probe.filled(column);
  const without = Span.of(others);
  const trend = without.with(range(degree).map((power) => x.map((each) => each ** (power + 1))));
  const { within, groups } = withinGroups(x);
  const free = Span.of(others.map(within)).fit(within(probe.ranks));
  return [without.fit(probe.ranks), trend.fit(probe.ranks), { ...free, rank: free.rank + groups }];
}

/** Of what the levels explain, the share that the trend does. */
function shareOfTrend([none, trend, free]: Fit[]): number {
  return (none.misfit - trend.misfit) / (none.misfit - free.misfit);
}

/** Whether the response plainly rises or falls with the column, taken alone. */
function followsLine(column: Numbers, context: Context, share: number): boolean {
  const fits = fitsAlong(column, context, context.probe.design().slice(0, 1), 1);
  return shareOfTrend(fits) > share && context.probe.evidence(fits[0], fits[1]) > SURE;
}

/**
 * Whether the response differs between the values in a way that no smooth trend along them explains. The trend is a
 * line for three values, a parabola for up to six, and a cubic for more.
 */
function lacksTrend(column: Numbers, context: Context, sure: number, smooth: number = 0.9): boolean {
  const { length } = profileOf(column).distinct;
  const fits = fitsAlong(column, context, context.probe.design(column), length > 6 ? 3 : length > 3 ? 2 : 1);
  return shareOfTrend(fits) < (length > 3 ? smooth : 0.5) && context.probe.evidence(fits[1], fits[2]) > sure;
}

/** Takes each group's mean from its rows, which fits a level for each at little cost. */
function withinGroups(labels: Float64Array): { within: (values: Float64Array) => Float64Array; groups: number } {
  const members = new Map<number, number[]>();
  for (const [row, label] of labels.entries()) if (!members.get(label)?.push(row)) members.set(label, [row]);
  const within = (values: Float64Array): Float64Array => {
    const rest = values.slice();
    for (const rows of members.values()) {
      const centre = sum(rows.map((row) => values[row])) / rows.length;
      for (const row of rows)
        rest[row] = Math.abs(values[row] - centre) < 1e-12 * Math.abs(centre) ? 0 : values[row] - centre;
    }
    return rest;
  };
  return { within, groups: members.size };
}
