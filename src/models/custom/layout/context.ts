/** What all of a model's expressions share: its data, its parameters' values, and the axes that they run over. */
import { levelsOn } from "../../../data/field.js";
import { requireTable } from "../../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../../data/table.js";
import type { Condition } from "../../../expression/language/compile.js";
import { axisOfSize, type Elements, gridOf } from "../../../expression/language/lists.js";
import type { Statements } from "../../../expression/language/statements.js";
import { faultIn, type Tree } from "../../../expression/language/syntax.js";
import type { Axis, Step, Tape } from "../../../expression/tape/tape.js";
import { quote } from "../../../spec/errors.js";
import { columnsIn } from "./rows-used.js";
import { NO_ROW, Series } from "./series.js";

/** What a fit took from its table, and new data must be read with: columns' levels, means and sds, and series' starts. */
export type Facts = [string, string[] | number][];

/** Some of a table's rows. A place that holds a negative row is not needed. */
export interface RowAxis extends Axis {
  rows: Int32Array;
}

export const rowAxisOf = (rows: Int32Array): RowAxis => ({ description: "each row", length: rows.length, rows });
export const isRows = (axis: Axis | undefined): axis is RowAxis => axis !== undefined && "rows" in axis;

export class Context {
  /** Each parameter's value. */
  readonly values: Map<string, Step> = new Map();
  /** Each recursion and state on `seriesAxis`, or undefined while it is being laid out. */
  readonly alongSeries: Map<string, Step | undefined> = new Map();
  readonly conditions: Condition[] = [];
  /** Each remembers a fact that shows only once the density has been worked out at a possible point. */
  readonly measurements: (() => void)[] = [];
  readonly rowAxis: RowAxis;
  /** Set for new data, whose faults spoil only their own rows. */
  rowFaults?: Map<number, string>;
  /** Whether a sum over the rows makes each row's term depend on the others. */
  tiesRows: boolean = false;
  /** By `by` column: the columns that have subscripted its vectors. */
  readonly subscripts: Map<string, Set<string>> = new Map();
  private readonly known: Map<string, string[] | number>;
  private readonly axes: Map<string, Elements> = new Map();
  private madeSeries?: Series;
  private madeAxis?: RowAxis;

  constructor(
    readonly statements: Statements,
    readonly table: Table | undefined,
    readonly rows: Int32Array,
    readonly tape: Tape,
    facts: Facts = [],
    private readonly newLevels: Map<string, string[]> = new Map(),
  ) {
    this.known = new Map(facts);
    this.rowAxis = rowAxisOf(rows);
  }

  get facts(): Facts {
    return [...this.known];
  }

  get series(): Series {
    this.madeSeries ??= new Series(this.statements.spec.series, requireTable(this.table));
    return this.madeSeries;
  }

  /** A place for each row of the table. Those are needed that lead up to a row in use. */
  get seriesAxis(): RowAxis {
    if (this.madeAxis) return this.madeAxis;
    const rows = this.series.positions.map(() => NO_ROW);
    for (const run of this.series.spanning(this.rows)) for (const row of run) rows[row] = row;
    this.madeAxis = rowAxisOf(rows);
    return this.madeAxis;
  }

  remember<Fact extends string[] | number>(key: string, find: () => Fact): Fact {
    if (!this.known.has(key)) this.known.set(key, find());
    return this.known.get(key) as Fact;
  }

  recalls(key: string): boolean {
    return this.known.has(key);
  }

  column(name: string, path: string): Column {
    return columnFinder(requireTable(this.table))(name, path);
  }

  spoil(tree: Tree, row: number, message: string): void {
    if (!this.rowFaults) throw faultIn(tree, `In row ${row + 1}: ${message}`);
    if (!this.rowFaults.has(row)) this.rowFaults.set(row, message);
  }

  /** The axis of a parameter. Those of one size, or by one column, share it. One size is enough for a correlation matrix. */
  elementsOf(name: string): Elements | undefined {
    const { by, size } = this.statements.spec.parameters[name];
    const prior = this.statements.priors.get(name);
    const sizes =
      typeof size === "number" && prior?.type === "call" && prior.name === "lkj" ? [size, size] : [size ?? []].flat();
    const [down, across] = [
      ...(by === undefined ? [] : [this.levelsOf(by, name)]),
      ...sizes.map((n) => axisOfSize(n, this.tape)),
    ];
    return across ? gridOf(down, across) : down;
  }

  /** The rows used, and the earlier ones from which this column is read, as in lag(level[year], 1). */
  rowsReading(name: string): Int32Array {
    const { statements, rows } = this;
    if (statements.recursions.size + statements.states.size > 0) return this.seriesAxis.rows.filter((row) => row >= 0);
    const uses = columnsIn(
      statements,
      statements.targets.map(({ tree }) => tree),
    );
    const lags = new Set(uses.filter((use) => use.name === name && use.lag > 0).map(({ lag }) => lag));
    const earlier = [...lags].flatMap((lag) => [...rows].map((row) => this.series.earlier(row, lag)));
    return lags.size === 0 ? rows : Int32Array.from(new Set([...rows, ...earlier.filter((row) => row >= 0)]));
  }

  private levelsOf(by: string, parameter: string): Elements {
    const found = (): string[] => levelsOn(this.column(by, `model.parameters.${parameter}.by`), this.rowsReading(by));
    const fitted = this.remember(`by ${by}`, found);
    const labels = fitted.concat(this.newLevels.get(by) ?? []);
    const axis = { description: `each ${quote(by)}`, length: labels.length, labels, by, fitted: fitted.length };
    if (!this.axes.has(by)) this.axes.set(by, axis);
    return this.axes.get(by) as Elements;
  }
}
