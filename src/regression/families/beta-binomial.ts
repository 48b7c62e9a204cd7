/** Successes out of trials, where each row has a chance of its own that is Beta(μφ, (1 - μ)φ), with μ = logistic η. */
import type { Field } from "../../data/field.js";
import { logit } from "../../math/special.js";
import { weightedSum } from "../../math/statistics.js";
import { faultAt } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import type { Outcome, Outcomes } from "../design/outcomes.js";
import { A, B } from "./beta.js";
import { readSuccesses } from "./binary.js";
import { quasiSeparation } from "./classes.js";
import { type Definition, type Distribution, SHAPE } from "./distribution.js";
import type { Fitted, Source } from "./family.js";

const LOG_CHOOSE = "lgamma(trials + 1) - lgamma(y + 1) - lgamma(trials - y + 1)";

export const betaBinomial: Definition = {
  title: "Beta-binomial",
  quantity: (): string => "the log odds of the mean chance of success",
  ratio: "odds ratio",
  link: "logit",
  keys: ["trials"],
  read(source: Source): Field {
    if (source.spec.trials !== undefined) return readSuccesses(source, source.spec.trials);
    const message = "The beta-binomial family needs trials: the column with the number behind each count of successes.";
    throw faultAt("invalid_spec", "model.trials", message);
  },
  distribution: (): Distribution => ({
    countsSuccesses: true,
    logDensity: `lrising(${A}, y) + lrising(${B}, trials - y) - lrising(shape, trials) + ${LOG_CHOOSE}`,
    parameters: [SHAPE],
    mean: "inv_logit(eta)",
    cumulative: `beta_binomial_cdf(y, trials, ${A}, ${B})`,
    isDiscrete: true,
    spread: "trials / 8",
  }),
  neutralIntercept: ({ y, frequencies, trials = y }: Outcomes): number =>
    logit((weightedSum(y, frequencies) + 0.5) / (weightedSum(trials, frequencies) + 1)),
  scoring: { split: (row: Outcome): Outcome[] => [{ ...row, frequency: row.frequency / (row.trials ?? 1) }] },
  warnings: (fitted: Fitted): Warning[] => quasiSeparation(fitted, "every trial fails, or every one succeeds"),
};
