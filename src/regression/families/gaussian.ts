/** y ~ normal(η, σ) */
import type { Field } from "../../data/field.js";
import { normalCumulative } from "../../math/cumulative.js";
import type { Arena } from "../../math/kernels/arena.js";
import { rowKernel } from "../../math/kernels/row-kernels.js";
import { LOG_TWO_PI, normalLogDensity } from "../../math/special.js";
import { sum, weightedMean } from "../../math/statistics.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, type Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import type { Family, Fitted, Predictive, Source } from "./family.js";
import { type Likelihood, sumOverRows } from "./likelihood.js";
import { meanPredictive } from "./mean-predictive.js";
import { closeFit, learnLocation, noiseVariance, searchAround, workingOutcomes } from "./measurements.js";

export const gaussian = {
  title: "Linear",
  quantity: (): string => "the response",
  keys: ["offset", "randomIntercept"],
  hasNoise: true,
  isConjugate: true,

  read({ spec, column, rows }: Source): Field {
    const need = `the ${spec.family} family needs numbers. Classes take the logistic, ordinal or multinomial family`;
    checkNumbers("response", column, rows, need, Number.isFinite);
    return { name: column.name };
  },
  learn: learnLocation,
  parameters: (): string[] => ["sigma"],

  likelihood(setting: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
    const working = workingOutcomes(setting, outcomes);
    const n = sum(outcomes.frequencies);
    const prepare = (parameters: Float64Array, constants: Float64Array): number => {
      constants[0] = 1 / parameters[0];
      return -0.5 * n * Math.log(parameters[0]);
    };
    const logConstant = -n * (0.5 * LOG_TWO_PI + Math.log(setting.response.scale));
    return {
      ...sumOverRows(working, arena, { kernel: rowKernel("gaussianRows"), constants: 1, prepare, logConstant }),
      neutralIntercept: weightedMean(working.y, working.frequencies),
      own: noiseVariance(setting, 1),
      isConcave: true,
      cubicBound: 0,
    };
  },

  predictive: (): Predictive =>
    meanPredictive({
      mean: (eta: number): number => eta,
      logDensity: normalLogDensity,
      noise: {
        cumulative: (y: number, eta: number, sigma: number): number => normalCumulative((y - eta) / sigma),
        search: searchAround,
      },
    }),
  warnings: (fitted: Fitted): Warning[] => closeFit(fitted, workingOutcomes(fitted, fitted.outcomes)),
} satisfies Family;
