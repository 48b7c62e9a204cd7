/** Proportional hazards (Cox 1972): a row's hazard is exp η times a baseline that is left free. */
import type { Arena } from "../../math/kernels/arena.js";
import { range, sum, weightedMean } from "../../math/statistics.js";
import { faultAt, quoteSome } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, type Outcomes } from "../design/outcomes.js";
import type { Response, Setting } from "../regression-outline.js";
import { offenders } from "./assumptions.js";
import { quasiSeparation } from "./classes.js";
import { PartialLikelihood } from "./cox/partial-likelihood.js";
import { RiskSets } from "./cox/risk-sets.js";
import { survivalPredictive } from "./cox/survival.js";
import type { Family, Fitted, Predictive, Source } from "./family.js";
import type { Likelihood } from "./likelihood.js";

const MOST_KNOTS = 128;

/** The centre makes η zero for the average row. */
function learn(_: Setting, outcomes: Outcomes): Partial<Response> {
  const { times } = new RiskSets(outcomes);
  const count = Math.min(MOST_KNOTS, times.length);
  return {
    centre: 0 - weightedMean(outcomes.offset, outcomes.frequencies),
    times: Float64Array.from(range(count), (knot) => times[Math.ceil(((knot + 1) * times.length) / count) - 1]),
  };
}

/**
 * The score test for adding x g(t) beside x, with g the share of the events that have passed (Grambsch and Therneau
 * 1994). Each time adds its Schoenfeld residual to the score, and d times the variance of x at risk to the information.
 */
function driftStatistic({ outcomes, weights: risks }: Fitted, sets: RiskSets, x: Float64Array): number {
  const [totals, firsts, seconds, seen] = range(4).map(() => sets.byTime());
  sets.sumAtRisk(totals, risks);
  sets.sumAtRisk(firsts, risks, x);
  sets.sumAtRisk(
    seconds,
    risks,
    x.map((value) => value * value),
  );
  sets.reach.forEach((j, row) => {
    seen[j] += outcomes.events[row] * outcomes.frequencies[row] * x[row];
  });
  const [scores, informations, all] = [[0, 0], [0, 0, 0], sum(sets.deaths)];
  let passed = 0;
  sets.deaths.forEach((d, time) => {
    const g = (passed + d / 2) / all;
    const mean = firsts[time + 1] / totals[time + 1];
    const variance = seconds[time + 1] / totals[time + 1] - mean * mean;
    for (const power of [0, 1]) scores[power] += g ** power * (seen[time + 1] - d * mean);
    for (const power of [0, 1, 2]) informations[power] += g ** power * d * variance;
    passed += d;
  });
  const along = informations[1] / informations[0];
  return (scores[1] - along * scores[0]) ** 2 / (informations[2] - along * informations[1]);
}

function warnings(fitted: Fitted): Warning[] {
  if (!fitted.outcomes.events.includes(1)) return [];
  const unbounded = quasiSeparation(fitted, "there is no event, or every event comes first");
  const sets = new RiskSets(fitted.outcomes);
  if (unbounded.length > 0 || sets.times.length < 3) return unbounded;
  const names = offenders(fitted, 1, (values) => driftStatistic(fitted, sets, values));
  if (names.length === 0) return [];
  const message =
    `The hazards are plainly not proportional for ${quoteSome(names)}: the effect changes with time, and one hazard ` +
    "ratio only averages it. Consider fitting early and late times apart.";
  return [{ code: "hazards_not_proportional", message }];
}

export const cox: Family = {
  title: "Cox",
  quantity: (): string => "the logarithm of the hazard",
  ratio: "hazard ratio",
  link: "log",
  structure: "coupled",
  keys: ["offset", "event", "randomIntercept"],
  intercept: "none",

  read({ spec, column, rows }: Source): Omit<Response, "centre" | "scale"> {
    checkNumbers("response", column, rows, "the cox family needs times that are not negative", (time) => time >= 0);
    if (spec.event !== undefined) return { name: column.name };
    const message = "The cox family needs event: a column that tells events from censored times, such as 1 and 0.";
    throw faultAt("invalid_spec", "model.event", message);
  },
  learn,
  likelihood(
    { response: { centre, times = new Float64Array(0) } }: Setting,
    outcomes: Outcomes,
    arena: Arena,
  ): Likelihood {
    return new PartialLikelihood({ ...outcomes, offset: outcomes.offset.map((each) => each + centre) }, times, arena);
  },
  predictive: ({ response: { times = new Float64Array(0) } }: Setting): Predictive => survivalPredictive(times),
  warnings,
};
