/** Meta-regression: a row's variance is its own known `variance` plus σ², and σ is half-normal(1). */
import { type Distribution, type Parameter, withSubstitute } from "./distribution.js";
import { SIGMA } from "./measurements.js";

const HETEROGENEITY: Parameter = { ...SIGMA, logPrior: (square: number): number => -(square + Math.log(square)) / 2 };

export function withKnownVariance(distribution: Distribution): Distribution {
  return {
    ...withSubstitute(distribution, "sigma", "sqrt(variance + sigma^2)"),
    parameters: [HETEROGENEITY],
    // σ decides how the rows are weighed, so the fit to the precise ones and the fit to all alike can both be modes.
    isConcave: false,
  };
}
