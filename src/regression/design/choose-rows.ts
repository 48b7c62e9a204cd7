/** Chooses the rows that a regression uses, and checks the columns that say how much each counts. */
import { completeRows, refuseGaps } from "../../data/rows.js";
import { type Column, columnFinder, countMissing, type Table } from "../../data/table.js";
import { sum } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, frequenciesOn, isCount } from "./outcomes.js";
import { roleColumns } from "./predictors.js";

const FEWEST_OBSERVATIONS = 3;
const LARGEST_WEIGHT = 1e15;

/** A row that counts for nothing is as if absent. */
function rowsThatCount(spec: RegressionSpec, table: Table, rows: Int32Array): Int32Array {
  const { weights, trials, response } = spec;
  if (weights === undefined && trials === undefined) return rows;
  const find = columnFinder(table);
  const isWeight = (weight: number): boolean => weight >= 0 && weight <= LARGEST_WEIGHT;
  const need = "a weight is a frequency, from 0 to 10¹⁵";
  if (weights !== undefined) checkNumbers("weights", find(weights, "model.weights"), rows, need, isWeight);
  const byWeight = frequenciesOn({ ...spec, trials: undefined }, table, rows);
  const weighty = rows.filter((_, i) => byWeight[i] > 0);
  if (trials !== undefined) checkNumbers("trials", find(trials, "model.trials"), weighty, "trials are counts", isCount);
  const frequencies = frequenciesOn(spec, table, weighty);
  const empty = weighty.filter((_, i) => frequencies[i] === 0);
  const noMore = `there cannot be more successes than the trials in ${quote(trials ?? "")}`;
  if (empty.length > 0) checkNumbers("response", find(response, "model.response"), empty, noMore, (y) => y === 0);
  if (sum(frequencies) >= FEWEST_OBSERVATIONS) return weighty.filter((_, i) => frequencies[i] > 0);
  const message =
    `By ${quote(weights ?? trials ?? "")}, the rows stand for ${+sum(frequencies).toPrecision(3)} observations, and the ` +
    `model needs ${FEWEST_OBSERVATIONS}. These are frequencies: scale them so that they add up to the sample's size.`;
  throw faultAt("invalid_data", weights === undefined ? "model.trials" : "model.weights", message);
}

export function chooseRows(
  spec: RegressionSpec,
  table: Table,
  predictors: Column[],
): { rows: Int32Array; warnings: Warning[] } {
  const roles = roleColumns(spec, table);
  if (spec.missing === "error") refuseGaps([...roles, ...predictors], table.rows);
  const needed = spec.missing === "impute" ? roles : [...roles, ...predictors];
  const fewest = (spec.weights ?? spec.trials) === undefined ? FEWEST_OBSERVATIONS : 2;
  const { rows, warnings } = completeRows(needed, table.rows, fewest, (column) =>
    roles.includes(column)
      ? `A row without ${quote(column.name)} cannot be used.`
      : 'To keep rows, set missing to "impute", or exclude a column with many gaps.',
  );
  const canImpute = spec.missing === "drop" && predictors.some((column) => countMissing(column) > 0);
  if (canImpute) for (const warning of warnings) warning.fix = { model: { missing: "impute" } };
  const filled = spec.missing === "impute" ? predictors.filter((column) => countMissing(column) > 0) : [];
  if (filled.length > 0) {
    const message =
      `Gaps in ${quoteSome(filled.map(({ name }) => name))} were filled with the mean or the commonest level. ` +
      "The intervals do not allow for the doubt in those values.";
    warnings.push({ code: "values_imputed", message });
  }
  return { rows: rowsThatCount(spec, table, rows), warnings };
}
