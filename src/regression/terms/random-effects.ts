/**
 * The random effects of one grouping. Group j has q effects uⱼ ~ normal(0, Σ): an intercept, and any slopes. They add
 * zᵢᵀuⱼ to the linear predictor of each of its rows, where zᵢ is 1 and then the row's standardised columns.
 *
 * Where the terms have several linear predictors, as a multinomial's contrasts are, a group has an independent block of q
 * effects in each, and all share Σ. Effects lie by column of Z, then by predictor, then by group.
 */
import { writeRaw } from "../../data/encoding.js";
import { valuesOn, widthOf } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import type { BlockDiagonal } from "../../math/block-diagonal.js";
import type { Arena } from "../../math/kernels/arena.js";
import { GroupMatrix } from "../../math/kernels/group-matrix.js";
import { range } from "../../math/statistics.js";
import { familyOf } from "../families/choose-family.js";
import { paddedLength } from "../families/likelihood.js";
import type { RegressionInputs } from "../regression-outline.js";
import { Covariance } from "./covariance.js";
import { type Grouping, groupsOn, slopeNamesOf } from "./groups.js";

/** The effects of all the groupings lie in one vector, and the parameters of their covariances in another. */
export class EffectsLayout {
  readonly name: string;
  readonly groups: number;
  readonly slopes: string[];
  /** q */
  readonly width: number;
  /** The groups, once for each predictor. */
  readonly blocks: number;
  /** The number of effects. */
  readonly size: number;
  /** The pairs of columns of Z whose effects are correlated. */
  readonly pairs: number[][];

  constructor(
    readonly grouping: Grouping,
    readonly predictors: number,
    isCorrelated: boolean,
    readonly first: number,
    readonly firstParameter: number,
  ) {
    this.name = grouping.name;
    this.groups = grouping.levels?.length ?? 0;
    this.slopes = slopeNamesOf(grouping);
    this.width = 1 + this.slopes.length;
    this.blocks = predictors * this.groups;
    this.size = this.width * this.blocks;
    this.pairs = isCorrelated ? range(this.width).flatMap((a) => range(a).map((b) => [a, b])) : [];
  }

  get parameters(): number {
    return this.width + this.pairs.length;
  }

  /** This grouping's stretch of a vector of all the effects. */
  within(all: Float64Array): Float64Array {
    return all.length === this.size ? all : all.subarray(this.first, this.first + this.size);
  }

  covarianceIn(all: Float64Array): Covariance {
    const own: number[] = [];
    for (let i = 0; i < this.parameters; i++) own.push(all[this.firstParameter + i]);
    return new Covariance(this.width, own);
  }

  /** `patient` for the intercepts, and `week|patient` for a slope. */
  nameOf(column: number): string {
    return column === 0 ? this.name : `${this.slopes[column - 1]}|${this.name}`;
  }

  /** What a column of Z was divided by. */
  scaleOf(column: number): number {
    return this.grouping.slopes?.scales[column - 1] ?? 1;
  }

  parameterNames(): string[] {
    const sds = range(this.width).map((column) => `sd(${this.nameOf(column)})`);
    return [...sds, ...this.pairs.map(([a, b]) => `cor(${b > 0 ? `${this.slopes[b - 1]},` : ""}${this.nameOf(a)})`)];
  }

  /** The sds in the data's units, for a response that was divided by `scale`, and then the correlations. */
  reported(all: Float64Array, scale: number): number[] {
    const covariance = this.covarianceIn(all);
    const sds = range(this.width).map((column) => (scale * covariance.parameters[column]) / this.scaleOf(column));
    return [...sds, ...this.pairs.map(([a, b]) => covariance.correlation(a, b))];
  }
}

export function effectsLayoutsOf(inputs: RegressionInputs): EffectsLayout[] {
  const { spec, units = [] } = inputs;
  const predictors = familyOf(spec).predictors?.(inputs).length ?? 1;
  let [first, firstParameter] = [0, 0];
  return units.map((grouping) => {
    const layout = new EffectsLayout(grouping, predictors, spec.correlatedSlopes !== false, first, firstParameter);
    first += layout.size;
    firstParameter += layout.parameters;
    return layout;
  });
}

