/** A count with mean μ = exp η and variance μ + μ² / φ. */
import type { Warning } from "../../spec/result.js";
import { COUNTS, zeroCounts } from "./counts.js";
import { type Definition, type Distribution, SHAPE } from "./distribution.js";
import type { Fitted } from "./family.js";

/** The prior's tail has no mean, and the posterior keeps that tail if the counts could well be Poisson. */
function nearlyPoisson({ result }: Fitted): Warning[] {
  const [lower, upper] = result.parameters.findLast(({ name }) => name === "shape")?.interval ?? [];
  if (!(Number(upper) > 100 * Number(lower))) return [];
  const message =
    "The counts vary no more than a Poisson model allows, so the shape has no upper bound to speak of. " +
    "Read its interval and not its mean; the other figures are not affected.";
  return [{ code: "nearly_poisson", message }];
}

export const negativeBinomial: Definition = {
  title: "Negative binomial",
  ...COUNTS,
  distribution: (): Distribution => ({
    logDensity:
      "y * (eta - log(shape)) - (y + shape) * log1p_exp(eta - log(shape)) + lrising(shape, y) - lgamma(y + 1)",
    isConcave: true,
    parameters: [SHAPE],
    mean: "exp(eta)",
    cumulative: "neg_binomial_cdf(y, exp(eta), shape)",
    isDiscrete: true,
    spread: "exp(eta / 2)",
  }),
  warnings: (fitted: Fitted): Warning[] => [...zeroCounts(fitted), ...nearlyPoisson(fitted)],
};
