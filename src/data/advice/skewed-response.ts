/** A positive response that ranges over orders of magnitude, and whose noise grows with it. */

import { quantileOfSorted, sum } from "../../math/statistics.js";
import { quote, quoteSome } from "../../spec/errors.js";
import { numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import { type Context, namesOf } from "./context.js";
import { Span } from "./probe.js";
import { countDistinct, isNumbers, type Numbers, profileOf } from "./profile.js";

/** The ratio of the 95th percentile to the 5th, below which a logarithm is nearly a straight line. */
const LEAST_RATIO = 8;
/** In log-likelihood: in all, and for each row. */
const LEAST_GAIN = { total: 6, each: 0.15, predictor: 2 };
const MOST_LOGGED = 8;

export function skewedResponse(context: Context): Advice | undefined {
  const { response, model } = context;
  if (!context.allows() || !isNumbers(response) || model.offset !== undefined) return undefined;
  if (countDistinct(response, 10) <= 10 || numbersOf(response).some((value) => value <= 0)) return undefined;
  const { probe } = context;
  const sorted = probe.y.toSorted();
  const [low, high] = [0.05, 0.95].map((share) => quantileOfSorted(sorted, share));
  if (high < LEAST_RATIO * low) return undefined;
  const logs = probe.y.map(Math.log);
  const { columns, misfit } = loggedPredictors(context, logs);
  // Box and Cox (1964): ℓ(log) − ℓ(linear) = (n / 2) log(RSS(y) / RSS(log y)) − Σ log y.
  const gain = (logs.length / 2) * Math.log(Span.of(probe.design()).fit(probe.y).misfit / misfit) - sum(logs);
  if (!(gain > Math.max(LEAST_GAIN.total, LEAST_GAIN.each * logs.length))) return undefined;
  const [from, to] = [sorted[0], sorted[sorted.length - 1]].map((value) => Number(value.toPrecision(2)));
  return {
    code: "skewed_response",
    finding: `The response ${quote(response.name)} runs from about ${from} to ${to}, and its logarithm fits far better than it does.`,
    remedy: `fit it as lognormal${columns.length > 0 ? `, on the logarithm of ${quoteSome(namesOf(columns))}` : ""}`,
    fix: { model: { family: "lognormal" }, ...(columns.length > 0 && context.listing("logarithms", columns)) },
  };
}

/** The predictors whose logarithms fit `logs` better than they do, tried in turn (Box and Tidwell 1962). */
function loggedPredictors(context: Context, logs: Float64Array): { columns: Numbers[]; misfit: number } {
  const { probe, model } = context;
  const misfitWith = (logged: Numbers[]): number =>
    Span.of([...probe.design(...logged), ...logged.map((column) => probe.logarithm(column))]).fit(logs).misfit;
  const isWide = (column: Numbers): boolean => {
    const { least, most, distinct } = profileOf(column);
    return least > 0 && most > LEAST_RATIO * least && distinct.length >= 10 && !column.amendments;
  };
  let best = { columns: [] as Numbers[], misfit: misfitWith([]) };
  const open =
    (model.formula ?? model.computed) ? [] : probe.columns.filter(isNumbers).filter((each) => !context.isFactor(each));
  for (const column of open.filter(isWide).slice(0, MOST_LOGGED)) {
    const misfit = misfitWith([...best.columns, column]);
    if ((logs.length / 2) * Math.log(best.misfit / misfit) > LEAST_GAIN.predictor)
      best = { columns: [...best.columns, column], misfit };
  }
  return best;
}
