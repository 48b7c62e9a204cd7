/** What an adviser sees: the table as the spec would have it read, and the spec's model. */
import { quote } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import { type FamilyName, type RegressionSpec, ROLE_KEYS } from "../../spec/model.js";
import type { Format } from "../../spec/spec.js";
import { columnsReadBy } from "../computed.js";
import { labelReason } from "../screening.js";
import type { Column, Table } from "../table.js";
import { Probe } from "./probe.js";

type Model = Pick<RegressionSpec, "response"> & Partial<Omit<RegressionSpec, "type" | "prior">>;

export function groupingsIn({ randomIntercept = [], randomSlopes = {} }: Model): string[] {
  return [...new Set([randomIntercept, Object.keys(randomSlopes)].flat())];
}

/** The columns that have a role other than a predictor's. A grouping such as `school:class` names two. */
function rolesIn(model: Model): string[] {
  const groupings = groupingsIn(model).flatMap((entry) => [entry, ...entry.split(":")]);
  return [...ROLE_KEYS.flatMap((key) => model[key] ?? []), ...[model.censoring?.until ?? []].flat(), ...groupings];
}

export class Context {
  /** The columns that the spec leaves to be predictors. */
  readonly offered: Column[];
  /** The columns that the spec neither uses nor excludes by name, which advice may give another part. */
  readonly free: Column[];
  private readonly named: Set<string>;
  private lists: { used?: Column[]; predictors?: Column[]; unspoken?: Column[] } = {};
  private fitted?: Probe;

  constructor(
    readonly table: Table,
    readonly model: Model,
    readonly format: Format,
    readonly response: Column,
    /** A mixture has a response and nothing else. */
    readonly isRegression: boolean,
  ) {
    const asked = new Set([...(model.predictors ?? []), ...(model.alwaysInclude ?? [])]);
    const taken = new Set([...rolesIn(model).filter((name) => !asked.has(name)), ...(model.exclude ?? [])]);
    const named = new Set([
      ...asked,
      ...(model.categorical ?? []),
      ...Object.keys(model.computed ?? {}),
      ...Object.keys(model.reference ?? {}),
      ...Object.values(model.randomSlopes ?? {}).flat(),
    ]);
    const open = isRegression ? table.columns.filter(({ name }) => !taken.has(name)) : [];
    this.offered = open.filter(({ name }) => !model.predictors || asked.has(name));
    this.named = named;
    this.free = open.filter(({ name }) => !named.has(name));
  }

  /** The columns whose cells the model reads. */
  get used(): Column[] {
    if (this.lists.used) return this.lists.used;
    const { computed = {} } = this.model;
    const parts = new Set([
      ...rolesIn(this.model),
      ...Object.keys(computed).flatMap((name) => columnsReadBy(name, computed)),
    ]);
    const all = new Set([...this.table.columns.filter(({ name }) => parts.has(name)), ...this.offered]);
    this.lists.used = [...all].filter(({ name }) => !Object.hasOwn(computed, name));
    return this.lists.used;
  }

  /** The offered columns that are not left out as labels. */
  get predictors(): Column[] {
    this.lists.predictors ??= this.offered.filter((column) => this.named.has(column.name) || !this.isLabel(column));
    return this.lists.predictors;
  }

  /** The predictors of which the spec says nothing. */
  get unspoken(): Column[] {
    this.lists.unspoken ??= this.predictors.filter(({ name }) => !this.named.has(name));
    return this.lists.unspoken;
  }

  get probe(): Probe {
    this.fitted ??= new Probe(this.response, this.predictors, (column) => this.isFactor(column));
    return this.fitted;
  }

  isLabel(column: Column): boolean {
    return labelReason(column, this.table.rows, column === this.table.columns[0]) !== undefined;
  }

  isFactor(column: Column): boolean {
    return column.type === "text" || this.model.categorical?.includes(column.name) === true;
  }

  /** Whether the family is one of these, or is neither stated nor implied by a key of its own. */
  allows(...families: FamilyName[]): boolean {
    const { family, exposure, censoring, knownVariance, zeroInflation, hurdle, dispersion } = this.model;
    // These keys suit only some families, and the probe knows nothing of them.
    if ((censoring ?? knownVariance ?? zeroInflation ?? hurdle ?? dispersion) !== undefined) return false;
    if (family !== undefined) return families.includes(family);
    return this.isRegression && !this.impliesFamily && exposure === undefined;
  }

  /** Whether the model is one of counts, by its family or by having an exposure. */
  get isCount(): boolean {
    const { family, exposure } = this.model;
    if (family !== undefined) return family === "poisson" || family === "negative-binomial";
    return exposure !== undefined && !this.impliesFamily;
  }

  private get impliesFamily(): boolean {
    const { event, trials, levels, degreesOfFreedom } = this.model;
    return (event ?? trials ?? levels ?? degreesOfFreedom) !== undefined;
  }

  /** A merge patch replaces a list, so a fix repeats what the list already holds. */
  adding(key: "exclude" | "categorical", columns: Column[]): Fix {
    return { model: { [key]: [...(this.model[key] ?? []), ...namesOf(columns)] } };
  }

  listing(key: "tickBoxes" | "logarithms" | "measurements", columns: Column[]): Fix {
    return { format: { [key]: [...(this.format[key] ?? []), ...namesOf(columns)] } };
  }

  /** The fix that adds, for each column, some cells to a key of `format`. */
  marking(key: "missing" | "notMissing" | "units" | "indicators", found: Marked[]): Fix {
    const given = this.format[key] ?? {};
    if (Array.isArray(given))
      return { format: { [key]: [...new Set([...given, ...found.flatMap(({ cells }) => cells)])] } };
    const earlier = new Map(Object.entries(given));
    const entries = found.map(({ column: { name }, cells }) => [name, [...(earlier.get(name) ?? []), ...cells]]);
    return { format: { [key]: Object.fromEntries(entries) } };
  }
}

/** Some of a column's values. */
export interface Marked {
  column: Column;
  cells: (string | number)[];
}

export function namesOf(columns: Column[]): string[] {
  return columns.map(({ name }) => name);
}

/** `"lost" in "depth"; -99 in "age"` */
export function listMarked(found: Marked[]): string {
  const spell = (cell: string | number): string => (typeof cell === "number" ? String(cell) : quote(cell));
  const parts = found.map(({ column, cells }) => `${cells.slice(0, 5).map(spell).join(", ")} in ${quote(column.name)}`);
  return parts.slice(0, 5).join("; ") + (parts.length > 5 ? `; and more in ${parts.length - 5} other columns` : "");
}
