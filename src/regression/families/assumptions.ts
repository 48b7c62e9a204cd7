/** Reports the variables against which a score test of a family's assumption plainly fails. */
import { normalCumulative } from "../../math/cumulative.js";
import { sum } from "../../math/statistics.js";
import type { Fitted } from "./family.js";

/** The chance of a false alarm, over all the columns. */
const LEVEL = 0.01;
/** In a tall table any departure is significant. One below this much for each observation does no harm. */
const LEAST_DEPARTURE = 0.003;

/** `statisticOf` a column is χ² with `freedom` degrees, whose cube root is nearly normal (Wilson and Hilferty 1931). */
export function offenders(fitted: Fitted, freedom: number, statisticOf: (values: Float64Array) => number): string[] {
  const { columns, outcomes } = fitted;
  const spread = 2 / (9 * freedom);
  const least = LEAST_DEPARTURE * sum(outcomes.frequencies);
  const offends = (statistic: number): boolean =>
    statistic > least &&
    normalCumulative((1 - spread - Math.cbrt(statistic / freedom)) / Math.sqrt(spread)) < LEVEL / columns.length;
  return [...new Set(columns.filter(({ values }) => offends(statisticOf(values))).map(({ variable }) => variable))];
}
