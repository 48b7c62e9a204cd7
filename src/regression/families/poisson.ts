/** y ~ Poisson(exp η) */
import type { Arena } from "../../math/kernels/arena.js";
import { sum } from "../../math/statistics.js";
import type { Warning } from "../../spec/result.js";
import type { Outcomes } from "../design/outcomes.js";
import { COUNTS, zeroCounts } from "./counts.js";
import type { Definition, Distribution } from "./distribution.js";
import type { Fitted } from "./family.js";
import { isUnweighted, type Likelihood, roughResidualsOf } from "./likelihood.js";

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

export const poisson: Definition = {
  title: "Poisson",
  ...COUNTS,
  distribution: (): Distribution => ({
    logDensity: "y * eta - exp(eta) - lgamma(y + 1)",
    isConcave: true,
    mean: "exp(eta)",
    cumulative: "poisson_cdf(y, exp(eta))",
    isDiscrete: true,
    spread: "exp(eta / 2)",
  }),
  shortcuts: ({ y, frequencies }: Outcomes, arena: Arena): Partial<Likelihood> =>
    isUnweighted(frequencies) ? { roughResiduals: roughResidualsOf("poissonResiduals", y, arena, 1) } : {},
  warnings: (fitted: Fitted): Warning[] => [...overdispersion(fitted), ...zeroCounts(fitted)],
};
