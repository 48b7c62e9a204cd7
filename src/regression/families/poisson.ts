/** y ~ Poisson(exp η) */
import type { Arena } from "../../math/kernels/arena.js";
import type { Outcomes } from "../design/outcomes.js";
import { COUNTS, zeroCounts } from "./counts.js";
import type { Definition, Distribution } from "./distribution.js";
import { isUnweighted, type Likelihood, roughResidualsOf } from "./likelihood.js";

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
  warnings: zeroCounts,
};
