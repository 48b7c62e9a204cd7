/** Adds to a table the columns that a regression computes from its others, each row by itself. */
import { CONSTANTS, compile, type Scope } from "../expression/language/compile.js";
import { type Call, faultIn, type Name, namesIn, parseExpression } from "../expression/language/syntax.js";
import { at, Formula, type Step, stepsBehind, Tape } from "../expression/tape/tape.js";
import { faultAt, quote } from "../spec/errors.js";
import type { ModelSpec } from "../spec/model.js";
import { cellText, readField, refusalOf, UNKNOWN } from "./field.js";
import { requireReadable } from "./rows.js";
import { type Column, columnFinder, isMissing, type Table } from "./table.js";

interface Computed {
  column: Column;
  /** The rows that have all that the expression reads, and yet no value. They are gaps in the column. */
  undefinedRows: number[];
  /** Why such a row has none. */
  reason(row: number): string;
}

const BLOCK = 1024;
/** Operations times rows, for one column. */
const MOST_WORK = 2e8;
const ACROSS_ROWS = ["sum", "mean", "sd", "lag", "[]", "[,]"];

function across(call: Call): undefined {
  if (!ACROSS_ROWS.includes(call.name)) return undefined;
  throw faultIn(
    call,
    "A computed column reads only its own row. Write the number itself, or add the column to the table.",
  );
}

/** `check` sees each column that is read, and may refuse it. */
function compute(name: string, text: string, table: Table, check: (column: Column) => void = () => {}): Computed {
  const [path, find, tape] = [`model.computed.${name}`, columnFinder(table), new Tape()];
  const axis = { description: "each row", length: BLOCK };
  const sources = new Map<string, { column: Column; cells: Float64Array; step: Step }>();
  const scope: Scope = {
    names: [],
    across,
    find: (use: Name): Step | undefined => {
      if (!use.quoted && CONSTANTS.has(use.name) && !table.columns.some((each) => each.name === use.name))
        return undefined;
      if (!sources.has(use.name)) {
        const column = find(use.name, path);
        check(column);
        sources.set(use.name, { column, cells: readField({ name: use.name }, column), step: tape.input(axis) });
      }
      return sources.get(use.name)?.step;
    },
  };
  const result = compile(parseExpression({ text, path }), scope, tape);
  if (stepsBehind(result).length * table.rows > MOST_WORK) {
    throw faultAt(
      "limit_exceeded",
      path,
      `${quote(name)} takes too many operations on so many rows. Add it to the table.`,
    );
  }
  const [formula, read] = [new Formula(result), [...sources.values()]];
  const [values, undefinedRows] = [new Float64Array(table.rows), [] as number[]];
  for (let first = 0; first < table.rows; first += BLOCK) {
    for (const { step, cells } of read) tape.set(step, cells.subarray(first, first + BLOCK));
    const block = formula.evaluate();
    for (let row = first; row < Math.min(first + BLOCK, table.rows); row++) {
      values[row] = at(block, row - first);
      if (Number.isFinite(values[row]) && !read.some(({ cells }) => cells[row] === UNKNOWN)) continue;
      values[row] = Number.NaN;
      if (!read.some(({ cells }) => Number.isNaN(cells[row]))) undefinedRows.push(row);
    }
  }
  const reason = (row: number): string => {
    const unread = read.find(({ cells }) => cells[row] === UNKNOWN)?.column;
    if (unread) return refusalOf({ name: unread.name }, unread, row);
    const given = read
      .slice(0, 5)
      .map(({ column }) => `${quote(column.name)} is ${cellText(column, row).slice(1, -1)}`);
    return `${quote(name)} has no finite value${given.length > 0 ? ` where ${given.join(" and ")}` : ""}.`;
  };
  return { column: { name, type: "number", values }, undefinedRows, reason };
}

/** The names of the table's columns that a computed one reads. */
export function columnsReadBy(name: string, computed: Record<string, string>): string[] {
  return namesIn(parseExpression({ text: computed[name], path: `model.computed.${name}` })).map((use) => use.name);
}

/** Counted from 1 over the file's rows of data, those that were skipped too. */
function numberOfRow(row: number, { skipped = [] }: Table): number {
  return [...new Set(skipped)].sort((a, b) => a - b).reduce((number, gone) => number + Number(gone <= number), row + 1);
}

/** The table to fit. An undefined value, such as the logarithm of zero, is refused unless its row has no response. */
export function withComputed(table: Table, model: ModelSpec): Table {
  if (model.type !== "regression" || !model.computed) return table;
  const response = model.censoring?.until ? undefined : table.columns.find(({ name }) => name === model.response);
  const made = Object.entries(model.computed).map(([name, text]): Column => {
    const path = `model.computed.${name}`;
    if (table.columns.some((column) => column.name === name)) {
      const way = "Give the computed column another name, or use the table's, which a formula takes in backticks.";
      throw faultAt("invalid_spec", path, `The table already has a column ${quote(name)}. ${way}`);
    }
    const { column, undefinedRows, reason } = compute(name, text, table, (source) => {
      if (requireReadable(source).type !== "text") return;
      throw faultAt(
        "invalid_data",
        path,
        `${quote(name)} is computed from ${quote(source.name)}, which is not numbers.`,
      );
    });
    const rows = undefinedRows.filter((row) => !(response && isMissing(response, row)));
    if (rows.length === 0) return column;
    const others = rows.length > 1 ? ` So it is in ${rows.length - 1} more row${rows.length > 2 ? "s" : ""}.` : "";
    const way = "Change the expression, as to log(x + 1), or mark such cells in format.missing if they stand for gaps.";
    throw faultAt("invalid_data", path, `In row ${numberOfRow(rows[0], table)}, ${reason(rows[0])}${others} ${way}`);
  });
  return { ...table, columns: [...table.columns, ...made] };
}

/**
 * A table of rows to predict, with the reason for each row in which a `needed` column is undefined. A column that is not
 * needed, such as the response, is made only if the table has what it reads.
 */
export function withComputedAgain(
  table: Table,
  computed: Record<string, string>,
  needed: ReadonlySet<string>,
): { table: Table; faults: Map<number, string> } {
  const faults = new Map<number, string>();
  const own = { ...table, columns: table.columns.filter(({ name }) => !Object.hasOwn(computed, name)) };
  const present = new Set(own.columns.map(({ name }) => name));
  const made = Object.entries(computed).flatMap(([name, text]) => {
    if (!needed.has(name) && !columnsReadBy(name, computed).every((source) => present.has(source))) return [];
    const { column, undefinedRows, reason } = compute(name, text, own);
    if (needed.has(name)) for (const row of undefinedRows) faults.set(row, reason(row));
    return column;
  });
  return { table: { ...own, columns: [...own.columns, ...made] }, faults };
}
