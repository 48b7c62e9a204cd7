/** Fills in the defaults of a regression's priors. */
import type { RegressionSpec } from "../../spec/model.js";
import type { Priors } from "../regression-outline.js";
import { coefficientPriorOf } from "./coefficient-priors.js";

const EXPECTED_VARIABLES = 10;
/**
 * The default `a` where the free variables outnumber the rows. Under a = 1 the prior on the model's size has so long a tail
 * that models of 50 to 120 variables, which fit the noise, can hold half of the posterior.
 */
export const WIDE_A = 5;

/** Whether the prior all but rules out those large models. */
export function hasShortTail(inclusion: Priors["inclusion"]): boolean {
  return inclusion.type === "bernoulli" || inclusion.a >= WIDE_A;
}

export function completePriors(asked: RegressionSpec["prior"], observations: number, free: number): Priors {
  const inclusion = asked.inclusion ?? { type: "beta-binomial", a: free > observations ? WIDE_A : 1 };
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
