/** A regression's linear predictors on given rows, once for each of an even choice of the stored draws. */
import type { Table } from "../../data/table.js";
import { invert, normalCumulative } from "../../math/cumulative.js";
import { type Arena, partsOf, withArena } from "../../math/kernels/arena.js";
import type { ColumnMatrix } from "../../math/kernels/column-matrix.js";
import { range, sum } from "../../math/statistics.js";
import type { Draw, Draws } from "../../posterior/draws.js";
import { Design } from "../design/design.js";
import { Layout } from "../design/layout.js";
import { offsetsOn } from "../design/outcomes.js";
import type { RowDraws } from "../families/family.js";
import type { RegressionOutline } from "../regression-outline.js";
import { type Grouping, groupingsOn } from "../terms/random-intercepts.js";
import { Equation } from "./equation.js";

/** Some rows, as a regression sees them. */
export interface Rows {
  layout: Layout;
  outline: RegressionOutline;
  matrix: ColumnMatrix;
  offsets: Float64Array;
  groupings: Grouping[];
}

/** Gets a row's place, and its draws, which are overwritten for the next row. */
type Visitor = (place: number, draws: RowDraws) => void;

/** An `Equation` that is kept, with its columns and slopes where kernels can read them. */
interface Kept {
  columns: Int32Array;
  slopes: Float64Array[];
  levels: number[];
  others: number[];
  latents: Float64Array;
}

const MOST_DRAWS = 4096;
/** A new unit's effect is averaged over at least this many values. */
const FEWEST_NEW_EFFECTS = 1024;
const BLOCK = 64;

function keep(equation: Equation, draw: Draw, arena: Arena): Kept {
  const { count, levels, others } = equation.read(draw);
  const [columns, slopes] = [arena.integers(count), equation.slopes.map(() => arena.doubles(count))];
  for (let i = 0; i < count; i++) columns[i] = equation.columns[i];
  slopes.forEach((own, p) => {
    for (let i = 0; i < count; i++) own[i] = equation.slopes[p][i];
  });
  return { columns, slopes, levels: [...levels], others: [...others], latents: equation.latentsOf(draw) };
}

/**
 * Evenly spaced quantiles of the standard normal. They come in the order of an irrational number's multiples, so that
 * every second or third of them are evenly spread too, and so are the pairs of two groupings.
 */
function normalScores(count: number, grouping: number): Float64Array {
  const step = Math.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29][grouping]);
  const scores = new Float64Array(count);
  for (const [rank, draw] of range(count)
    .sort((a, b) => ((a * step) % 1) - ((b * step) % 1))
    .entries()) {
    scores[draw] = invert(normalCumulative, (rank + 0.5) / count, { from: 0, step: 1, resolution: 1e-6 });
  }
  return scores;
}

/** Each draw is used `repeats` times over. A unit that was not fitted has a normal(0, τ) effect, another each time. */
export function forEachOf(rows: Rows, draws: Draw[], visit: Visitor, repeats: number = 1): void {
  const { layout, outline, matrix, offsets, groupings } = rows;
  withArena((arena) => {
    const equation = new Equation(layout, outline);
    const distinct = draws.map((draw) => keep(equation, draw, arena));
    const equations = range(repeats).flatMap(() => distinct);
    const byDraw = (value: (equation: Kept, draw: number) => number): Float64Array =>
      new Float64Array(equations.map(value));
    const [parameters, units] = [equation.others.length - groupings.length, sum(groupings.map(({ count }) => count))];
    const own = [
      ...range(parameters).map((i) => byDraw(({ others }) => others[i])),
      ...range(equations[0].latents.length - units).map((i) => byDraw(({ latents }) => latents[units + i])),
    ];
    const newEffects = groupings.map(({ unitOf }, g) => {
      const scores = unitOf.includes(-1) ? normalScores(equations.length, g) : [];
      return byDraw(({ others }, draw) => others[parameters + g] * scores[draw]);
    });

    const levels = range(layout.predictors).map((p) => byDraw((each) => each.levels[p]));
    const sums = levels.map(() => arena.doubles(BLOCK * distinct.length));
    const blocks = sums.map((all) => partsOf(all, BLOCK));
    const eta = blocks.map(() => new Float64Array(equations.length));
    const fill = (out: Float64Array, p: number, place: number): void => {
      const [level, summed, offset] = [levels[p], sums[p], offsets[place]];
      for (let draw = 0; draw < out.length; ) {
        for (let at = place % BLOCK; at < summed.length; at += BLOCK, draw++)
          out[draw] = level[draw] + offset + summed[at];
      }
      groupings.forEach(({ unitOf }, g) => {
        const unit = unitOf[place];
        for (let draw = 0; draw < out.length; draw++)
          out[draw] += unit < 0 ? newEffects[g][draw] : equations[draw].latents[unit];
      });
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
        visit(place, { eta, own });
      }
    }
  });
}

/** The same for rows of a table, which need not have been fitted. */
export function forEachRow(
  outline: RegressionOutline,
  stored: Draws,
  table: Table,
  rows: Int32Array,
  visit: Visitor,
): void {
  withArena((arena) => {
    const [layout, groupings] = [new Layout(outline), groupingsOn(outline, table, rows)];
    const { matrix } = new Design(layout, table, rows, arena);
    const draws = stored.withLatents.thinnedTo(MOST_DRAWS);
    const repeats = groupings.length > 0 ? Math.ceil(FEWEST_NEW_EFFECTS / draws.length) : 1;
    forEachOf(
      { layout, outline, matrix, groupings, offsets: offsetsOn(outline.spec, table, rows) },
      draws,
      visit,
      repeats,
    );
  });
}
