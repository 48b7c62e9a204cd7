/** y ~ Poisson(exp η) */
import type { Field } from "../../data/field.js";
import { poissonCumulative } from "../../math/cumulative.js";
import type { Arena } from "../../math/kernels/arena.js";
import { rowKernel } from "../../math/kernels/row-kernels.js";
import { logGamma } from "../../math/special.js";
import { sum, weightedMean, weightedSum } from "../../math/statistics.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, isCount, type Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import { quasiSeparation } from "./classes.js";
import type { Family, Fitted, Predictive, Source } from "./family.js";
import { type Likelihood, sumOverRows } from "./likelihood.js";
import { meanPredictive } from "./mean-predictive.js";

/** The parts of a count's likelihood that do not depend on its distribution: -Σ log y!, and a first intercept. */
export function countParts({ y, frequencies, offset }: Outcomes): { logConstant: number; neutralIntercept: number } {
  const n = sum(frequencies);
  const factorials = y.map((count) => -logGamma(count + 1));
  return {
    logConstant: weightedSum(factorials, frequencies),
    neutralIntercept: Math.log((n * weightedMean(y, frequencies) + 1) / (n + 1)) - weightedMean(offset, frequencies),
  };
}

export function searchCounts(eta: number): { from: number; step: number; resolution: number } {
  return { from: Math.round(Math.exp(eta)), step: Math.ceil(Math.sqrt(Math.exp(eta) + 1)), resolution: 1 };
}

export function zeroCounts(fitted: Fitted): Warning[] {
  return quasiSeparation(fitted, "every count is zero");
}

/** Pearson's statistic over its degrees of freedom. */
function overdispersion({ outcomes, residuals, weights, freedom }: Fitted): Warning[] {
  const dispersion = sum(outcomes.y.map((_, i) => residuals[i] ** 2 / weights[i])) / freedom;
  if (!(freedom > 0 && dispersion > 1.2 + 3 * Math.sqrt(2 / freedom))) return [];
  const message =
    `The counts vary ${dispersion.toFixed(1)} times as much as a Poisson model allows, ` +
    "so the intervals are too narrow and the inclusion probabilities too high. " +
    'Use family "negative-binomial", or look for a missing predictor or offset.';
  return [{ code: "overdispersion", message, fix: { model: { family: "negative-binomial" } } }];
}

export const poisson = {
  title: "Poisson",
  quantity: (): string => "the logarithm of the expected count",
  ratio: "rate ratio",
  keys: ["offset", "randomIntercept"],

  read({ spec, column, rows }: Source): Field {
    checkNumbers("response", column, rows, `the ${spec.family} family needs counts`, isCount);
    return { name: column.name };
  },

  likelihood(_: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
    const { logConstant, neutralIntercept } = countParts(outcomes);
    const rows = { kernel: rowKernel("poissonRows"), padding: 1, rough: "poissonResiduals", logConstant };
    return { ...sumOverRows(outcomes, arena, rows), neutralIntercept, isConcave: true };
  },

  predictive: (): Predictive =>
    meanPredictive({
      mean: Math.exp,
      logDensity: (y: number, eta: number): number => y * eta - Math.exp(eta) - logGamma(y + 1),
      noise: {
        cumulative: (y: number, eta: number): number => poissonCumulative(y, Math.exp(eta)),
        search: searchCounts,
      },
    }),
  warnings: (fitted: Fitted): Warning[] => [...overdispersion(fitted), ...zeroCounts(fitted)],
} satisfies Family;
