/** What names mean in a user's expression: parameters, definitions and columns, with subscripts, lags and summaries. */
import { type Field, levelsOn, readField, refusalOf, UNKNOWN } from "../../data/field.js";
import { requireReadable, requireTable } from "../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { checkArguments, compile, expand, type Scope } from "../../expression/language/compile.js";
import { lagOf, type ParameterSpec, type Statements } from "../../expression/language/statements.js";
import { type Call, faultIn, type Name, type Tree, textOf } from "../../expression/language/syntax.js";
import { total } from "../../expression/tape/sums.js";
import type { Axis, Step, Tape } from "../../expression/tape/tape.js";
import { range } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import { rowsFor } from "./rows-used.js";

/** What a fit took from its table, and new data must be read with: columns' levels, and means and sds. */
export type Facts = [string, string[] | number][];

/** The axis of a vector of parameters. */
export interface Elements extends Axis {
  labels: string[];
  /** The column whose values are the labels, if they are not 1 to a size. */
  by?: string;
  /** How many of the labels were fitted. The rest are levels that only the rows to predict have. */
  fitted: number;
}

/** Where an expression is worked out: `rows` of the table, each at a place on `axis`. */
interface View {
  axis: Axis;
  rows: Int32Array;
  /** The place of each row, where several share one and must agree. */
  places?: ArrayLike<number>;
}

/** What all of a model's expressions share. */
export class Environment {
  /** Each parameter's value. */
  readonly values: Map<string, Step> = new Map();
  readonly rowAxis: Axis;
  readonly onRows: UserScope;
  /** Set for new data, whose faults spoil only their own rows. */
  rowFaults?: Map<number, string>;
  /** By `by` column: the columns that have subscripted its vectors. */
  readonly subscripts: Map<string, Set<string>> = new Map();
  private readonly known: Map<string, string[] | number>;
  private readonly axes: Map<string, Elements> = new Map();
  private readonly scopes: Map<string | undefined, UserScope> = new Map();

  constructor(
    readonly statements: Statements,
    readonly table: Table | undefined,
    readonly rows: Int32Array,
    readonly tape: Tape,
    facts: Facts = [],
    private readonly newLevels: Map<string, string[]> = new Map(),
  ) {
    this.known = new Map(facts);
    this.rowAxis = { description: "each row", length: rows.length };
    this.onRows = new UserScope(this, { axis: this.rowAxis, rows });
  }

  get facts(): Facts {
    return [...this.known];
  }

  remember<Fact extends string[] | number>(key: string, find: () => Fact): Fact {
    if (!this.known.has(key)) this.known.set(key, find());
    return this.known.get(key) as Fact;
  }

  column(name: string, path: string): Column {
    return columnFinder(requireTable(this.table))(name, path);
  }

  /** Vectors of one size, or by one column, share their axis, and so combine element by element. */
  elementsOf(name: string, { by, size }: ParameterSpec): Elements | undefined {
    if (by === undefined && size === undefined) return undefined;
    const description = by === undefined ? `each of ${size} elements` : `each ${quote(by)}`;
    const key = by === undefined ? description : `by ${by}`;
    const known =
      by === undefined
        ? range(size ?? 0).map((i) => String(i + 1))
        : this.remember(key, () => levelsOn(this.column(by, `model.parameters.${name}.by`), this.rowsReading(by)));
    const labels = known.concat(by === undefined ? [] : (this.newLevels.get(by) ?? []));
    if (!this.axes.has(key))
      this.axes.set(key, { description, length: labels.length, labels, by, fitted: known.length });
    return this.axes.get(key);
  }

  /** The rows used, and the earlier ones from which they read this column, as in lag(level[year], 1). */
  private rowsReading(name: string): Int32Array {
    const uses = this.statements.columnsIn([this.statements.target]).filter((use) => use.name === name);
    const lags = new Set([0, ...uses.map(({ lag }) => lag)]);
    return Int32Array.from(new Set([...lags].flatMap((lag) => [...this.rows].map((row) => row - lag))));
  }