/** Z on some rows. A vector by row holds one padded predictor after another, and `effects` are this grouping's alone. */
export class RandomEffects extends EffectsLayout {
  private readonly matrix: GroupMatrix | undefined;

  /** Products with Z need an `arena`, and their vectors by row must come from one. */
  constructor(
    { grouping, predictors, pairs, first, firstParameter }: EffectsLayout,
    /** By row. It is -1 for a group that was not fitted, which only prediction meets. */
    readonly groupOf: Int32Array,
    /** The columns of Z after its first. */
    readonly columns: Float64Array[],
    arena?: Arena,
  ) {
    super(grouping, predictors, pairs.length > 0, first, firstParameter);
    const shape = { groups: this.groups, predictors, height: paddedLength(groupOf.length) };
    this.matrix = arena && new GroupMatrix(groupOf, columns, shape, arena);
  }

  onRows(rows: Int32Array): RandomEffects {
    const columns = this.columns.map((column) => Float64Array.from(rows, (row) => column[row]));
    return new RandomEffects(
      this,
      rows.map((row) => this.groupOf[row]),
      columns,
    );
  }

  /** zᵢ */
  row(row: number): number[] {
    return [1, ...this.columns.map((column) => column[row])];
  }

  /** η += scale Z u */
  addTo(eta: Float64Array, effects: Float64Array, scale: number): void {
    this.Z.addTo(eta, effects, scale);
  }

  /** out = Zᵀ x */
  project(out: Float64Array, x: Float64Array): void {
    for (let a = 0; a < this.width; a++) this.Z.sumInto(out, a * this.blocks, x, a, 0);
  }

  /** out = Zᵀ diag(w) Z */
  gram(out: BlockDiagonal, weights: Float64Array): void {
    for (let a = 0; a < this.width; a++) {
      for (let b = 0; b <= a; b++) this.Z.sumInto(out.cells, out.at(a, b), weights, a, b);
    }
  }

  private get Z(): GroupMatrix {
    if (!this.matrix) throw new Error("These random effects were laid out without an arena.");
    return this.matrix;
  }
}

/** A gap takes the column's mean or commonest level, and a level that was not fitted counts as the average. */
function slopeColumnsOn({ slopes }: Grouping, table: Table, rows: Int32Array): Float64Array[] {
  if (!slopes) return [];
  const find = columnFinder(table);
  let next = 0;
  return slopes.terms.flatMap((term, t) => {
    const cells = valuesOn(term, find(term.name, "data"), rows, slopes.fills[t]);
    return range(widthOf(term)).map((dummy) => {
      const [centre, scale, raw] = [slopes.centres[next], slopes.scales[next++], new Float64Array(rows.length)];
      writeRaw(term, dummy, cells, centre, raw);
      return raw.map((value) => (value - centre) / scale);
    });
  });
}

export function randomEffectsOn(
  inputs: RegressionInputs,
  table: Table,
  rows: Int32Array,
  arena?: Arena,
): RandomEffects[] {
  return effectsLayoutsOf(inputs).map(
    (layout) =>
      new RandomEffects(
        layout,
        groupsOn(layout.grouping, table, rows),
        slopeColumnsOn(layout.grouping, table, rows),
        arena,
      ),
  );
}

/**
 * The connected components of the graph whose edges are the rows that share a group of any of the groupings: the
 * schools if classes are nested in schools, and the whole table if the two are crossed.
 */
export function componentsOf(groupings: RandomEffects[]): { count: number; componentOf: Int32Array } {
  const [{ groupOf, groups }] = groupings;
  const leaders = Int32Array.from(range(groups));
  const leaderOf = (group: number): number => {
    let at = group;
    for (; leaders[at] !== at; at = leaders[at]) leaders[at] = leaders[leaders[at]];
    return at;
  };
  for (const other of groupings.slice(1)) {
    const met = new Int32Array(other.groups).fill(-1);
    other.groupOf.forEach((group, row) => {
      if (met[group] < 0) met[group] = groupOf[row];
      else leaders[leaderOf(met[group])] = leaderOf(groupOf[row]);
    });
  }
  const numbers = new Map([...new Set(groupOf.map(leaderOf))].map((leader, component) => [leader, component]));
  return { count: numbers.size, componentOf: groupOf.map((group) => numbers.get(leaderOf(group)) ?? 0) };
}
