/** How well a regression fits: scores of its leave-one-out predictions, beside those of the model without variables. */
import { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import { sum } from "../../../math/statistics.js";
import type { Draws } from "../../../posterior/draws.js";
import { type FitScores, figureOf, type Result } from "../../../spec/result.js";
import type { Errors, Predictive } from "../../families/family.js";
import type { RegressionModel } from "../../regression-model.js";
import { scoredSets } from "../scored-rows.js";
import { averageOf, calibrationOf, countOf, residualsOf } from "./bins.js";
import { emptyModelDraws } from "./empty-model.js";
import { type LeftOut, leaveOneOut, separateObservations } from "./leave-one-out.js";
import { AUC, concordanceBy, leavePairOut } from "./pairs.js";

/** Every job pays for this, so the draws that are used are as many as make about so many densities, within bounds. */
const DENSITIES = 150_000;
const DRAWS = { fewest: 300, most: 2048 };
const MOST_ROWS = 2000;
const FEWEST_SETS = 5;
/** Fewer draws have no tail to fit. */
const TOO_FEW_DRAWS = 25;
/** Ranking compares every pair. */
const MOST_RANKED = 600;

/** All the rows, or one at random from each of so many equal stretches. */
function sampleOfRows(rows: number, most: number): Int32Array {
  const [random, count] = [new Random("left out"), Math.min(rows, most)];
  const start = (stretch: number): number => Math.floor((stretch * rows) / count);
  return Int32Array.from({ length: count }, (_, i) => start(i) + random.below(start(i + 1) - start(i)));
}

/** A matched set is taken whole. */
function rowsToScore({ design, outcomes }: RegressionModel, predictive: Predictive): Int32Array {
  const sets = scoredSets(predictive, outcomes);
  if (!sets) return sampleOfRows(design.rows, MOST_ROWS);
  const chosen = sampleOfRows(sets.length, Math.max(FEWEST_SETS, Math.ceil((MOST_ROWS * sets.length) / design.rows)));
  return Int32Array.from([...chosen].flatMap((set) => sets[set]));
}

/**
 * se² is the variance of an observation's score over all n, plus what sampling a share of the rows adds. The observations
 * of a matched set share one score, and so count as one.
 */
function standardError(all: LeftOut[], estimate: number, observations: number, share: number): number {
  const count = countOf(all);
  const variance =
    (averageOf(all, (each) => each.observations * (each.logScore - estimate) ** 2) * count) / (count - 1);
  const excesses = new Map<number, number>();
  for (const { leader, outcome, logScore } of all) {
    excesses.set(leader, (excesses.get(leader) ?? 0) + outcome.frequency * (logScore - estimate));
  }
  const ofSampling = ((1 - share) * sum([...excesses.values()].map((excess) => excess ** 2))) / count ** 2;
  return Math.sqrt(variance / observations + ofSampling);
}

/** Chances within different matched sets are not ranked against each other. */
function hasAuc({ classes, together }: Predictive): boolean {
  return classes?.length === 1 && !together;
}

function rankScoresOf(predictive: Predictive, all: LeftOut[]): Pick<FitScores, "auc" | "concordance"> {
  const { rank } = predictive;
  if (hasAuc(predictive)) return { auc: figureOf(leavePairOut(AUC, all)) };
  if (!rank) return {};
  const score = concordanceBy((sets) => rank(sets).concordance?.estimate ?? Number.NaN);
  const some = Array.from(sampleOfRows(all.length, MOST_RANKED), (i) => all[i]);
  return { concordance: figureOf(leavePairOut(score, some)) };
}

function measuresOf(
  predictive: Predictive,
  all: LeftOut[],
): Pick<FitScores, "r2" | "auc" | "errorRate" | "concordance"> {
  const errors = new Map(all.map((each) => [each, predictive.errors(each.outcome, each.expected)]));
  const average = (name: keyof Errors): number => averageOf(all, (each) => errors.get(each)?.[name] ?? Number.NaN);
  const [offered, centre] = [errors.get(all[0]) ?? {}, averageOf(all, ({ outcome }) => outcome.y)];
  const spread = averageOf(all, ({ outcome }) => (outcome.y - centre) ** 2);
  return {
    ...("squaredError" in offered && { r2: figureOf(1 - average("squaredError") / spread) }),
    ...rankScoresOf(predictive, all),
    ...("errorRate" in offered && { errorRate: figureOf(average("errorRate")) }),
  };
}

export function describeFit(model: RegressionModel, { withLatents: stored }: Draws): Pick<Result, "fit"> {
  if (stored.count < TOO_FEW_DRAWS) return {};
  const { outline, design, family } = model;
  const predictive = family.predictive(outline);
  const rows = rowsToScore(model, predictive);
  const draws = stored.thinnedTo(clamp(DENSITIES / rows.length, DRAWS.fewest, DRAWS.most));
  const all = leaveOneOut(model, draws, rows, hasAuc(predictive) || predictive.rank !== undefined);
  const [estimate, baseline] = [all, leaveOneOut(model, emptyModelDraws(model), rows)].map((each) =>
    averageOf(each, ({ logScore }) => logScore),
  );
  const se = standardError(all, estimate, separateObservations(model), rows.length / design.rows);
  const { levels = ["failure", "success"] } = outline.response;
  return {
    fit: {
      logScore: { estimate: figureOf(estimate), se: figureOf(se), baseline: figureOf(baseline) },
      ...measuresOf(predictive, all),
      rows: rows.length,
      unreliableRows: new Set(all.filter(({ isReliable }) => !isReliable).map(({ row }) => row)).size,
      ...(predictive.classes
        ? { calibration: calibrationOf(all, predictive.classes, levels) }
        : { residuals: residualsOf(all) }),
    },
  };
}
