/** A regression's linear predictors on given rows, once for each of an even choice of the stored draws. */
import type { Table } from "../../data/table.js";
import { type Arena, partsOf, withArena } from "../../math/kernels/arena.js";
import type { ColumnMatrix } from "../../math/kernels/column-matrix.js";
import { range, sum } from "../../math/statistics.js";
import type { Draw, Draws } from "../../posterior/draws.js";
import { Design } from "../design/design.js";
import { Layout } from "../design/layout.js";
import { offsetsOn } from "../design/outcomes.js";
import type { RegressionOutline } from "../regression-outline.js";
import { type RandomEffects, randomEffectsOn } from "../terms/random-effects.js";
import { Equation } from "./equation.js";
import { type GroupDraws, normalScores, varianceAt } from "./new-groups.js";
import { type Cells, gappyCellsOn, RowGaps, type WithGapsOf } from "./row-gaps.js";

/** Some rows, as a regression sees them. */
export interface Rows {
  layout: Layout;
  outline: RegressionOutline;
  matrix: ColumnMatrix;
  offsets: Float64Array;
  groupings: RandomEffects[];
  /** If there are gaps to average over: the rows' cells, and how many Gibbs sweeps a draw gives them. */
  gaps?: { cells: Cells; sweeps: number };
}

/** Gets a row's place, and its draws, which are overwritten for the next row. */
type Visitor = (place: number, draws: GroupDraws & { withGapsOf?: WithGapsOf }) => void;
type EffectsAdder = (place: number, eta: Float64Array[]) => GroupDraws["newGroup"];

/** An `Equation` that is kept, with its columns and slopes where kernels can read them. */
interface Kept {
  columns: Int32Array;
  slopes: Float64Array[];
  levels: number[];
  others: number[];
  latents: Float64Array;
  gapParameters: Float64Array;
}

export const MOST_DRAWS = 4096;
const MOST_CELLS = 20_000_000;
/** A new group's effects, and a row's gaps, are averaged over at least this many values. */
const FEWEST_VALUES = 1024;
const SWEEPS = 4;
const BLOCK = 64;

function keep(equation: Equation, draw: Draw, arena: Arena): Kept {
  const { count, levels, others } = equation.read(draw);
  const [columns, slopes] = [arena.integers(count), equation.slopes.map(() => arena.doubles(count))];
  for (let i = 0; i < count; i++) columns[i] = equation.columns[i];
  slopes.forEach((own, p) => {
    for (let i = 0; i < count; i++) own[i] = equation.slopes[p][i];
  });
  return {
    columns,
    slopes,
    levels: [...levels],
    others: [...others],
    latents: equation.latentsOf(draw),
    gapParameters: equation.gapParametersOf(draw),
  };
}

/** Adds a row's random effects to its linear predictors. A group that was not fitted has other effects in each draw. */
function effectsAdder(groupings: RandomEffects[], equations: Kept[], firstOther: number): EffectsAdder {
  const isAnyNew = groupings.some(({ groupOf }) => groupOf.includes(-1));
  const scores = isAnyNew ? normalScores(equations.length, groupings[0].predictors) : [];
  const [centres, sds] = [new Float64Array(equations.length), new Float64Array(equations.length)];
  const addKnown = (grouping: RandomEffects, place: number, eta: Float64Array[]): void => {
    const { first, blocks, groups, groupOf, predictors } = grouping;
    grouping.row(place).forEach((z, column) => {
      for (let p = 0; p < predictors; p++) {
        const [out, at] = [eta[p], first + column * blocks + p * groups + groupOf[place]];
        for (let draw = 0; draw < out.length; draw++) out[draw] += z * equations[draw].latents[at];
      }
    });
  };
  return (place: number, eta: Float64Array[]): GroupDraws["newGroup"] => {
    for (const grouping of groupings) if (grouping.groupOf[place] >= 0) addKnown(grouping, place, eta);
    const unknown = groupings.filter(({ groupOf }) => groupOf[place] < 0);
    if (unknown.length === 0) return undefined;
    sds.fill(0);
    for (const grouping of unknown) {
      const [z, first] = [grouping.row(place), firstOther + grouping.firstParameter];
      for (let draw = 0; draw < sds.length; draw++) sds[draw] += varianceAt(grouping, z, equations[draw].others, first);
    }
    centres.set(eta[0]);
    for (let draw = 0; draw < sds.length; draw++) {
      sds[draw] = Math.sqrt(sds[draw]);
      for (let p = 0; p < scores.length; p++) eta[p][draw] += sds[draw] * scores[p][draw];
    }
    return { centres, sds };
  };
}

