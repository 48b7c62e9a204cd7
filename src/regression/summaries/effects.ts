/** What the response would be if every row had each of some values, and how those compare (Robins 1986). */
import { conformed } from "../../data/conform.js";
import { type Field, readField, refusalOf, UNKNOWN } from "../../data/field.js";
import { allRows } from "../../data/rows.js";
import { type Population, quantileValues, subgroupsOf, withValue } from "../../data/scenario.js";
import { columnFinder, type Table } from "../../data/table.js";
import { centralInterval, mean, sum, variance } from "../../math/statistics.js";
import type { Draws } from "../../posterior/draws.js";
import { faultAt, quote, quoteSome, suggest } from "../../spec/errors.js";
import type { Effects, EffectsQuestion, Value } from "../../spec/questions.js";
import { figureOf, type Summary, type Warning } from "../../spec/result.js";
import { familyOf } from "../families/choose-family.js";
import type { RowDraws } from "../families/family.js";
import type { RegressionOutline } from "../regression-outline.js";
import { averagesOf, type Budget, type Measure, sampleWithin, weightsOf } from "./averaging.js";
import { computedRows, neededBy, sourcesOf } from "./computed-rows.js";
import { extrapolationsOf, faultsOf, survivalOf, termsOf } from "./new-rows.js";

const BUDGET: Budget = { work: 1e8, fewestDraws: 500 };
const MOST_MEANS = 2000;
const MOST_LEVELS = 50;
/** A variable that is out of this share of the draws has its effect drawn towards zero. */
const NOTABLY_OUT = 0.05;
const NOTHING: Summary = { mean: null, sd: null, interval: [null, null] };

export function summaryOf(values: Float64Array): Summary {
  const centre = mean(values);
  if (!Number.isFinite(centre)) return NOTHING;
  return {
    mean: centre + 0,
    sd: figureOf(Math.sqrt(variance(values))),
    interval: centralInterval(values).map(figureOf),
  };
}

function contrastOf(from: Float64Array, to: Float64Array): Pick<Effects["contrasts"][number], "difference" | "ratio"> {
  const differences = to.map((value, draw) => value - from[draw]);
  const summary = summaryOf(differences);
  const shareWith = (sign: number): number | null =>
    summary.mean === null ? null : mean(differences.map((difference) => Number(sign * difference > 0)));
  const keepsSign = [1, -1].some((sign) => from.every((value, draw) => sign * value > 0 && sign * to[draw] >= 0));
  return {
    difference: { ...summary, probabilityAbove: shareWith(1), probabilityBelow: shareWith(-1) },
    ratio: keepsSign ? summaryOf(to.map((value, draw) => value / from[draw])) : NOTHING,
  };
}

/** Matched sets say nothing of how common a case is. */
export function hasMeans(outline: RegressionOutline): boolean {
  return !familyOf(outline.spec).predictive(outline).together;
}

/** What is averaged: survival at a time, the probability of each of three or more classes, or else the mean. */
export function measureOf(outline: RegressionOutline, time?: number): { measure: Measure; classes?: string[] } {
  const { spec, response } = outline;
  const { times, followUp: longest, levels = [] } = response;
  const followUp = times ? (longest ?? times.at(-1) ?? 0) : Infinity;
  if (!hasMeans(outline)) {
    const message = "A model of matched sets has odds ratios, and no probabilities. Read its coefficients.";
    throw faultAt("invalid_spec", "vary", message);
  }
  if (time !== undefined) {
    const survival = survivalOf(outline, "time");
    if (time <= followUp) return { measure: (draws: RowDraws): Float64Array[] => [survival(time, draws)] };
    throw faultAt("invalid_spec", "time", `This model knows nothing of times after ${followUp}. Give an earlier one.`);
  }
  if (times) {
    const message = `A ${spec.family} model has no mean. Give time, up to ${followUp}, for the chance of no event by then.`;
    throw faultAt("invalid_spec", "time", message);
  }
  const { expectations, classes = [] } = familyOf(spec).predictive(outline);
  if (classes.length > 2) return { measure: expectations, classes: levels };
  return { measure: (draws: RowDraws): Float64Array[] => expectations(draws).slice(-1) };
}

