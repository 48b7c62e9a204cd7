/** A count with mean μ = exp η and variance μ + μ² / φ. The shape φ has 1 / √φ ~ half-normal(1). */
import { negativeBinomialCumulative } from "../../math/cumulative.js";
import type { Arena } from "../../math/kernels/arena.js";
import { rowKernel } from "../../math/kernels/row-kernels.js";
import { logGamma, logRising, softplus } from "../../math/special.js";
import type { Warning } from "../../spec/result.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import type { Family, Fitted, Predictive } from "./family.js";
import { type Likelihood, type OwnParameters, sumOverRows } from "./likelihood.js";
import { meanPredictive } from "./mean-predictive.js";
import { countParts, poisson, searchCounts, zeroCounts } from "./poisson.js";

const SHAPE: OwnParameters = {
  initial: [1],
  logPrior: ([shape]: Float64Array): number => -1.5 * Math.log(shape) - 0.5 / shape,
  reported: (parameters: Float64Array): number[] => [parameters[0]],
};

/** Σ log Γ(y + φ) / Γ(φ), over the distinct counts. Most calls repeat the last φ. */
function risingFactorials({ y, frequencies }: Outcomes): (shape: number) => number {
  const totals = new Map<number, number>();
  for (let i = 0; i < y.length; i++) if (y[i] > 0) totals.set(y[i], (totals.get(y[i]) ?? 0) + frequencies[i]);
  let [lastShape, total] = [Number.NaN, 0];
  return (shape: number): number => {
    if (shape === lastShape) return total;
    [lastShape, total] = [shape, 0];
    for (const [count, frequency] of totals) total += frequency * logRising(shape, count);
    return total;
  };
}

/** The prior's tail has no mean, and the posterior keeps that tail if the counts could well be Poisson. */
function nearlyPoisson({ result }: Fitted): Warning[] {
  const [lower, upper] = result.parameters.findLast(({ name }) => name === "shape")?.interval ?? [];
  if (!(Number(upper) > 100 * Number(lower))) return [];
  const message =
    "The counts vary no more than a Poisson model allows, so the shape has no upper bound to speak of. " +
    "Read its interval and not its mean; the other figures are not affected.";
  return [{ code: "nearly_poisson", message }];
}

export const negativeBinomial: Family = {
  ...poisson,
  title: "Negative binomial",
  parameters: (): string[] => ["shape"],

  likelihood(_: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
    const { logConstant, neutralIntercept } = countParts(outcomes);
    const rising = risingFactorials(outcomes);
    const prepare = (parameters: Float64Array, constants: Float64Array): number => {
      constants[0] = parameters[0];
      constants[1] = Math.log(parameters[0]);
      return rising(parameters[0]);
    };
    const rows = { kernel: rowKernel("negativeBinomialRows"), constants: 2, prepare, logConstant };
    return { ...sumOverRows(outcomes, arena, rows), neutralIntercept, own: SHAPE, isConcave: true };
  },

  predictive: (): Predictive =>
    meanPredictive({
      mean: Math.exp,
      logDensity(y: number, eta: number, shape: number): number {
        const logOdds = eta - Math.log(shape);
        return logRising(shape, y) - logGamma(y + 1) + y * logOdds - (y + shape) * softplus(logOdds);
      },
      noise: {
        cumulative: (y: number, eta: number, shape: number): number =>
          negativeBinomialCumulative(y, Math.exp(eta), shape),
        search: searchCounts,
      },
    }),
  warnings: (fitted: Fitted): Warning[] => [...zeroCounts(fitted), ...nearlyPoisson(fitted)],
};
