/** log y = η + σW, where P(W > w) = exp(-exp w): Weibull times, with slopes that are log time ratios. */
import { type Definition, type Distribution, LOG } from "./distribution.js";
import { measurements, SIGMA, Z } from "./measurements.js";

export const weibull: Definition = {
  title: "Weibull",
  quantity: (): string => "the logarithm of the time",
  ratio: "time ratio",
  ...measurements(LOG),
  distribution: (): Distribution => ({
    transform: LOG,
    // The kernels' exp levels off short of overflow, and z must not overtake it there.
    logDensity: `min(${Z}, 300) - exp(${Z}) - log(sigma)`,
    isConcave: true,
    parameters: [SIGMA],
    mean: "exp(eta + lgamma(1 + sigma))",
    cumulative: `exp(log1m_exp(-exp(${Z})))`,
    logTails: [`log1m_exp(-exp(${Z}))`, `-exp(${Z})`],
    spread: "sigma",
  }),
};
