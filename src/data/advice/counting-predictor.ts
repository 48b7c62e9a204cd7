/** A setting that counts up with the rows, and so is left out as if it numbered them. */
import { quoteSome } from "../../spec/errors.js";
import { countsRows, isNamedAsIdentifier } from "../screening.js";
import type { Advice } from "./adviser.js";
import { type Context, namesOf } from "./context.js";
import { Span } from "./probe.js";
import { isNumbers, isSorted } from "./profile.js";
import { headWord, namesCluster, namesCode, namesIndividual } from "./vocabulary.js";

/** A normal deviate that chance passes once in 500 tables. */
const SURE = 2.9;

const namesRow = headWord("rows? rownames line case record entry obs observation index idx seq serial rank n i v x");

export function countingPredictor(context: Context): Advice | undefined {
  const columns = context.offered.filter((column) => {
    const { name, unnamed } = column;
    if (!isNumbers(column) || !countsRows(column) || context.predictors.includes(column) || unnamed) return false;
    if ([isNamedAsIdentifier, namesRow, namesCode, namesIndividual, namesCluster].some((names) => names(name)))
      return false;
    const { probe } = context;
    // In a file that is sorted by the response, any row number goes with it.
    if (isSorted(probe.y) && context.predictors.length > 0) return false;
    const without = Span.of(probe.design());
    return probe.evidence(without.fit(probe.y), without.with([probe.filled(column)]).fit(probe.y)) > SURE;
  });
  if (columns.length === 0) return undefined;
  return {
    code: "counting_predictor",
    finding: `${quoteSome(namesOf(columns))} counts up like a row number, yet the response follows it, so it may be a setting.`,
    remedy: "keep it as a predictor",
    fix: context.listing("measurements", columns),
  };
}
