/** A positive amount with mean μ = exp η and variance μ² / φ. It is sampled over its geometric mean. */
import { logSumExp } from "../../math/special.js";
import { sum, weightedMean } from "../../math/statistics.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Response, Setting } from "../regression-outline.js";
import { type Definition, type Distribution, LOG, SHAPE } from "./distribution.js";
import { POSITIVE_NUMBERS } from "./measurements.js";

export const gamma: Definition = {
  title: "Gamma",
  quantity: (): string => "the logarithm of the mean response",
  ratio: "ratio of means",
  link: "log",
  keys: ["hurdle"],
  read: POSITIVE_NUMBERS,
  learn: (_: Setting, { y, frequencies }: Outcomes, standardises: boolean): Partial<Response> =>
    standardises ? { centre: weightedMean(y.map(Math.log), frequencies) } : {},
  distribution: (): Distribution => ({
    transform: LOG,
    logDensity: "shape * (y - eta - exp(y - eta)) + shape * log(shape) - lgamma(shape)",
    isConcave: true,
    parameters: [SHAPE],
    mean: "exp(eta)",
    cumulative: "exp(log_gamma_p(shape, shape * exp(y - eta)))",
    spread: "1 / sqrt(shape)",
  }),
  neutralIntercept: ({ y, frequencies }: Outcomes): number =>
    logSumExp(y.map((each, row) => each + Math.log(frequencies[row]))) - Math.log(sum(frequencies)),
};
