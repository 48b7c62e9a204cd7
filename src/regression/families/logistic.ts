/** P(y = 1) = 1 / (1 + exp(-η)) */
import type { Arena } from "../../math/kernels/arena.js";
import { type Derivatives, rowKernel } from "../../math/kernels/row-kernels.js";
import { logit } from "../../math/special.js";
import type { Outcomes } from "../design/outcomes.js";
import { binary, successes } from "./binary.js";
import type { Definition, Distribution } from "./distribution.js";
import { isUnweighted, type Likelihood, roughResidualsOf, rowData } from "./likelihood.js";

/** Rows that all count once can share their logarithms, which halves the work. The padding is y = ½ at η = 0. */
function shortcuts({ y, frequencies }: Outcomes, arena: Arena): Partial<Likelihood> {
  const cubicBound = 1 / (36 * Math.sqrt(3));
  if (!isUnweighted(frequencies)) return { cubicBound };
  const [kernel, data] = [rowKernel("logisticUnweighted"), rowData(y, frequencies, 0, arena)];
  data.y.fill(0.5, y.length);
  const ofPadding = (data.y.length - y.length) * -Math.LN2;
  return {
    evaluate: (eta: Float64Array, _: Float64Array, derivatives?: Derivatives): number =>
      kernel(eta, data, derivatives) - ofPadding,
    cubicBound,
    roughResiduals: roughResidualsOf("logisticResiduals", data.y, arena),
  };
}

export const logistic: Definition = {
  title: "Logistic",
  quantity: (positiveClass: unknown): string => `the log odds of the response being ${positiveClass ?? "a success"}`,
  ratio: "odds ratio",
  link: "logit",
  ...successes(logit),
  keys: ["trials", "strata"],
  distribution: (): Distribution => binary("inv_logit", "y * eta - log1p_exp(eta)"),
  shortcuts,
};
