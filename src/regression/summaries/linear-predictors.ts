/** A regression's linear predictors on given rows, once for each of an even choice of the stored draws. */
import type { Table } from "../../data/table.js";
import { withArena } from "../../math/kernels/arena.js";
import type { ColumnMatrix } from "../../math/kernels/column-matrix.js";
import type { Draw, Draws } from "../../posterior/draws.js";
import { Design } from "../design/design.js";
import { layoutOf } from "../design/layout.js";
import { offsetsOn } from "../design/outcomes.js";
import type { RegressionOutline } from "../regression-outline.js";
import { type RandomEffects, randomEffectsOn } from "../terms/random-effects.js";
import {
  averaged,
  type DrawnEquations,
  equationsOf,
  type Kept,
  type Regression,
  thinnedEquationsOf,
} from "./drawn-equations.js";
import { addScaled, covariancesOf, type GroupDraws, normalScores } from "./new-groups.js";
import { type Cells, gappyCellsOn, RowGaps, type WithGapsOf } from "./row-gaps.js";

/** Some rows, as a regression sees them. */
export interface Rows extends Regression {
  matrix: ColumnMatrix;
  offsets: Float64Array;
  /** If there are gaps to average over: the rows' cells, and how many Gibbs sweeps a draw gives them. */
  gaps?: { cells: Cells; sweeps: number };
}

/** Gets a row's place, and its draws, which are overwritten for the next row. */
type Visitor = (place: number, draws: GroupDraws & { withGapsOf?: WithGapsOf }) => void;
type EffectsAdder = (place: number, eta: Float64Array[]) => GroupDraws["newGroup"];

export const MOST_DRAWS = 4096;
const MOST_CELLS = 20_000_000;
const SWEEPS = 4;

/** Adds a row's random effects to its linear predictors. A group that was not fitted has other effects in each draw. */
function effectsAdder(groupings: RandomEffects[], equations: Kept[], firstOther: number): EffectsAdder {
  const isAnyNew = groupings.some(({ groupOf }) => groupOf.includes(-1));
  const scores = isAnyNew ? normalScores(equations.length, groupings[0].predictors) : [];
  const reported = isAnyNew ? equations.map(({ others }) => others) : [];
  const covariances = new Map(
    groupings.map((each) => [each, covariancesOf(each, reported, firstOther + each.firstParameter)]),
  );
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
      const z = grouping.row(place);
      for (const { a, b, values } of covariances.get(grouping) ?? []) addScaled(sds, values, z[a] * z[b]);
    }
    centres.set(eta[0]);
    for (let draw = 0; draw < sds.length; draw++) {
      sds[draw] = Math.sqrt(Math.max(0, sds[draw]));
      for (let p = 0; p < scores.length; p++) eta[p][draw] += sds[draw] * scores[p][draw];
    }
    return { centres, sds };
  };
}

function visitRows(rows: Rows, { equations, slopes, own, parameters }: DrawnEquations, visit: Visitor): void {
  const { layout, matrix, offsets, groupings, gaps } = rows;
  const addEffects = groupings.length > 0 ? effectsAdder(groupings, equations, parameters) : undefined;
  const rowGaps = gaps && new RowGaps(layout, matrix, gaps.cells, equations, gaps.sweeps);
  withArena((arena) => {
    const { eta, fill } = slopes.on(matrix, layout.predictors, arena);
    for (let place = 0; place < offsets.length; place++) {
      fill(place, offsets[place]);
      const withGapsOf = rowGaps?.addTo(eta, place);
      visit(place, { eta, own, withGapsOf, newGroup: addEffects?.(place, eta) });
    }
  });
}

export function forEachOf(rows: Rows, draws: Draw[], visit: Visitor): void {
  visitRows(rows, equationsOf(rows, draws), visit);
}

/** The most rows that can be laid out at once. */
export function mostRowsOf({ encoding }: RegressionOutline): number {
  return Math.floor(MOST_CELLS / encoding.scales.length);
}

/** The same for rows of a table, which need not have been fitted. A visitor that `needsOnlyMeans` of η may get one draw. */
export function forEachRow(
  outline: RegressionOutline,
  stored: Draws,
  table: Table,
  rows: Int32Array,
  visit: Visitor,
  { mostDraws = MOST_DRAWS, needsOnlyMeans = false }: { mostDraws?: number; needsOnlyMeans?: boolean } = {},
): void {
  withArena((arena) => {
    const [layout, groupings] = [layoutOf(outline), randomEffectsOn(outline, table, rows)];
    const { matrix } = new Design(layout, table, rows, arena);
    const cells = gappyCellsOn(outline, table, rows);
    const gaps = cells && { cells, sweeps: SWEEPS };
    const seen = { layout, outline, matrix, groupings, gaps, offsets: offsetsOn(outline.spec, table, rows) };
    const drawn = thinnedEquationsOf(seen, stored, mostDraws);
    visitRows(seen, needsOnlyMeans ? averaged(drawn) : drawn, visit);
  });
}
