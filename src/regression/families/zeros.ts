/**
 * A row is 0 with chance logistic ζ. Otherwise it follows a family: whole, under zero inflation (Lambert 1992), or
 * without its zeros, beyond a hurdle (Cragg 1971; Mullahy 1986). ζ is an intercept, plus any terms of its own.
 */
import { softplus } from "../../math/special.js";
import type { Outcome } from "../design/outcomes.js";
import { type Distribution, type Parameter, substitute } from "./distribution.js";

/** It is standard logistic, and is sampled as the odds of a zero. */
const INTERCEPT: Parameter = {
  name: "zero_intercept",
  label: "(Intercept)@zero",
  predictor: "zero",
  formula: "log(sampled)",
  initial: (): number => 0.5,
  logPrior: (odds: number): number => -2 * softplus(Math.log(odds)),
  reported: Math.log,
};

/** `rest` is the distribution of the rows that ζ does not make 0, and `logZero` gives log P(y = 0) from ζ. */
function withZeros(rest: Distribution, hasTerms: boolean, logZero: (zeta: string) => string): Distribution {
  const zeta = hasTerms ? "(zero_intercept + zero)" : "zero_intercept";
  return {
    ...rest,
    logDensity: `${rest.logDensity} - log1p_exp(${zeta})`,
    exceptions: [{ holds: ({ y }: Outcome): boolean => y === 0, logDensity: logZero(zeta) }],
    parameters: [...(rest.parameters ?? []), INTERCEPT],
    predictors: hasTerms ? [{ name: "zero", isCentred: false }] : [],
    mean: `inv_logit(-${zeta}) * (${rest.mean})`,
    cumulative: `${rest.isDiscrete ? "(y >= 0) * " : ""}(inv_logit(${zeta}) + inv_logit(-${zeta}) * (${rest.cumulative}))`,
  };
}

function logChanceOfZero({ logDensity }: Distribution): string {
  return `(${substitute(logDensity, "y", "0")})`;
}

export function zeroInflated(counts: Distribution, hasTerms: boolean): Distribution {
  const logZero = (zeta: string): string => `logsumexp(${zeta}, ${logChanceOfZero(counts)}) - log1p_exp(${zeta})`;
  return { ...withZeros(counts, hasTerms, logZero), isConcave: false };
}

function withoutZeros(counts: Distribution): Distribution {
  const logZero = logChanceOfZero(counts);
  // Rounding may leave the chance of a zero at 1 where the mean is next to nothing.
  const logRest = `log1m_exp(min(${logZero}, -1e-300))`;
  return {
    ...counts,
    logDensity: `${counts.logDensity} - ${logRest}`,
    // Given its shape, only a Poisson count stays an exponential family in η.
    isConcave: counts.isConcave && !counts.parameters,
    mean: `(${counts.mean}) * exp(-${logRest})`,
    cumulative: `(y >= 1) * max(0, 1 - (1 - (${counts.cumulative})) * exp(-${logRest}))`,
  };
}

export function hurdle(distribution: Distribution, hasTerms: boolean): Distribution {
  const rest = distribution.isDiscrete ? withoutZeros(distribution) : distribution;
  return withZeros(rest, hasTerms, (zeta) => `-log1p_exp(-${zeta})`);
}