/** Each draw is used `repeats` times over. */
export function forEachOf(rows: Rows, draws: Draw[], visit: Visitor, repeats: number = 1): void {
  const { layout, outline, matrix, offsets, groupings, gaps } = rows;
  withArena((arena) => {
    const equation = new Equation(layout, outline);
    const distinct = draws.map((draw) => keep(equation, draw, arena));
    const equations = range(repeats).flatMap(() => distinct);
    const byDraw = (value: (equation: Kept, draw: number) => number): Float64Array =>
      new Float64Array(equations.map(value));
    const parameters = equation.others.length - sum(groupings.map((grouping) => grouping.parameters));
    const effects = sum(groupings.map(({ size }) => size));
    const own = [
      ...range(parameters).map((i) => byDraw(({ others }) => others[i])),
      ...range(equations[0].latents.length - effects).map((i) => byDraw(({ latents }) => latents[effects + i])),
    ];
    const addEffects = groupings.length > 0 ? effectsAdder(groupings, equations, parameters) : undefined;
    const rowGaps = gaps && new RowGaps(layout, matrix, gaps.cells, equations, gaps.sweeps);

    const levels = range(layout.linearPredictors).map((p) => byDraw((each) => each.levels[p]));
    const sums = levels.map(() => arena.doubles(BLOCK * distinct.length));
    const blocks = sums.map((all) => partsOf(all, BLOCK));
    const eta = blocks.map(() => new Float64Array(equations.length));
    const fill = (out: Float64Array, p: number, place: number): void => {
      const [level, summed, offset] = [levels[p], sums[p], p < layout.predictors ? offsets[place] : 0];
      for (let draw = 0; draw < out.length; ) {
        for (let at = place % BLOCK; at < summed.length; at += BLOCK, draw++)
          out[draw] = level[draw] + offset + summed[at];
      }
    };
    for (let first = 0; first < offsets.length; first += BLOCK) {
      const count = Math.min(BLOCK, matrix.height - first);
      for (let p = 0; p < blocks.length; p++) {
        distinct.forEach(({ columns, slopes }, draw) => {
          matrix.combine(blocks[p][draw], undefined, columns, slopes[p], columns.length, first, count);
        });
      }
      for (let place = first; place < Math.min(first + BLOCK, offsets.length); place++) {
        for (let p = 0; p < eta.length; p++) fill(eta[p], p, place);
        const withGapsOf = rowGaps?.addTo(eta, place);
        visit(place, { eta, own, withGapsOf, newGroup: addEffects?.(place, eta) });
      }
    }
  });
}

/** The most rows that can be laid out at once. */
export function mostRowsOf({ encoding }: RegressionOutline): number {
  return Math.floor(MOST_CELLS / encoding.scales.length);
}

/** The same for rows of a table, which need not have been fitted. */
export function forEachRow(
  outline: RegressionOutline,
  stored: Draws,
  table: Table,
  rows: Int32Array,
  visit: Visitor,
  mostDraws: number = MOST_DRAWS,
): void {
  withArena((arena) => {
    const [layout, groupings] = [new Layout(outline), randomEffectsOn(outline, table, rows)];
    const { matrix } = new Design(layout, table, rows, arena);
    const draws = stored.withLatents.thinnedTo(mostDraws);
    const cells = gappyCellsOn(outline, table, rows);
    const gaps = cells && { cells, sweeps: SWEEPS };
    const fewest = Math.min(FEWEST_VALUES, mostDraws / 2);
    const repeats = groupings.length > 0 || outline.modelledColumns ? Math.ceil(fewest / draws.length) : 1;
    forEachOf(
      { layout, outline, matrix, groupings, gaps, offsets: offsetsOn(outline.spec, table, rows) },
      draws,
      visit,
      repeats,
    );
  });
}
