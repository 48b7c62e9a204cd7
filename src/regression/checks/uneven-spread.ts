/** A spread that follows the mean or a column: Levene's test on the quantile residuals, between thirds or levels. */
import { mean, quantileOfSorted, sum, variance } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import { betterFamily } from "./better-family.js";
import { adding, type Check, ofResiduals, strongest } from "./check.js";
import { along, binned } from "./pictures.js";
import { type Effects, labelsOf, sumsByGroup } from "./quick-fit/effects.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import { someInOrder } from "./quick-fit/sample.js";
import { chanceOf, criticalDeviate, deviateOf } from "./quick-fit/score-tests.js";
import type { Predictor, Subject } from "./quick-fit/subject.js";

/** Of the largest sd to the smallest. A family that does away with the difference is worth having for less. */
const LEAST_RATIO = { dispersion: 1.7, family: 1.3 };
const FEWEST_IN_PART = 8;

function thirdsOf(values: Float64Array): Effects {
  const sorted = someInOrder(values);
  const [low, high] = [1 / 3, 2 / 3].map((share) => quantileOfSorted(sorted, share));
  const groupOf = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) groupOf[i] = (values[i] > low ? 1 : 0) + (values[i] >= high ? 1 : 0);
  return { groupOf, groups: 3 };
}

function levene(sizes: Float64Array, parts: Effects): { deviate: number; ratio: number; gain: number } {
  const [counts, totals] = [new Float64Array(parts.groups), sumsByGroup(parts, sizes)];
  for (let i = 0; i < sizes.length; i++) counts[parts.groupOf[i]]++;
  const kept = Array.from(counts, (count, k) => ({ count, total: totals[k] })).filter(
    ({ count }) => count >= FEWEST_IN_PART,
  );
  if (kept.length < 2) return { deviate: 0, ratio: 1, gain: 0 };
  const [means, centre] = [kept.map(({ count, total }) => total / count), mean(sizes)];
  const statistic = sum(kept.map(({ count }, k) => count * (means[k] - centre) ** 2)) / variance(sizes);
  const ratio = Math.max(...means) / Math.min(...means);
  return { deviate: deviateOf(statistic, kept.length - 1), ratio, gain: statistic / 2 - kept.length };
}

function run(subject: Subject, fit: QuickFit): ReturnType<Check["run"]> {
  const { spec, predictors } = subject;
  if (!fit.family.keys.includes("dispersion") || fit.rows < 3 * FEWEST_IN_PART) return "untested";
  const residuals = subject.quantileResiduals(fit);
  const centre = quantileOfSorted(residuals.toSorted(), 0.5);
  // A few wild rows are the business of another check.
  const sizes = residuals.map((residual) => Math.min(3, Math.abs(residual - centre)));
  const listed = adding(spec.dispersion);
  const open = predictors.filter(({ name, columns }) => columns.length > 0 && !listed.includes(name));
  const [{ eta }] = fit.predictors;
  const test = (predictor?: Predictor) => ({
    predictor,
    ...levene(sizes, predictor?.isFactor ? labelsOf("", predictor.values) : thirdsOf(predictor?.columns[0] ?? eta)),
  });
  const tried = [test(), ...open.map(test)];
  const failing = tried.filter(
    ({ deviate, ratio }) => deviate > criticalDeviate(tried.length) && ratio > LEAST_RATIO.family,
  );
  if (failing.length === 0) return "passed";
  const family = betterFamily(subject, fit);
  const worst = strongest(failing.filter(({ ratio }) => family || ratio > LEAST_RATIO.dispersion));
  if (!worst) return "passed";
  const { predictor, ratio, deviate, gain } = worst;
  const ofMean = open.filter(({ isChosen }) => isChosen).slice(0, 5);
  const names = (predictor ? [predictor] : ofMean).map(({ name }) => name);
  const fix = { model: { dispersion: [...listed, ...names] } };
  // A spread that follows the mean is most often a sign of the wrong family or terms, which this fix would only hide.
  const isCause = !failing.includes(tried[0]);
  return {
    finding:
      `The spread of the residuals follows ${predictor ? quote(predictor.name) : "the predicted mean"}: it is ` +
      `${ratio.toFixed(1)} times as large in some rows as in others (${chanceOf(deviate)}). Intervals for predictions are ` +
      "too narrow there and too wide elsewhere, and the noisy rows count for too much.",
    ...(family ?? { remedy: "let the spread vary", ...(names.length > 0 && { fix }), ...(isCause && { gain }) }),
    picture: {
      x: predictor?.name ?? "Linear predictor",
      y: "Size of the residuals",
      expected: mean(sizes),
      points: predictor ? along(predictor, sizes) : binned(eta, sizes),
    },
  };
}

export const unevenSpread: Check = { code: "uneven_spread", yieldsTo: ["excess_zeros"], run: ofResiduals(run) };
