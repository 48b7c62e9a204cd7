/** Sets that each hold just one case, as in a matched study or a choice among alternatives. No chance gives that. */
import { quote } from "../../spec/errors.js";
import type { Column } from "../table.js";
import type { Advice } from "./adviser.js";
import { type Context, groupingsIn } from "./context.js";
import { cellsOf, countDistinct, isWhole } from "./profile.js";

/** Even pairs that are split at random pass once in 30,000 tables. */
const FEWEST_SETS = 15;

function hasOneInEach(column: Column, classes: Float64Array): boolean {
  const [sets, first] = [new Map<number, number[]>(), classes.find(Number.isFinite)];
  for (const [row, label] of cellsOf(column).entries()) {
    if (Number.isNaN(label + classes[row])) continue;
    const counts = sets.get(label) ?? [0, 0];
    counts[Number(classes[row] === first)]++;
    if (Math.min(...counts) > 1) return false;
    sets.set(label, counts);
  }
  const all = [...sets.values()];
  const isMatched = (side: number): boolean =>
    all.every((counts) => counts[side] === 1) && all.filter((counts) => counts[1 - side] > 0).length > 0.9 * all.length;
  return sets.size >= FEWEST_SETS && [0, 1].some(isMatched);
}

export function matchedSets(context: Context): Advice | undefined {
  const { model, response } = context;
  const isTaken = (model.strata ?? model.trials ?? model.weights) !== undefined || groupingsIn(model).length > 0;
  if (!context.allows("logistic") || isTaken || countDistinct(response, 2) !== 2) return undefined;
  const classes = cellsOf(response);
  const column = context.free.find((each) => (each.type === "text" || isWhole(each)) && hasOneInEach(each, classes));
  if (!column) return undefined;
  return {
    code: "matched_sets",
    finding: `Each value of ${quote(column.name)} has just one row of one class of ${quote(response.name)}, so the rows seem to be matched sets.`,
    remedy: "compare rows only within their set, by conditional logistic regression",
    fix: { model: { family: "logistic", strata: column.name } },
  };
}
