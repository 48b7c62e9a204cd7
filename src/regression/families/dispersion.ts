/** A linear predictor for log σ, or for log(1 / √φ). It is 0 at the average row, where the parameter itself holds. */
import { type Distribution, withSubstitute } from "./distribution.js";

const BY_ROW: Record<string, string> = { sigma: "(sigma * exp(dispersion))", shape: "(shape * exp(-2 * dispersion))" };

export function withDispersion(distribution: Distribution): Distribution {
  const { parameters = [], predictors = [] } = distribution;
  const [{ name }] = parameters;
  return {
    ...withSubstitute(distribution, name, BY_ROW[name]),
    predictors: [...predictors, { name: "dispersion", isCentred: true }],
    isConcave: false,
  };
}
