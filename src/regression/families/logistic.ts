/** P(y = 1) = 1 / (1 + exp(-η)) */
import { rowKernel } from "../../math/kernels/row-kernels.js";
import { inverseLogit, logit, softplus } from "../../math/special.js";
import { binaryFamily } from "./binary.js";
import type { Family } from "./family.js";
import type { RowSum } from "./likelihood.js";

const rows = (): RowSum => ({
  kernel: rowKernel("logisticRows"),
  unweighted: rowKernel("logisticUnweighted"),
  padding: 0.5,
  rough: "logisticResiduals",
});

export const logistic: Family = binaryFamily({
  title: "Logistic",
  quantity: (positiveClass: unknown): string => `the log odds of the response being ${positiveClass ?? "a success"}`,
  ratio: "odds ratio",
  cumulative: inverseLogit,
  logCumulative: (eta: number): number => -softplus(-eta),
  quantile: logit,
  rows,
  cubicBound: 1 / (36 * Math.sqrt(3)),
});
