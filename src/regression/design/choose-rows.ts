/** Chooses the rows that a regression uses, and checks the columns that say how much each counts. */
import { completeRows, refuseGaps, rowsWithAll } from "../../data/rows.js";
import { type Column, columnFinder, countMissing, isMissing, type Table } from "../../data/table.js";
import { sum } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { Warning } from "../../spec/result.js";
import { areTooManyToModel, checkGaps, modellingFix } from "../gaps/refusals.js";
import { checkNumbers, frequenciesOn, isCount, weightKeyOf, weightScaleOn } from "./outcomes.js";
import { roleColumns } from "./predictors.js";

const FEWEST_OBSERVATIONS = 3;
const LARGEST_WEIGHT = 1e15;

interface ChosenRows {
  rows: Int32Array;
  /** With `samplingWeights`, what each is multiplied by. */
  weightScale?: number;
  warnings: Warning[];
}

function rowsWithWeight(spec: RegressionSpec, table: Table, rows: Int32Array): Int32Array {
  const key = weightKeyOf(spec);
  const name = spec[key];
  if (name === undefined) return rows;
  if (key === "samplingWeights" && spec.weights !== undefined) {
    const message = "Give weights for frequencies or samplingWeights for a survey's weights, not both.";
    throw faultAt("invalid_spec", "model.samplingWeights", message);
  }
  const isWeight = (weight: number): boolean => weight >= 0 && weight <= LARGEST_WEIGHT;
  const need = `a weight is ${key === "weights" ? "a frequency" : "a number"}, from 0 to 10¹⁵`;
  checkNumbers(key, columnFinder(table)(name, `model.${key}`), rows, need, isWeight);
  const weights = frequenciesOn({ ...spec, trials: undefined }, table, rows);
  return rows.filter((_, i) => weights[i] > 0);
}

/** A row that counts for nothing is as if absent. */
function rowsThatCount(spec: RegressionSpec, table: Table, rows: Int32Array): Omit<ChosenRows, "warnings"> {
  const { weights, samplingWeights, trials, response } = spec;
  const counter = weights ?? samplingWeights ?? trials;
  if (counter === undefined) return { rows };
  const find = columnFinder(table);
  const weighty = rowsWithWeight(spec, table, rows);
  if (trials !== undefined) checkNumbers("trials", find(trials, "model.trials"), weighty, "trials are counts", isCount);
  const unscaled = frequenciesOn(spec, table, weighty);
  const [empty, counted] = [weighty.filter((_, i) => unscaled[i] === 0), weighty.filter((_, i) => unscaled[i] > 0)];
  const noMore = `there cannot be more successes than the trials in ${quote(trials ?? "")}`;
  if (empty.length > 0) checkNumbers("response", find(response, "model.response"), empty, noMore, (y) => y === 0);
  const weightScale = samplingWeights === undefined ? undefined : weightScaleOn(spec, table, counted);
  const observations = sum(frequenciesOn(spec, table, counted, weightScale));
  if (observations >= FEWEST_OBSERVATIONS) return { rows: counted, weightScale };
  const cause =
    `By ${quote(counter)}, the rows stand for ${+observations.toPrecision(3)} observations, and the model needs ` +
    `${FEWEST_OBSERVATIONS}.`;
  const way = weights === undefined ? "" : " These are frequencies: give a survey's weights as samplingWeights.";
  throw faultAt("invalid_data", `model.${counter === trials ? "trials" : weightKeyOf(spec)}`, cause + way);
}

function pseudoPosterior(spec: RegressionSpec, table: Table, rows: Int32Array, weightScale: number): Warning {
  const size = sum(frequenciesOn({ ...spec, trials: undefined }, table, rows, weightScale));
  const message =
    `The sampling weights in ${quote(spec.samplingWeights ?? "")} were scaled so that the ${rows.length} rows count ` +
    `as ${size.toFixed(size < 100 ? 1 : 0)}, their effective sample size. This is a pseudo-posterior: it allows for ` +
    "unequal weights, but not for the survey's strata or clusters.";
  return { code: "pseudo_posterior", message };
}

function imputationWarning(spec: RegressionSpec, filled: string[]): Warning {
  const fix = modellingFix(spec, filled);
  const way = fix
    ? 'Set missing to "model", which draws each gap in the chain.'
    : 'Compare the result with missing set to "drop".';
  const message =
    `Gaps in ${quoteSome(filled)} were filled with the mean or the commonest level. That ` +
    "biases the result: a column that goes with a filled one takes up part of its effect, and may seem certain to " +
    `matter when it does not. The intervals are too narrow as well. ${way}`;
  return { code: "values_imputed", message, ...(fix && { fix }) };
}

export function chooseRows(spec: RegressionSpec, table: Table, predictors: Column[]): ChosenRows {
  const roles = roleColumns(spec, table);
  if (spec.missing === "error") refuseGaps([...roles, ...predictors], table.rows);
  const keepsGaps = spec.missing === "impute" || spec.missing === "model";
  const needed = keepsGaps ? roles : [...roles, ...predictors];
  const gappyOn = (rows: Int32Array): string[] =>
    predictors
      .filter((column) => countMissing(column) > 0 && rows.some((row) => isMissing(column, row)))
      .map(({ name }) => name);
  const costly = keepsGaps ? [] : gappyOn(rowsWithAll(roles, table.rows));
  const fix = modellingFix(spec, costly);
  const way = fix
    ? 'set missing to "model", which draws each gap in the chain'
    : areTooManyToModel(costly)
      ? 'set missing to "impute", which fills each gap with the mean of its column'
      : "exclude a column with many gaps, unless the other effects need adjusting for it";
  const fewest = (spec.weights ?? spec.trials) === undefined ? FEWEST_OBSERVATIONS : 2;
  const complete = completeRows(needed, table.rows, fewest, (column) =>
    roles.includes(column) ? `A row without ${quote(column.name)} cannot be used.` : `To keep rows, ${way}.`,
  );
  const { rows, weightScale } = rowsThatCount(spec, table, complete.rows);
  const gappy = keepsGaps ? gappyOn(rows) : [];
  if (spec.missing === "model") checkGaps(spec, gappy);
  const warnings = [
    ...complete.warnings.map((warning) => ({ ...warning, ...(fix && { fix }) })),
    ...(spec.missing === "impute" && gappy.length > 0 ? [imputationWarning(spec, gappy)] : []),
    ...(weightScale === undefined ? [] : [pseudoPosterior(spec, table, rows, weightScale)]),
  ];
  return { rows, weightScale, warnings };
}
