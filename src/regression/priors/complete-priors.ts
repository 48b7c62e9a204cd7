/** Fills in the defaults of a regression's priors. */
import type { RegressionSpec } from "../../spec/model.js";
import type { Priors } from "../regression-outline.js";
import { coefficientPriorOf } from "./coefficient-priors.js";

const EXPECTED_VARIABLES = 10;

export function completePriors(asked: RegressionSpec["prior"], observations: number, free: number): Priors {
  const { inclusion } = asked;
  const coefficient = (asked.coefficient ?? { type: "normal", sd: 1 }) as Priors["coefficient"];
  const oddsAgainst = Math.max(1, free / EXPECTED_VARIABLES - 1);
  return {
    ...asked,
    coefficient: coefficientPriorOf({ coefficient }).complete?.(coefficient, observations) ?? coefficient,
    factor: asked.factor ?? (asked.coefficient ? "dummies" : "exchangeable"),
    inclusion:
      inclusion.type === "bernoulli" ? inclusion : { ...inclusion, b: inclusion.b ?? inclusion.a * oddsAgainst },
  };
}
