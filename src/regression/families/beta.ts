/** A share that is Beta(μφ, (1 - μ)φ), with μ = logistic η (Ferrari and Cribari-Neto 2004). */
import { inverseLogit, logit } from "../../math/special.js";
import { weightedMean } from "../../math/statistics.js";
import type { Outcomes } from "../design/outcomes.js";
import { type Definition, type Distribution, LOGIT, SHAPE } from "./distribution.js";
import { numbers } from "./measurements.js";

/** The beta distribution's two parameters. */
export const [A, B] = ["(shape * inv_logit(eta))", "(shape * inv_logit(-eta))"];

export const beta: Definition = {
  title: "Beta",
  quantity: (): string => "the log odds of the mean share",
  ratio: "odds ratio",
  link: "logit",
  keys: ["hurdle"],
  read: numbers(
    "shares above 0 and below 1. Divide percentages by 100; for successes out of trials use beta-binomial",
    (share) => share > 0 && share < 1,
  ),
  distribution: (): Distribution => ({
    transform: LOGIT,
    logDensity: `-${A} * log1p_exp(-y) - ${B} * log1p_exp(y) - lgamma(${A}) - lgamma(${B}) + lgamma(shape)`,
    parameters: [SHAPE],
    mean: "inv_logit(eta)",
    cumulative: `ifelse(y < 0, exp(log_beta_i(${A}, ${B}, inv_logit(y))), 1 - exp(log_beta_i(${B}, ${A}, inv_logit(-y))))`,
    spread: "2 / sqrt(shape)",
  }),
  neutralIntercept: ({ y, frequencies }: Outcomes): number => logit(weightedMean(y.map(inverseLogit), frequencies)),
};
