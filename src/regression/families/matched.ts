/** Conditional logistic regression (Breslow and Day 1980): each matched set's own intercept cancels, given its count of cases. */

import { columnFinder } from "../../data/table.js";
import { overDraws } from "../../expression/rows/over-draws.js";
import type { Arena } from "../../math/kernels/arena.js";
import { weightedMean } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { Prediction, Warning } from "../../spec/result.js";
import { checkNumbers, isCount, type Outcome, type Outcomes } from "../design/outcomes.js";
import { membersOf, readStrata, unboundedWithin } from "../design/strata.js";
import type { Response, Setting } from "../regression-outline.js";
import { quasiSeparation } from "./classes.js";
import type { Errors, Family, Fitted, Predictive, RowDraws, SetDraws, Source } from "./family.js";
import type { Likelihood } from "./likelihood.js";
import { logistic } from "./logistic.js";
import { ConditionalLikelihood, setOn } from "./matched/conditional-likelihood.js";
import { summarise } from "./row-predictive.js";

/** A set is scored whole, with every draw of each of its rows in memory. */
const MOST_ROWS_IN_SET = 10_000;

function read(source: Source): Omit<Response, "centre" | "scale"> {
  const { spec, table, rows } = source;
  const refuse = (key: string, cause: string): never => {
    throw faultAt("invalid_spec", `model.${key}`, `Matched sets take no ${key}, since ${cause}.`, {
      model: { [key]: null },
    });
  };
  for (const key of ["randomIntercept", "randomSlopes"] as const)
    if (Object.keys(spec[key] ?? {}).length > 0)
      refuse(key, "strata already allows for all that a set's members share");
  if (spec.samplingWeights !== undefined) refuse("samplingWeights", "their likelihood counts whole members");
  if (spec.weights !== undefined) {
    const need = "in a matched set it must be a whole number of members";
    checkNumbers("weights", columnFinder(table)(spec.weights, "model.weights"), rows, need, isCount);
  }
  return { ...logistic.read(source, false), ...readStrata(spec, table, rows) };
}

/** The centre makes η zero for the average row. */
function learn({ spec, response: { strata } }: Setting, outcomes: Outcomes): Partial<Response> {
  const [name, stratum] = [quote(spec.strata ?? ""), outcomes.stratum ?? new Float64Array(0)];
  const sets = membersOf(stratum);
  const large = sets.find(({ length }) => length > MOST_ROWS_IN_SET);
  if (large) {
    const message =
      `The set ${quote(strata?.levels?.[stratum[large[0]]] ?? "")} of ${name} has ${large.length} rows, and ` +
      `${MOST_ROWS_IN_SET} is the most. Sets so large can have intercepts of their own: name the column in randomIntercept instead.`;
    throw faultAt("invalid_data", "model.strata", message, { model: { strata: null, randomIntercept: spec.strata } });
  }
  if (!sets.some((rows) => setOn(outcomes, rows).isInformative)) {
    const message = `No set of ${name} has both a case and a control, so there is nothing to compare. Give the members of a set one label.`;
    throw faultAt("invalid_data", "model.strata", message);
  }
  return { centre: 0 - weightedMean(outcomes.offset, outcomes.frequencies) };
}

function remarks({ spec }: Setting, outcomes: Outcomes): Warning[] {
  const sets = membersOf(outcomes.stratum ?? new Float64Array(0));
  const idle = sets.filter((rows) => !setOn(outcomes, rows).isInformative).length;
  if (idle === 0) return [];
  const message =
    `${idle} of the ${sets.length} sets of ${quote(spec.strata ?? "")} ${idle > 1 ? "have" : "has"} only cases or only ` +
    "controls, and so no bearing on the result. Check that no member was lost to a gap or a mistyped label.";
  return [{ code: "uninformative_sets", message }];
}

function together(members: Outcome[], etas: Float64Array[]): SetDraws {
  const [y, frequencies] = [
    Float64Array.from(members, ({ y }) => y),
    Float64Array.from(members, (each) => each.frequency),
  ];
  const set = setOn({ y, frequencies }, [...members.keys()]);
  const logDensities = new Float64Array(etas[0].length);
  const expectations = members.map((member) => logDensities.map(() => member.y));
  for (let draw = 0; set.isInformative && draw < logDensities.length; draw++) {
    const highest = etas.reduce((most, eta) => Math.max(most, eta[draw]), -Infinity);
    for (let i = 0; i < etas.length; i++) {
      set.odds[i] = Math.exp(Math.max(-600, etas[i][draw] - highest));
      logDensities[draw] += y[i] * frequencies[i] * (etas[i][draw] - highest);
    }
    logDensities[draw] -= set.logTotal(true);
    for (let i = 0; i < etas.length; i++) expectations[i][draw] = set.chances[i];
  }
  return { logDensities, observations: set.size, expectations };
}

/** Alone, a row has only its odds relative to the average row's, and is certain to be what it is. */
const exponentials = overDraws("exp(eta)", ["eta"]);

const predictive: Predictive = {
  together,
  classes: [1],
  split: logistic.scoring?.split,
  logDensities: (_: Outcome, { eta: [eta] }: RowDraws): Float64Array => eta.map(() => 0),
  expectations: ({ eta }: RowDraws): Float64Array[] => [exponentials(eta)],
  predict: ({ eta }: RowDraws, hasIntervals?: boolean): Prediction => summarise(exponentials(eta), hasIntervals),
  errors: ({ y }: Outcome, [chance]: number[]): Errors => ({ absoluteError: Math.abs(y - chance) }),
};

export const matched: Family = {
  title: "Conditional logistic",
  quantity: logistic.quantity,
  ratio: logistic.ratio,
  link: "logit",
  structure: "coupled",
  keys: ["offset", "trials", "strata"],
  intercept: "none",
  read,
  learn,
  likelihood: (_: Setting, outcomes: Outcomes, arena: Arena): Likelihood => new ConditionalLikelihood(outcomes, arena),
  predictive: (): Predictive => predictive,
  remarks,
  warnings: (fitted: Fitted): Warning[] =>
    quasiSeparation(
      { ...fitted, unbounded: unboundedWithin(fitted) },
      "the cases are never below their controls, or never above",
    ),
};