/** The columns that name a row's groups and its stratum. */
function labelsOf({ units = [], response }: RegressionOutline): Field[] {
  return [...units.flatMap((grouping) => grouping.parts ?? grouping), response.strata ?? []].flat();
}

/** The table's columns that bear on a prediction. */
function inputsOf(outline: RegressionOutline): string[] {
  const labels = labelsOf(outline).map(({ name }) => name);
  return [...new Set([...neededBy(outline).flatMap((name) => sourcesOf(outline, name)), ...labels])];
}

/** A factor's levels, or a number's quartiles. Where those are the same, its ends. */
function usualValues(outline: RegressionOutline, { table, training }: Population, name: string): Value[] {
  const levels = [...termsOf(outline), ...labelsOf(outline)].find((field) => field.name === name)?.levels;
  if (levels) return levels;
  const column = columnFinder(conformed(table, training))(name, "vary");
  const numbers = readField({ name }, column);
  const inner = quantileValues(column, numbers, [0.25, 0.75]);
  return inner.length > 1 ? inner : quantileValues(column, numbers, [0, 1]);
}

function variedIn(outline: RegressionOutline, population: Population, { vary }: EffectsQuestion): [string, Value[]] {
  const [name, given] = typeof vary === "string" ? [vary] : Object.entries(vary)[0];
  const inputs = inputsOf(outline);
  if (!inputs.includes(name)) {
    const isColumn = (population.training ?? population.table).columns.some((column) => column.name === name);
    if (Object.hasOwn(outline.spec.computed ?? {}, name))
      throw faultAt("invalid_spec", "vary", `${quote(name)} is computed. Vary ${quoteSome(sourcesOf(outline, name))}.`);
    if (!isColumn)
      throw faultAt("unknown_column", "vary", `There is no column ${quote(name)}. ${suggest(name, inputs)}`);
    throw faultAt(
      "invalid_spec",
      "vary",
      `${quote(name)} is no predictor of this model, which has ${quoteSome(inputs)}.`,
    );
  }
  const values = given ?? usualValues(outline, population, name);
  if (values.length > 0 && values.length <= MOST_LEVELS) return [name, values];
  throw faultAt(
    "invalid_spec",
    "vary",
    `${quote(name)} has ${values.length} values. Name up to ${MOST_LEVELS} to compare.`,
  );
}

/** Refuses a value that the column cannot take, which would leave no row. */
function checkValue(outline: RegressionOutline, table: Table, name: string): void {
  const { spec } = outline;
  const fields = [...termsOf(outline), ...labelsOf(outline)];
  const field = fields.find((each) => each.name === name) ?? { name };
  const column = columnFinder(table)(name, "vary");
  const [cell] = readField(field, column);
  if (cell === UNKNOWN) throw faultAt("invalid_spec", "vary", refusalOf(field, column, 0));
  if (Number.isNaN(cell) || (name === spec.exposure && cell <= 0))
    throw faultAt(
      "invalid_spec",
      "vary",
      `A value of ${quote(name)} reads as missing, or is not above zero as it must be.`,
    );
}

/**
 * The rows that can be answered at every value, and what to say of the others and of the values. A modelled gap would be
 * drawn given the value, and a confounder would then move with the treatment, so a row with one is left out.
 */
