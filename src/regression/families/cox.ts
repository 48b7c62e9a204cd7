/** Proportional hazards (Cox 1972): a row's hazard is exp η times a baseline that is left free. */
import { valuesOn } from "../../data/field.js";
import { columnFinder } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import { range, sum, sumOfSquares, weightedMean } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, type Outcomes } from "../design/outcomes.js";
import { readStrata, unboundedWithin } from "../design/strata.js";
import type { Response, Setting } from "../regression-outline.js";
import { offenders } from "./assumptions.js";
import { quasiSeparation } from "./classes.js";
import { learnBaselines } from "./cox/baselines.js";
import { PartialLikelihood } from "./cox/partial-likelihood.js";
import { RiskSets } from "./cox/risk-sets.js";
import { survivalPredictive } from "./cox/survival.js";
import { deathsByKnot, survivalAt } from "./cox/survival-at.js";
import type { Family, Fitted, Predictive, Source } from "./family.js";
import type { Likelihood } from "./likelihood.js";

function checkEntry({ spec, table, column, rows }: Source): void {
  if (spec.entry === undefined) return;
  const entry = columnFinder(table)(spec.entry, "model.entry");
  checkNumbers("entry", entry, rows, "it must be a time", Number.isFinite);
  const [from, to] = [entry, column].map((each) => valuesOn({ name: each.name }, each, rows));
  const backward = from.findIndex((start, i) => start >= to[i]);
  if (backward < 0) return;
  const message =
    `Row ${rows[backward] + 1} enters at ${from[backward]} and ends at ${to[backward]}, so it is never at risk. ` +
    `The entry ${quote(entry.name)} must come before the response ${quote(column.name)}.`;
  const isSwapped = from.every((start, i) => start > to[i]);
  throw faultAt(
    "invalid_data",
    "model.entry",
    message,
    isSwapped ? { model: { response: entry.name, entry: column.name } } : undefined,
  );
}

/** The centre makes η zero for the average row. */
function learn({ response }: Setting, outcomes: Outcomes): Partial<Response> {
  const baselines = learnBaselines(response, outcomes);
  return {
    centre: 0 - weightedMean(outcomes.offset, outcomes.frequencies),
    ...baselines,
    deaths: deathsByKnot({ ...response, ...baselines }, outcomes),
    followUp: outcomes.y.reduce((longest, time) => Math.max(longest, time), 0),
  };
}

/**
 * The score test for adding x g(t) beside x, with g the share of the events that have passed (Grambsch and Therneau
 * 1994). Each time adds its Schoenfeld residual to the score, and d times the variance of x at risk to the information.
 */
function driftStatistic({ outcomes, weights: risks }: Fitted, sets: RiskSets): (x: Float64Array) => number {
  const [totals, firsts, seconds, passed] = range(4).map(() => sets.bySlot());
  const [weighted, { deaths, reach }, all] = [sets.byRow(), sets, sum(sets.deaths)];
  weighted.set(risks.subarray(0, weighted.length));
  sets.sumAtRisk(totals, weighted);
  const slots = range(deaths.length).filter((j) => deaths[j] > 0);
  let before = 0;
  for (const j of slots.sort((a, b) => sets.times[a] - sets.times[b])) {
    passed[j] = (before + deaths[j] / 2) / all;
    before += deaths[j];
  }
  return (x: Float64Array): number => {
    let [score, drift, information, shared, ofDrift] = [0, 0, 0, 0, 0];
    for (let row = 0; row < x.length; row++) {
      const seen = outcomes.events[row] * outcomes.frequencies[row] * x[row];
      score += seen;
      drift += passed[reach[row]] * seen;
      weighted[row] = risks[row] * x[row];
    }
    sets.sumAtRisk(firsts, weighted);
    for (let row = 0; row < x.length; row++) weighted[row] *= x[row];
    sets.sumAtRisk(seconds, weighted);
    for (const j of slots) {
      const centre = firsts[j] / totals[j];
      const own = deaths[j] * (seconds[j] / totals[j] - centre * centre);
      score -= deaths[j] * centre;
      drift -= passed[j] * deaths[j] * centre;
      information += own;
      shared += passed[j] * own;
      ofDrift += passed[j] * passed[j] * own;
    }
    // All that a column which is constant within the strata leaves is rounding.
    if (information < (1e-9 * all * sumOfSquares(x)) / x.length) return 0;
    const along = shared / information;
    return (drift - along * score) ** 2 / (ofDrift - along * shared);
  };
}

function warnings(fitted: Fitted): Warning[] {
  if (!fitted.outcomes.events.includes(1)) return [];
  const unbounded = quasiSeparation(
    { ...fitted, unbounded: unboundedWithin(fitted) },
    "there is no event, or every event comes first",
  );
  const sets = new RiskSets(fitted.outcomes);
  if (unbounded.length > 0 || new Set(sets.times.filter((_, j) => sets.deaths[j] > 0)).size < 3) return unbounded;
  const names = offenders(fitted, 1, driftStatistic(fitted, sets));
  if (names.length === 0) return [];
  const message =
    `The hazards are plainly not proportional for ${quoteSome(names)}: the effect changes with time, and one hazard ` +
    "ratio only averages it. Consider fitting early and late times apart, or naming a factor in strata.";
  return [{ code: "hazards_not_proportional", message }];
}

export const cox: Family = {
  title: "Cox",
  quantity: (): string => "the logarithm of the hazard",
  ratio: "hazard ratio",
  link: "log",
  structure: "coupled",
  keys: ["offset", "event", "entry", "strata", "randomIntercept"],
  intercept: "none",

  read(source: Source): Omit<Response, "centre" | "scale"> {
    const { spec, table, column, rows } = source;
    checkNumbers("response", column, rows, "the cox family needs times that are not negative", (time) => time >= 0);
    checkEntry(source);
    if (spec.event !== undefined) return { name: column.name, ...readStrata(spec, table, rows) };
    const message = "The cox family needs event: a column that tells events from censored times, such as 1 and 0.";
    throw faultAt("invalid_spec", "model.event", message);
  },
  learn,
  likelihood({ response }: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
    const offset = outcomes.offset.map((each) => each + response.centre);
    return new PartialLikelihood(response, { ...outcomes, offset }, arena);
  },
  predictive: ({ response }: Setting): Predictive => ({
    ...survivalPredictive(response),
    survival: survivalAt(response),
  }),
  warnings,
};
