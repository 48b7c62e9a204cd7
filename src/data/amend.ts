/** Applies the keys of `format` that change a table after it has been read. The table that is given stays as it is. */

import { faultAt, quote } from "../spec/errors.js";
import { AMENDMENT_NAMES, type AmendmentName } from "../spec/format.js";
import type { Format } from "../spec/spec.js";
import type { Cell } from "./read/cells.js";
import { folded } from "./read-options.js";
import { asText, levelsOf, reread } from "./relabel.js";
import { allRows, requireReadable } from "./rows.js";
import {
  type Amendment,
  type Column,
  columnFinder,
  isMissing,
  type NumberColumn,
  type Table,
  withPackedColumns,
} from "./table.js";
import { lengthOf, numberAt, numbersOf, numbersOn, remade, summaryOf } from "./values.js";

const UNTICKED = /^(?:no?|f(?:alse)?|0|off)$/i;

const AMENDERS: Record<AmendmentName, (column: Column, cells: Cell[]) => Column> = {
  notMissing: withGapsAsLevels,
  missing: withGaps,
  units: withoutUnits,
  tickBoxes: (column) => {
    const isUnticked = (row: number): boolean =>
      column.type === "text" ? UNTICKED.test(column.levels[column.codes[row]]) : numberAt(column, row) === 0;
    return answers(column, (row) => Number(!isMissing(column, row) && !isUnticked(row)));
  },
  indicators: (column, cells) => {
    const isAmong = matcher(column, cells);
    return answers(column, (row) => (isMissing(column, row) ? -1 : Number(isAmong(row))));
  },
  logarithms: (column) =>
    column.type === "number"
      ? { ...column, values: numbersOf(column).map((value) => (value > 0 ? Math.log(value) : Number.NaN)) }
      : withLogarithmsOfLevels(column),
  measurements: (column) => column,
};

export function amended(table: Table, format: Format = {}): Table {
  const asked = AMENDMENT_NAMES.filter((key) => format[key] !== undefined);
  const kept = format.skipRows?.length ? withoutRows(table, format.skipRows) : table;
  if (asked.length === 0)
    return kept === table && !format.sums ? table : withPackedColumns(withSums(kept, format.sums));
  const find = columnFinder(kept);
  const columns = new Map(kept.columns.map((column) => [column.name, column]));
  for (const key of asked) {
    for (const [name, cells] of targetsOf(key, format, kept)) {
      const column = columns.get(name) ?? find(name, `format.${key}`);
      if (key === "logarithms" && requireReadable(column).type !== "number") {
        throw faultAt(
          "invalid_data",
          "format.logarithms",
          `Column ${quote(name)} is not numbers, so it has no logarithm.`,
        );
      }
      columns.set(name, amendedColumn(column, { key, cells }));
    }
  }
  return withPackedColumns(withSums({ ...kept, columns: [...columns.values()] }, format.sums));
}

function withSums(table: Table, sums: Format["sums"]): Table {
  if (!sums) return table;
  const find = columnFinder(table);
  const made = Object.entries(sums).map(([name, parts]): Column => {
    const refuse = (reason: string): never => {
      throw faultAt("invalid_spec", "format.sums", `The sum ${quote(name)} ${reason}.`);
    };
    if (table.columns.some((column) => column.name === name)) refuse("has the name of a column");
    const values = new Float64Array(table.rows);
    for (const part of parts.map((each) => requireReadable(find(each, "format.sums")))) {
      if (part.type !== "number") return refuse(`lists ${quote(part.name)}, which is not numbers`);
      for (let row = 0; row < table.rows; row++) values[row] += numberAt(part, row);
    }
    return { name, type: "number", values };
  });
  return { ...table, columns: [...table.columns, ...made] };
}

/** A column remembers its amendments, so that none is made twice, and so that rows to predict get them too. */
export function amendedColumn(column: Column, amendment: Amendment): Column {
  const { amendments = [] } = column;
  if (amendments.some((made) => JSON.stringify(made) === JSON.stringify(amendment))) return column;
  return { ...AMENDERS[amendment.key](column, amendment.cells), amendments: [...amendments, amendment] };
}

function targetsOf(key: AmendmentName, format: Format, { columns }: Table): [name: string, cells: Cell[]][] {
  const given = format[key] ?? [];
  if (!Array.isArray(given)) return Object.entries(given);
  return key === "missing" ? columns.map(({ name }) => [name, given]) : given.map((name) => [String(name), []]);
}

