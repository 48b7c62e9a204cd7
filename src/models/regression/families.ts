/** The regression families, each with its canonical link. */
import {
  type DerivativesKernel,
  kernels,
  type LogLikelihoodKernel,
  type ResidualsKernel,
} from "../../math/kernels/kernels.js";
import {
  inverseLogit,
  LOG_TWO_PI,
  logGamma,
  logit,
  normalCumulative,
  normalLogDensity,
  poissonCumulative,
  softplus,
} from "../../math/special.js";
import type { FamilyName } from "../../spec/model.js";

export interface Family {
  mean(eta: number): number;
  link(mean: number): number;
  /** One row's log density; `sigma` matters only to a family that has a noise variance. */
  logDensity(y: number, eta: number, sigma: number): number;
  /** The part of one row's log density that the kernel leaves out. */
  logConstant(y: number): number;
  readonly logLikelihood: LogLikelihoodKernel;
  readonly derivatives: DerivativesKernel;
  readonly residualsSingle: ResidualsKernel;
  /** A bound on a sixth of the third derivative of one row's log density in η. */
  readonly cubicBound: number;
  /** The response's distribution function, where an interval for a new response says something. */
  readonly noise?: { isCount: boolean; cumulative(y: number, eta: number, sigma: number): number };
}

export const FAMILIES: Record<FamilyName, Family> = {
  gaussian: {
    mean: (eta: number): number => eta,
    link: (mean: number): number => mean,
    logDensity: normalLogDensity,
    logConstant: (): number => -0.5 * LOG_TWO_PI,
    logLikelihood: kernels.gaussianLogLikelihood,
    derivatives: kernels.gaussianDerivatives,
    residualsSingle: kernels.gaussianResidualsSingle,
    cubicBound: 0,
    noise: {
      isCount: false,
      cumulative: (y: number, eta: number, sigma: number): number => normalCumulative((y - eta) / sigma),
    },
  },
  logistic: {
    mean: inverseLogit,
    link: logit,
    logDensity: (y: number, eta: number): number => -softplus(y === 1 ? -eta : eta),
    logConstant: (): number => 0,
    logLikelihood: kernels.logisticLogLikelihood,
    derivatives: kernels.logisticDerivatives,
    residualsSingle: kernels.logisticResidualsSingle,
    cubicBound: 1 / (36 * Math.sqrt(3)),
  },
  poisson: {
    mean: Math.exp,
    link: Math.log,
    logDensity: (y: number, eta: number): number => y * eta - Math.exp(eta) - logGamma(y + 1),
    logConstant: (y: number): number => -logGamma(y + 1),
    logLikelihood: kernels.poissonLogLikelihood,
    derivatives: kernels.poissonDerivatives,
    residualsSingle: kernels.poissonResidualsSingle,
    cubicBound: Number.POSITIVE_INFINITY,
    noise: { isCount: true, cumulative: (y: number, eta: number): number => poissonCumulative(y, Math.exp(eta)) },
  },
};
