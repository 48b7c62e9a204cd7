/** The folds of a cross-validated regression: each is the same problem on the rows that it does not hold out. */
import type { Table } from "../../data/table.js";
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { checkBaselines } from "../../regression/baselines/all-baselines.js";
import { dealBlocks, dealFolds } from "../../regression/design/deal-folds.js";
import { checkFeasible } from "../../regression/design/feasibility.js";
import { outcomesOn } from "../../regression/design/outcomes.js";
import { familyOf } from "../../regression/families/choose-family.js";
import { outlineFold } from "../../regression/outline-regression.js";
import type { RegressionOutline } from "../../regression/regression-outline.js";
import { scoredSets } from "../../regression/summaries/scored-rows.js";
import { componentsOf, randomEffectsOn } from "../../regression/terms/random-effects.js";
import { faultAt, quote, TemperaError } from "../../spec/errors.js";
import type { Problem } from "../problem.js";

export interface Fold extends Problem {
  outline: RegressionOutline;
  /** Rows of the table, with a matched set's side by side. */
  heldOut: Int32Array;
}

const FEWEST_ROWS = 3;
/** A fold's draws serve only to average its predictions. */
const MOST_DRAWS = 2048;

function matchedSetsOn(outline: RegressionOutline, table: Table, rows: Int32Array): number[][] | undefined {
  if (!outline.response.strata) return undefined;
  return scoredSets(familyOf(outline.spec).predictive(outline), outcomesOn(outline, table, rows));
}

export function foldOf({ spec, outline: whole, budget, folds }: Problem, table: Table, fold: number): Fold {
  const rowsWhere = (isHeldOut: boolean): Int32Array =>
    whole.rows.filter((_, i) => (folds?.[i] === fold) === isHeldOut);
  const outline = outlineFold(whole as RegressionOutline, table, rowsWhere(false));
  const draws = Math.ceil(MOST_DRAWS / spec.run.chains);
  const rows = rowsWhere(true);
  const order = matchedSetsOn(outline, table, rows)?.flat();
  const heldOut = order ? Int32Array.from(order, (place) => rows[place]) : rows;
  return { spec, outline, budget: { ...budget, draws, firstStride: 1 }, heldOut };
}

function refusal(message: string): TemperaError {
  return faultAt("invalid_spec", "validation.folds", message);
}

function checkFold({ outline }: Fold, table: Table): void {
  const { y } = outcomesOn(outline, table, outline.rows);
  if (outline.spec.trials === undefined && y.every((value) => value === y[0]))
    throw refusal(`${quote(outline.spec.response)} has only one value.`);
  if (outline.variables.length === 0 && outline.spec.predictors?.length !== 0)
    throw refusal("Every predictor is constant.");
  checkFeasible(outline, table);
}

function dealSets({ rows, spec }: RegressionOutline, sets: number[][], count: number, random: Random): Uint8Array {
  if (sets.length < count) {
    const all = `the ${sets.length} sets of ${quote(spec.strata ?? "")}`;
    throw refusal(`Each matched set stays in one fold, and ${all} cannot make ${count} folds. Ask for fewer.`);
  }
  const setOf = new Int32Array(rows.length);
  for (const [set, places] of sets.entries()) for (const place of places) setOf[place] = set;
  return dealBlocks(setOf, sets.length, count, random);
}

/** A group's rows stay together. Where crossed groupings link too many rows, that holds for the first grouping alone. */
function deal(outline: RegressionOutline, table: Table, count: number, random: Random): Uint8Array {
  const sets = matchedSetsOn(outline, table, outline.rows);
  if (sets) return dealSets(outline, sets, count, random);
  const groupings = randomEffectsOn(outline, table, outline.rows);
  if (groupings.length === 0)
    return dealFolds(outcomesOn(outline, table, outline.rows), outline.response, count, random);
  const blocks = [groupings, groupings.slice(0, 1)].map(componentsOf).find((each) => each.count >= count);
  if (blocks) return dealBlocks(blocks.componentOf, blocks.count, count, random);
  const groups = `the ${groupings[0].groups} groups of ${quote(groupings[0].name)}`;
  throw refusal(`Each group's rows stay in one fold, and ${groups} cannot make ${count} folds. Ask for fewer.`);
}

/** Gives each row used its fold, and refuses folds that could not be fitted. */
export function assignFolds(problem: Problem, table: Table, count: number): Uint8Array {
  const outline = problem.outline as RegressionOutline;
  const { rows } = outline;
  if (problem.spec.validation?.baselines?.length) checkBaselines(outline);
  if (count > rows.length) throw refusal(`${rows.length} rows cannot make ${count} folds. Ask for fewer.`);
  const left = rows.length - Math.ceil(rows.length / count);
  if (left < FEWEST_ROWS) {
    throw refusal(
      `A fold leaves ${left} of the rows to fit, and ${FEWEST_ROWS} are needed. Use more folds or more rows.`,
    );
  }
  const folds = deal(outline, table, count, new Random(problem.spec.run.seed, "folds"));
  for (const fold of range(count)) {
    try {
      checkFold(foldOf({ ...problem, folds }, table, fold), table);
    } catch (error) {
      if (!(error instanceof TemperaError)) throw error;
      const way = "More folds hold out fewer rows; otherwise leave validation out.";
      throw refusal(`The model cannot be fitted without the rows of fold ${fold + 1}. ${error.message} ${way}`);
    }
  }
  return folds;
}
