/** A regression's priors, with the defaults that depend on the size of the data. */
import type { RegressionSpec } from "../../spec/model.js";

type Asked = RegressionSpec["prior"];
type InclusionPrior = Required<Asked["inclusion"]>;
export type Priors = Omit<Asked, "coefficient" | "inclusion"> & {
  coefficient: Required<Asked["coefficient"]>;
  inclusion: InclusionPrior;
};

const EXPECTED_VARIABLES = 10;

export function completePriors(asked: Asked, rows: number, free: number): Priors {
  const { coefficient, inclusion } = asked;
  const oddsAgainst = Math.max(1, free / EXPECTED_VARIABLES - 1);
  return {
    ...asked,
    coefficient: coefficient.type === "g" ? { ...coefficient, g: coefficient.g ?? rows } : coefficient,
    inclusion:
      inclusion.type === "bernoulli" ? inclusion : { ...inclusion, b: inclusion.b ?? inclusion.a * oddsAgainst },
  };
}

export function priorInclusion(prior: InclusionPrior): number {
  return prior.type === "bernoulli" ? prior.probability : prior.a / (prior.a + prior.b);
}

/** For each number of free variables that are in, the prior odds of the model with one given variable more. */
export function entryOdds(prior: InclusionPrior, free: number): Float64Array {
  return new Float64Array(free).map((_, size) =>
    prior.type === "bernoulli"
      ? prior.probability / (1 - prior.probability)
      : (prior.a + size) / (prior.b + (free - size - 1)),
  );
}