function usableRows(
  outline: RegressionOutline,
  [name, values]: [string, Value[]],
  rowsAt: (value: Value) => ReturnType<typeof computedRows>,
): { rows: Int32Array; warnings: Warning[] } {
  const [faults, far] = [new Map<number, string>(), [] as string[]];
  let weights: Float64Array = new Float64Array(0);
  for (const value of values) {
    const { table, faults: ofComputing } = rowsAt(value);
    if (table.rows === 0) throw faultAt("invalid_data", "data", "There is no row to average over.");
    checkValue(outline, table, name);
    for (const [row, fault] of [...faultsOf(outline, table, false), ...ofComputing]) faults.set(row, fault);
    const outlying = extrapolationsOf(outline, table).get(0) ?? [];
    if (outlying.some((column) => sourcesOf(outline, column).every((source) => source === name)))
      far.push(String(value));
    weights = weightsOf(outline, table);
  }
  weights.forEach((weight, row) => {
    if (Number.isNaN(weight) && !faults.has(row))
      faults.set(row, "Its weight or its trials are missing, or no amount.");
  });
  const rows = allRows(weights.length).filter((row) => !faults.has(row) && weights[row] > 0);
  const [reason = "Its weight is 0."] = faults.values();
  if (rows.length === 0) throw faultAt("invalid_data", "data", `No row can be averaged over. Of one: ${reason}`);
  const dropped = `${faults.size} of ${weights.length} rows are not averaged over. Of one: ${reason}`;
  const outside = `At ${quoteSome(far)}, ${quote(name)} is far outside the fitted data, so the answer rests on the model's form alone.`;
  const warnings = [
    ...(faults.size > 0 ? [{ code: "rows_dropped", message: dropped }] : []),
    ...(far.length > 0 ? [{ code: "extrapolated", message: outside }] : []),
  ];
  return { rows, warnings };
}

function selectionWarning(
  { spec }: RegressionOutline,
  name: string,
  [{ difference }]: Effects["contrasts"],
): Warning[] {
  const { probabilityAbove, probabilityBelow, mean } = difference;
  const out = 1 - (probabilityAbove ?? 1) - (probabilityBelow ?? 0);
  if (mean === null || out < NOTABLY_OUT) return [];
  const message =
    `${quote(name)} is out of ${Math.round(100 * out)}% of the models, which draws its effect towards zero. To estimate ` +
    "the effect of a treatment, keep it in every model, with whatever it must be adjusted for.";
  return [{ code: "effect_selected", message, fix: { model: { alwaysInclude: [...spec.alwaysInclude, name] } } }];
}

export function effectsOfRegression(
  outline: RegressionOutline,
  draws: Draws,
  population: Population,
  question: EffectsQuestion,
): Effects {
  const { table, training } = population;
  const { measure, classes = [undefined] } = measureOf(outline, question.time);
  const [name, values] = variedIn(outline, population, question);
  const rowsAt = (value: Value): ReturnType<typeof computedRows> =>
    computedRows(outline, withValue(table, training, name, value));
  const find = columnFinder(table);
  const byColumns = [...new Set(question.by)].map((each) => find(each, "by"));
  const { rows, warnings } = usableRows(outline, [name, values], rowsAt);
  const subgroups = subgroupsOf(byColumns, rows);
  const figures = values.length * classes.length;
  if (subgroups.length * figures > MOST_MEANS) {
    const message = `That makes ${subgroups.length * figures} means, and the most is ${MOST_MEANS}. Give fewer values or subgroups.`;
    throw faultAt("limit_exceeded", "vary", message);
  }
  const sets = subgroups.map((subgroup) => subgroup.rows);
  const sample = sampleWithin(outline, sets, figures, BUDGET);
  const averages = values.map((value) => averagesOf(outline, draws, rowsAt(value).table, sample, measure));

  const effects: Effects = { means: [], contrasts: [], draws: averages[0][0][0].length, warnings };
  for (const [set, { by }] of subgroups.entries()) {
    for (const [k, label] of classes.entries()) {
      const subject = { ...(by && { by }), ...(label !== undefined && { class: label }) };
      const at = averages.map((ofValue) => ofValue[set][k]);
      for (const [i, value] of values.entries()) {
        effects.means.push({ ...subject, value, ...summaryOf(at[i]), rows: sample.sets[set].length });
        if (i > 0) effects.contrasts.push({ ...subject, from: values[0], to: value, ...contrastOf(at[0], at[i]) });
      }
    }
  }
  const used = sum(sample.sets.map(({ length }) => length));
  if (used < rows.length) {
    const message = `The averages are over a random ${used} of the ${rows.length} rows. Ask for fewer values at once to use more.`;
    warnings.push({ code: "rows_sampled", message });
  }
  const variable = outline.variables.indexOf(name);
  if (values.length > 1 && values[0] !== values[1] && outline.priorInclusion[variable] < 1)
    warnings.push(...selectionWarning(outline, name, effects.contrasts));
  return effects;
}
