/** Finds the columns that expressions read, and the rows on which they can be worked out. */
import { completeRows } from "../../../data/rows.js";
import { type Column, isMissing, type Table } from "../../../data/table.js";
import { CONSTANTS } from "../../../expression/language/compile.js";
import { hasStart, lagOf } from "../../../expression/language/recursions.js";
import type { Statements, Target } from "../../../expression/language/statements.js";
import { faultIn, type Tree } from "../../../expression/language/syntax.js";
import { faultAt } from "../../../spec/errors.js";
import type { Warning } from "../../../spec/result.js";
import { NO_ROW, Series } from "./series.js";

const MOST_LAGGED_USES = 10_000;

/** A name that is not the model's own, and so should be a column's. With no name, only the earlier row is needed. */
export interface ColumnUse {
  name?: string;
  /** How many rows earlier it is read, and the place in a series before which a start stands in for it. */
  lag: number;
  firstRow: number;
}

interface Chosen {
  rows: Int32Array;
  warnings: Warning[];
}

const now = (name: string | undefined): ColumnUse[] => (name === undefined ? [] : [{ name, lag: 0, firstRow: 0 }]);

/** What the trees read row by row. `everywhere` adds what they only summarise, and what recursions and states read. */
export function columnsIn(statements: Statements, trees: Tree[], everywhere: boolean = false): ColumnUse[] {
  const [uses, seen] = [[] as ColumnUse[], new Set<string>()];
  // Inside lag(x, k, start), x is read k rows further back, and only from the row on which it has a value there.
  const visit = (tree: Tree, lag: number, firstRow: number): void => {
    if (tree.type === "number" || (!everywhere && statements.isSummary(tree))) return;
    if (tree.type === "call") {
      const [first, ...rest] = tree.inputs;
      const shift = tree.name === "lag" ? lag + lagOf(tree) : lag;
      if (first) visit(first, shift, Math.max(firstRow, hasStart(tree) ? shift + statements.firstRowOf(first) : 0));
      for (const input of rest) visit(input, lag, firstRow);
      return;
    }
    const definition = statements.definitionOf(tree);
    const isAlongSeries = !tree.quoted && (statements.recursions.has(tree.name) || statements.states.has(tree.name));
    if (isAlongSeries) uses.push({ lag: lag + statements.firstRowOf(tree), firstRow });
    else if (tree.quoted || !statements.declares(tree.name)) uses.push({ name: tree.name, lag, firstRow });
    const key = isAlongSeries ? tree.name : `${tree.name} ${lag} ${firstRow}`;
    if (!definition || seen.has(key) || (isAlongSeries && !everywhere)) return;
    if (seen.add(key).size > MOST_LAGGED_USES)
      throw faultIn(tree, "The definitions are used at too many different lags.");
    visit(definition, lag, firstRow);
  };
  for (const tree of [...trees, ...(everywhere ? statements.dynamics : [])]) visit(tree, 0, 0);
  return everywhere && statements.states.size > 0 ? [...uses, ...now(statements.spec.series?.time)] : uses;
}

/** Those of `rows` that have all that is used. Names that are no columns are left to the compiler. */
export function rowsWith(uses: ColumnUse[], rows: Int32Array, table: Table, series: Series): Int32Array {
  const columns = new Map(table.columns.map((column) => [column.name, column]));
  let kept = rows;
  for (const { name, lag, firstRow } of new Map(uses.map((use) => [JSON.stringify(use), use])).values()) {
    const column = name === undefined ? undefined : columns.get(name);
    if (!column && name !== undefined) continue;
    const has = (row: number): boolean => row !== NO_ROW && !(column && isMissing(column, row));
    kept = kept.filter((row) => series.positions[row] < firstRow || has(series.earlier(row, lag)));
  }
  return kept.filter((row) => series.positions[row] >= 0);
}

/** The same of a whole table, with a word on those that are dropped. */
export function rowsFor(statements: Statements, given: ColumnUse[], table: Table): Chosen {
  const { series } = statements.spec;
  const uses = [...given, ...now(series?.by), ...now(series?.time)];
  const names = new Set(uses.filter(({ lag, firstRow }) => lag + firstRow === 0).map(({ name }) => name));
  const columns: Column[] = table.columns.filter(({ name }) => names.has(name));
  const { rows: complete, warnings } = completeRows(columns, table.rows, 1, () => "Such rows cannot be used.");
  const lagged = uses.filter(({ lag, firstRow }) => lag + firstRow > 0);
  const rows = lagged.length > 0 ? rowsWith(lagged, complete, table, new Series(series, table)) : complete;
  if (rows.length > 0) return { rows, warnings };
  const lag = lagged.reduce((most, use) => Math.max(most, use.lag), 0);
  throw faultAt("invalid_data", "data", `No complete row has values ${lag} rows before it.`);
}

/** Beside likelihoods of the rows, one of parameters alone counts once, as a prior does. */
export function targetsOfRows(statements: Statements): Target[] {
  const { targets } = statements;
  const ofRows = targets.filter(({ tree }) =>
    columnsIn(statements, [tree]).some(({ name = "" }) => !CONSTANTS.has(name)),
  );
  return ofRows.length > 0 ? ofRows : targets;
}

/** What a row must have for one of the model's likelihoods. A lone one also answers for priors and derived quantities. */
export function needsOf(statements: Statements, { tree }: Target): ColumnUse[] {
  const { spec, targets, priors, named } = statements;
  const weights = [...statements.hidden.values()].flatMap(({ start, transition }) => (transition ? [] : start));
  const own = columnsIn(statements, [tree, ...weights]);
  const isAlone = targets.length === 1;
  const grouped = Object.entries(spec.parameters).filter(
    ([, { by }]) => isAlone || own.some(({ name }) => name === by),
  );
  const derived = isAlone ? Object.keys(spec.derived ?? {}).map((name) => named.get(name) as Tree) : [];
  const others = columnsIn(statements, [...grouped.map(([name]) => priors.get(name) as Tree), ...derived]);
  return [...own, ...others, ...grouped.flatMap(([, { by }]) => now(by))];
}

/** The rows that any of the likelihoods uses. With several, a gap in one of them is no loss, and gets no warning. */
export function rowsOfModel(statements: Statements, table: Table): Chosen {
  const each = targetsOfRows(statements).map((target) => rowsFor(statements, needsOf(statements, target), table));
  if (each.length === 1) return each[0];
  const rows = Int32Array.from(new Set(each.flatMap((chosen) => [...chosen.rows]))).sort();
  const message = `${table.rows - rows.length} of ${table.rows} rows have the values of none of the likelihoods.`;
  const isCostly = rows.length < table.rows && each.every(({ warnings }) => warnings.length > 0);
  return { rows, warnings: isCostly && !statements.spec.states ? [{ code: "rows_dropped", message }] : [] };
}