  /** A prior by a column sees the columns that have one value for each of its levels. Others see none. */
  scopeOfPrior(elements: Elements | undefined): UserScope {
    const by = elements?.by;
    const viewOf = (axis: Elements, name: string): View => {
      const places = readField({ name, levels: axis.labels }, this.column(name, "data"));
      return { axis, rows: this.rowsReading(name), places };
    };
    if (!this.scopes.has(by))
      this.scopes.set(by, new UserScope(this, elements && by ? viewOf(elements, by) : undefined));
    return this.scopes.get(by) as UserScope;
  }
}

/** A vector's sum, mean and sd are those of its fitted elements, whichever rows are predicted. */
function fittedPart(vector: Step, tape: Tape): Step {
  const axis = vector.axis as Partial<Elements> | undefined;
  if (axis?.fitted === undefined || axis.fitted === axis.length) return vector;
  const indices = Int32Array.from(range(axis.fitted));
  return tape.gather(vector, { indices, axis: { description: "each fitted level", length: axis.fitted } });
}

export class UserScope implements Scope {
  readonly compiled: Map<Call, Step> = new Map();
  private readonly columns: Map<string, Step> = new Map();

  constructor(
    private readonly environment: Environment,
    private readonly view: View | undefined,
    private readonly lag: number = 0,
    private readonly atLags: Map<number, UserScope> = new Map(),
  ) {
    atLags.set(lag, this);
  }

  get names(): string[] {
    const { statements, table } = this.environment;
    return [...statements.priors.keys(), ...statements.named.keys(), ...(table?.columns.map(({ name }) => name) ?? [])];
  }

  compile(tree: Tree): Step {
    return compile(tree, this, this.environment.tape);
  }

  find(use: Name): Step | undefined {
    const { statements, values, tape } = this.environment;
    const definition = statements.definitionOf(use);
    if (definition) return this.compile(definition);
    if (!use.quoted && values.has(use.name)) return values.get(use.name);
    const column = this.columnOf(use);
    if (!column) return undefined;
    const step = this.columns.get(use.name) ?? tape.column(this.read(use, this.asNumber(column)), this.view?.axis);
    this.columns.set(use.name, step);
    return step;
  }

  across(call: Call): Step | undefined {
    if (call.name === "[]") return this.pick(call);
    if (call.name === "lag") return this.lagged(this.lag + lagOf(call)).compile(call.inputs[0]);
    if (!["sum", "mean", "sd"].includes(call.name)) return undefined;
    checkArguments(call, ["x"]);
    const { statements, table, tape } = this.environment;
    if (!table || !statements.isSummary(call)) return this.reduce(call);
    const summarise = (): number => {
      const { rows } = rowsFor(statements.columnsIn(call.inputs), table);
      const view = { axis: { description: "each row", length: rows.length }, rows };
      return new UserScope(this.environment, view).reduce(call).values[0];
    };
    return tape.constant(this.environment.remember(textOf(call), summarise));
  }

  private lagged(lag: number): UserScope {
    return this.atLags.get(lag) ?? new UserScope(this.environment, this.view, lag, this.atLags);
  }

  private reduce(call: Call): Step {
    const { tape, rowAxis, rowFaults } = this.environment;
    const x = fittedPart(this.compile(call.inputs[0]), tape);
    if (!x.axis) throw faultIn(call, `${call.name} runs over rows or elements, and needs a column or a vector.`);
    if (rowFaults && x.axis === rowAxis) {
      throw faultIn(call, `${quote(textOf(call))} ties the fitted rows together, so the model predicts no new ones.`);
    }
    const [sum, n] = [total(x, x.axis, tape), tape.constant(x.axis.length)];
    if (call.name === "sum") return sum;
    const mean = tape.apply("/", sum, n);
    if (call.name === "mean") return mean;
    const squares = tape.apply("sum", expand("(x - mean)^2", { x, mean }, tape));
    return expand("sqrt(squares / (n - 1))", { squares, n }, tape);
  }

  private columnOf({ name, quoted, source }: Name): Column | undefined {
    const { statements, table, rowFaults } = this.environment;
    if (!quoted && statements.declares(name)) return undefined;
    const wasFitted =
      rowFaults && this.environment.facts.some(([key]) => [`levels ${name}`, `subscript ${name}`].includes(key));
    const exists = wasFitted || table?.columns.some((column) => column.name === name);
    return exists ? this.environment.column(name, rowFaults ? "data" : source.path) : undefined;
  }

