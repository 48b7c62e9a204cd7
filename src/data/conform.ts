/** Gives a table of rows to predict the names, amendments and types of the training table's columns. */

import { quote } from "../spec/errors.js";
import { amendedColumn } from "./amend.js";
import { labelOf } from "./field.js";
import { withCode } from "./read/formats/value-labels.js";
import { valuesUnder } from "./read/interpret.js";
import { isNonAnswer } from "./read/missing-words.js";
import { readLevels } from "./read/readings.js";
import { counterparts, type ReadOptions } from "./read-options.js";
import { asText, levelsOf } from "./relabel.js";
import type { Column, NumberColumn, Table } from "./table.js";
import { numbersOf } from "./values.js";

type Trained = ReadOptions["columns"][number];

/** A spreadsheet's number for 1970-01-01. As a count of days since then it would be in 2040. */
const SPREADSHEET_EPOCH = 25_569;
const TEN_YEARS = 3653;

export function conformed(table: Table, training: ReadOptions | undefined): Table {
  const trained = counterparts(
    table.columns.map(({ name }) => name),
    training,
  );
  const columns = table.columns.map((given, at): Column => {
    const refusal = mismatch(given, table.readerVersion, trained[at], training?.readerVersion);
    const column = trained[at]
      ? alike(training?.readerVersion ? recoded(given, trained[at]) : given, trained[at])
      : given;
    return { ...column, areLabels: trained[at]?.areLabels, refusal };
  });
  return { ...table, columns };
}

/** A model is refused a column that its own version of the reader would have read differently. */
function mismatch(given: Column, version = 1, trained: Trained | undefined, trainedVersion = 1): string | undefined {
  const start = `Column ${quote(given.name)}`;
  if (trainedVersion < version && given.corrected) {
    return (
      `${start} is read differently since this model was fitted, because of ${given.corrected}. Fit the model again or, ` +
      "if it was not fitted to such a file, send the rows as CSV."
    );
  }
  if (version >= trainedVersion || !trained?.corrected) return undefined;
  return `${start} was stored by an earlier release, which misread ${trained.corrected}. Upload the rows again.`;
}

/** A few rows may make a factor of labelled codes that were a scale in training, or the other way round. */
function recoded(given: Column, { type, valueLabels: known = [] }: Trained): Column {
  const { valueLabels = [] } = given;
  if (valueLabels.length === 0) return given;
  const trainedLevels = new Map(known.map(({ code, level }) => [code, level]));
  const asTrained = (code: number, level: string): string => {
    const trained = trainedLevels.get(code);
    return trained !== undefined && (trained === withCode(level, code) || level === withCode(trained, code))
      ? trained
      : level;
  };
  if (given.type === "text") {
    const codes = new Map(valueLabels.map(({ code, level }) => [level, code]));
    const respell = (level: string): string | undefined => {
      const code = codes.get(level);
      if (code === undefined) return level;
      return type === "text" ? asTrained(code, level) : isNonAnswer(level) ? undefined : String(code);
    };
    return asText(given, levelsOf(given, respell));
  }
  if (type !== "text" || known.length === 0) return given;
  const labels = new Map(valueLabels.map(({ code, level }) => [String(code), asTrained(code, level)]));
  return asText(
    given,
    levelsOf(spelt(given), (code) => labels.get(code) ?? code),
  );
}

function alike(given: Column, trained: Trained): Column {
  const { name, amendments = [] } = trained;
  let column: Column = { ...given, name, convention: given.convention ?? trained.convention };
  for (const amendment of amendments) {
    column = amendedColumn(amendment.key === "logarithms" ? withValues(column, trained) : column, amendment);
  }
  return amendments.some(({ key }) => key === "logarithms") ? column : withValues(column, trained);
}

/** Each cell is read by itself, so that a word in one row costs no other row its answer. */
function withValues(given: Column, { type, convention, latest = 0 }: Trained): Column {
  const column = given.type !== "text" && given.written ? asText(given, given.written) : given;
  if (type === "text") return column;
  if (column.type !== "text")
    return (column.type === "date") === (type === "date") ? column : ofOtherKind(column, latest);
  const levels = levelsOf(column);
  const readings = readLevels(levels, type);
  const isOwn = readings?.rivals.some((reading) => reading.convention === column.convention);
  const numbers = readings
    ? valuesUnder(readings, isOwn ? column.convention : (readings.favoured ?? convention))
    : null;
  return {
    ...column,
    ...levels,
    numbers: numbers ?? new Float64Array(levels.levels.length).fill(Number.NaN),
    ...(type === "date" && { wantsDates: true }),
  };
}

/**
 * A date is no answer where a number is due. A number where a date is due counts days since 1970, unless it is so large
 * and so far past the `latest` training date that it is likelier to be a spreadsheet's serial number, a Unix time or
 * 20240131.
 */
function ofOtherKind(column: NumberColumn, latest: number): Column {
  const tooLate = Math.max(SPREADSHEET_EPOCH, latest + TEN_YEARS);
  const wantsDates = column.type === "number";
  const { levels, codes, values } = spelt(column);
  const numbers = values.map((value) => (wantsDates && value < tooLate ? value : Number.NaN));
  return { ...asText(column, { levels, codes }), numbers, ...(wantsDates && { wantsDates }) };
}

/** A column's distinct values, written out as levels. */
function spelt(column: NumberColumn): { levels: string[]; codes: Int32Array; values: Float64Array } {
  const values = Float64Array.from(new Set(numbersOf(column))).filter((value) => !Number.isNaN(value));
  const places = new Map(Array.from(values, (value, place) => [value, place]));
  const levels = Array.from(values, (value) => labelOf(column, value));
  return { levels, codes: Int32Array.from(numbersOf(column), (value) => places.get(value) ?? -1), values };
}