function withoutRows(table: Table, skipped: number[]): Table {
  const beyond = skipped.find((row) => row > table.rows);
  const gone = new Set(skipped);
  if (beyond !== undefined || gone.size === table.rows) {
    const fault = beyond === undefined ? "leaves no row" : `names row ${beyond}`;
    throw faultAt(
      "invalid_spec",
      "format.skipRows",
      `skipRows ${fault}, and the table has ${table.rows} rows of data.`,
    );
  }
  const rows = allRows(table.rows).filter((row) => !gone.has(row + 1));
  const places = new Int32Array(table.rows).fill(-1);
  for (const [place, row] of rows.entries()) places[row] = place;
  const shorten = (column: Column): Column => {
    const speltGaps = column.speltGaps?.map(({ text, rows }) => ({
      text,
      rows: rows.map((row) => places[row]).filter((place) => place >= 0),
    }));
    const labels = column.type === "text" ? column : column.written;
    const levels = labels && levelsOf({ levels: labels.levels, codes: rows.map((row) => labels.codes[row]) });
    if (column.type === "text" && levels) return { ...reread(column, levels), speltGaps };
    const values = remade(column as NumberColumn, (numbers) => numbersOn({ values: numbers }, rows));
    return { ...column, values, written: levels, speltGaps } as Column;
  };
  const warnings = table.warnings?.filter(({ code }) => code !== "summary_row" || !gone.has(table.rows));
  return { ...table, rows: rows.length, columns: table.columns.map(shorten), warnings, skipped };
}

/** Whether a row holds one of the cells: as the same number, or as the same text but for letter case. */
function matcher(column: Column, cells: Cell[]): (row: number) => boolean {
  const numbers = new Set(cells.filter((cell) => cell !== "").map(Number));
  numbers.delete(Number.NaN);
  if (column.type !== "text") return (row: number): boolean => numbers.has(numberAt(column, row));
  const texts = new Set(cells.map((cell) => folded(String(cell))));
  const isAmong = column.levels.map(
    (level, at) => texts.has(folded(level)) || numbers.has(column.numbers?.[at] ?? Number(level)),
  );
  return (row: number): boolean => isAmong[column.codes[row]] === true;
}

function withGaps(column: Column, cells: Cell[]): Column {
  const isGap = matcher(column, cells);
  if (column.type === "text") {
    if (!column.codes.some((_, row) => isGap(row))) return column;
    const codes = column.codes.map((code, row) => (isGap(row) ? -1 : code));
    return reread(column, levelsOf({ levels: column.levels, codes }));
  }
  const { least, most } = summaryOf(column);
  const isInRange = cells.some((cell) => Number(cell) >= least && Number(cell) <= most);
  if (column.type === "date" || !isInRange || !numbersOf(column).some((_, row) => isGap(row))) return column;
  const labels = column.areLabels && column.written;
  return {
    ...column,
    values: remade(column, (numbers) => numbers.map((value, row) => (isGap(row) ? Number.NaN : value))),
    written: labels && levelsOf({ ...labels, codes: labels.codes.map((code, row) => (isGap(row) ? -1 : code)) }),
  };
}

function withGapsAsLevels(column: Column, cells: Cell[]): Column {
  const words = column.speltGaps?.filter(({ text }) => cells.includes(text)) ?? [];
  if (words.length === 0) return column;
  const levels = column.type === "text" ? [...column.levels] : [];
  const codes = column.type === "text" ? column.codes.slice() : new Int32Array(lengthOf(column)).fill(-1);
  for (const { text, rows } of words) {
    for (const row of rows) codes[row] = levels.length;
    levels.push(text);
  }
  return asText(column, levelsOf({ levels, codes }));
}

function withoutUnits(column: Column, cells: Cell[]): Column {
  if (column.type !== "text") return column;
  const bare = (level: string): string => {
    const unit = cells.map(String).find((each) => level.endsWith(each) && /\d ?$/.test(level.slice(0, -each.length)));
    return unit ? level.slice(0, -unit.length).trim() : level;
  };
  return reread(column, levelsOf(column, bare));
}

/** Among rows to predict, a word in the column costs only its own row. */
function withLogarithmsOfLevels(column: Column): Column {
  return column.type === "text" ? { ...column, numbers: column.numbers?.map(Math.log) } : column;
}

/** `codeOf` gives 0 for no, 1 for yes and -1 for a gap. */
function answers(column: Column, codeOf: (row: number) => number): Column {
  const rows = column.type === "text" ? column.codes.length : lengthOf(column);
  return asText(column, levelsOf({ levels: ["no", "yes"], codes: allRows(rows).map(codeOf) }));
}
