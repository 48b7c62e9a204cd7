/** Proportional hazards (Cox 1972): a row's hazard is exp η times a baseline that is left free. */
import { valuesOn } from "../../data/field.js";
import { columnFinder } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import { mean, range, sum, weightedMean } from "../../math/statistics.js";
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
function driftStatistic({ outcomes, weights: risks }: Fitted, sets: RiskSets, x: Float64Array): number {
  const [totals, firsts, seconds, seen] = range(4).map(() => sets.bySlot());
  for (const [power, out] of [totals, firsts, seconds].entries())
    sets.sumAtRisk(
      out,
      x.map((value, row) => risks[row] * value ** power),
    );
  sets.reach.forEach((j, row) => {
    seen[j] += outcomes.events[row] * outcomes.frequencies[row] * x[row];
  });
  const [scores, informations, all] = [[0, 0], [0, 0, 0], sum(sets.deaths)];
  let passed = 0;
  const slots = range(sets.times.length).filter((j) => sets.deaths[j] > 0);
  for (const j of slots.sort((a, b) => sets.times[a] - sets.times[b])) {
    const d = sets.deaths[j];
    const g = (passed + d / 2) / all;
    const centre = firsts[j] / totals[j];
    const variance = seconds[j] / totals[j] - centre * centre;
    for (const power of [0, 1]) scores[power] += g ** power * (seen[j] - d * centre);
    for (const power of [0, 1, 2]) informations[power] += g ** power * d * variance;
    passed += d;
  }
  // All that a column which is constant within the strata leaves is rounding.
  if (informations[0] < 1e-9 * all * mean(x.map((value) => value * value))) return 0;
  const along = informations[1] / informations[0];
  return (scores[1] - along * scores[0]) ** 2 / (informations[2] - along * informations[1]);
}

function warnings(fitted: Fitted): Warning[] {
  if (!fitted.outcomes.events.includes(1)) return [];
  const unbounded = quasiSeparation(
    { ...fitted, unbounded: unboundedWithin(fitted) },
    "there is no event, or every event comes first",
  );
  const sets = new RiskSets(fitted.outcomes);
  if (unbounded.length > 0 || new Set(sets.times.filter((_, j) => sets.deaths[j] > 0)).size < 3) return unbounded;
  const names = offenders(fitted, 1, (values) => driftStatistic(fitted, sets, values));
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
