/** Makes a family from its definition. What the family allows is read from its distribution, and never declared. */
import type { Arena } from "../../math/kernels/arena.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Regression, Setting } from "../regression-outline.js";
import type { Definition } from "./distribution.js";
import type { Family, Predictive } from "./family.js";
import type { Likelihood } from "./likelihood.js";
import { hasNoise, isGaussian } from "./measurements.js";
import { rowLikelihood } from "./row-likelihood.js";
import { rowPredictive } from "./row-predictive.js";

export function rowFamily(definition: Definition, spec: Partial<Regression>): Family {
  const distribution = definition.distribution(spec);
  const { parameters } = distribution;
  return {
    ...definition,
    keys: ["offset", "randomIntercept", ...(definition.keys ?? [])],
    structure: isGaussian(distribution) ? "gaussian" : "rows",
    hasNoise: hasNoise(distribution),
    ...(parameters && { parameters: (): string[] => parameters.map(({ name }) => name) }),
    likelihood: (setting: Setting, outcomes: Outcomes, arena: Arena): Likelihood =>
      rowLikelihood(definition, distribution, setting, outcomes, arena),
    predictive: (): Predictive => ({ ...rowPredictive(distribution), ...definition.scoring }),
  };
}
