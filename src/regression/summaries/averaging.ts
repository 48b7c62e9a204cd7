/** In each draw, the response that a regression expects, averaged over rows (standardisation, or g-computation). */
import { readField } from "../../data/field.js";
import type { Table } from "../../data/table.js";
import { Random } from "../../math/random.js";
import { clamp } from "../../math/special.js";
import { sum } from "../../math/statistics.js";
import type { Draws } from "../../posterior/draws.js";
import { weightKeyOf } from "../design/outcomes.js";
import { familyOf } from "../families/choose-family.js";
import type { RowDraws } from "../families/family.js";
import type { RegressionOutline } from "../regression-outline.js";
import { groupsOn } from "../terms/groups.js";
import { forEachRow, MOST_DRAWS, mostRowsOf } from "./linear-predictors.js";
import { integrated } from "./new-groups.js";

/** Some figures of one row, each with a value in every draw. */
export type Measure = (draws: RowDraws) => Float64Array[];

/** How much may be worked out: in all, as rows × draws × figures; and the draws that are kept before rows are sampled. */
export interface Budget {
  work: number;
  fewestDraws: number;
}

/** Sets of rows to average over, and how many draws to use. */
export interface Sample {
  sets: Int32Array[];
  draws: number;
}

/** How many observations each row stands for, by whichever of the model's weights and trials the table has. */
export function weightsOf({ spec }: RegressionOutline, table: Table): Float64Array {
  const weights = new Float64Array(table.rows).fill(1);
  for (const column of table.columns.filter(({ name }) => name === spec[weightKeyOf(spec)] || name === spec.trials)) {
    readField({ name: column.name }, column).forEach((weight, row) => {
      weights[row] *= weight >= 0 && weight < Infinity ? weight : Number.NaN;
    });
  }
  return weights;
}

/** The same rows at every call. An even stride could fall in step with the order of the file. */
function someOf(rows: Int32Array, most: number): Int32Array {
  if (rows.length <= most) return rows;
  const [random, shuffled] = [new Random("rows to average"), rows.slice()];
  for (let i = 0; i < most; i++) {
    const other = i + random.below(rows.length - i);
    [shuffled[i], shuffled[other]] = [shuffled[other], shuffled[i]];
  }
  return shuffled.slice(0, most).sort();
}

/** Draws give way first, and then the rows of the largest sets. `figures` counts all that are wanted of a row. */
export function sampleWithin(outline: RegressionOutline, sets: Int32Array[], figures: number, budget: Budget): Sample {
  const rowsAtMost = (most: number): number => sum(sets.map(({ length }) => Math.min(length, most)));
  const room = Math.min(budget.work / (figures * budget.fewestDraws), mostRowsOf(outline));
  let most = Math.max(...sets.map(({ length }) => length));
  while (most > 1 && rowsAtMost(most) > room) most = Math.floor(0.9 * most);
  const draws = Math.floor(clamp(budget.work / (figures * rowsAtMost(most)), budget.fewestDraws, MOST_DRAWS));
  return { sets: sets.map((rows) => someOf(rows, most)), draws };
}

/** By set, then by figure, then by draw. A row keeps its group's effects, and those of a new group are integrated out. */
export function averagesOf(
  outline: RegressionOutline,
  draws: Draws,
  table: Table,
  sample: Sample,
  measure: Measure,
): Float64Array[][] {
  const weights = weightsOf(outline, table);
  const rows = Int32Array.from(sample.sets.flatMap((set) => [...set]));
  const setOf = sample.sets.flatMap((set, number) => Array.from(set, () => number));
  const wholes = sample.sets.map((set) => set.reduce((total, row) => total + weights[row], 0));
  // With a predictor for each class there is an effect for each, and each draw has one value of them.
  const figuresOf = familyOf(outline.spec).predictors ? measure : integrated(measure);
  const strata = outline.response.strata && groupsOn(outline.response.strata, table, rows);
  const totals: Float64Array[][] = [];
  const add = (place: number, row: RowDraws): void => {
    const [set, figures] = [setOf[place], figuresOf({ ...row, given: { stratum: strata?.[place] } })];
    const share = weights[rows[place]] / wholes[set];
    totals[set] ??= figures.map(({ length }) => new Float64Array(length));
    for (let figure = 0; figure < figures.length; figure++) {
      const [total, values] = [totals[set][figure], figures[figure]];
      for (let draw = 0; draw < total.length; draw++) total[draw] += share * values[draw];
    }
  };
  forEachRow(outline, draws, table, rows, add, { mostDraws: sample.draws });
  return totals;
}