  /** Text is 0 for its first level and 1 for its second. */
  private asNumber(column: Column): Field {
    const levels = this.environment.remember(`levels ${column.name}`, () => {
      requireReadable(column);
      if (column.type !== "text") return [];
      if (column.levels.length === 2) return column.levels;
      const message =
        `Column ${quote(column.name)} is text (${quoteSome(column.levels, 5)}). An expression takes numbers, or text ` +
        `with two values as 0 and 1. For one effect for each value, give a parameter "by": ${quote(column.name)}.`;
      throw faultAt("invalid_data", "data", message);
    });
    return { name: column.name, ...(levels.length > 0 && { levels }) };
  }

  /** A column's value at each place of the view. */
  private read(use: Name, field: Field): Float64Array {
    const { view, lag, environment } = this;
    if (!view) {
      const way = `Use mean(${use.name}) or sd(${use.name}), or give the parameter a "by".`;
      throw faultIn(use, `${quote(use.name)} is a column, and this prior is not for each row or level. ${way}`);
    }
    const column = environment.column(use.name, "data");
    const [cells, values] = [readField(field, column), new Float64Array(view.axis.length).fill(Number.NaN)];
    view.rows.forEach((row, i) => {
      const [cell, place] = [cells[row - lag] ?? Number.NaN, view.places?.[row] ?? i];
      if (cell === UNKNOWN) {
        this.spoil(use, row, refusalOf(field, column, row - lag));
      } else if (Number.isNaN(cell)) {
        this.spoil(
          use,
          row,
          `Column ${quote(use.name)} has no value${lag > 0 ? ` ${lag} row${lag > 1 ? "s" : ""} earlier` : ""}.`,
        );
      } else if (!Number.isNaN(values[place]) && values[place] !== cell) {
        throw faultIn(use, `This prior needs one value of ${quote(use.name)} for ${view.axis.description}.`);
      } else values[place] = cell;
    });
    return values;
  }

  private spoil(tree: Tree, row: number, message: string): void {
    const { rowFaults } = this.environment;
    if (!rowFaults) throw faultIn(tree, `In row ${row + 1}: ${message}`);
    if (!rowFaults.has(row)) rowFaults.set(row, message);
  }

  /** vector[column], vector[number] or vector[level] */
  private pick(call: Call): Step {
    const { tape, statements, subscripts } = this.environment;
    const [whole, subscript] = call.inputs;
    const vector = this.compile(whole);
    if (!(vector.axis && "labels" in vector.axis)) {
      const way = vector.axis
        ? "Every row is taken in turn, so leave the subscript out. For an earlier row, write lag(x, 1)."
        : 'Give a parameter a "size" or a "by" to make it one.';
      throw faultIn(call, `${quote(textOf(whole))} is not a vector of parameters. ${way}`);
    }
    const { labels, by } = vector.axis as Elements;
    const isName = subscript.type === "name";
    if (isName && this.columnOf(subscript)) {
      this.environment.remember(`subscript ${subscript.name}`, () => []);
      if (by !== undefined) subscripts.set(by, new Set(subscripts.get(by)).add(subscript.name));
      const places = this.read(subscript, { name: subscript.name, levels: labels });
      return tape.gather(vector, { indices: Int32Array.from(places), axis: this.view?.axis });
    }
    if (isName && (subscript.quoted || !statements.declares(subscript.name)) && labels.includes(subscript.name)) {
      return tape.element(vector, labels.indexOf(subscript.name));
    }
    const index = this.compile(subscript);
    if (!index.isConstant) throw faultIn(subscript, "A subscript is a number or a column, and cannot use a parameter.");
    const places = new Map(labels.map((label, place) => [Number(label), place]));
    const indices = Int32Array.from(index.values, (value, i) => {
      if (places.has(value)) return places.get(value) as number;
      const message = `${quote(textOf(whole))} has no element ${value}. Its subscripts are ${quoteSome(labels)}.`;
      if (!index.axis || index.axis !== this.environment.rowAxis) throw faultIn(subscript, message);
      this.spoil(subscript, this.environment.rows[i], message);
      return 0;
    });
    return tape.gather(vector, { indices, axis: index.axis });
  }
}
