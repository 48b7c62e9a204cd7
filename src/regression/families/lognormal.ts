/** log y ~ normal(η, σ) */
import type { Field } from "../../data/field.js";
import { normalCumulative } from "../../math/cumulative.js";
import type { Arena } from "../../math/kernels/arena.js";
import { normalLogDensity } from "../../math/special.js";
import { weightedSum } from "../../math/statistics.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, type Outcomes } from "../design/outcomes.js";
import type { Response, Setting } from "../regression-outline.js";
import type { Family, Fitted, Predictive, Source } from "./family.js";
import { gaussian } from "./gaussian.js";
import type { Likelihood } from "./likelihood.js";
import { meanPredictive } from "./mean-predictive.js";
import { searchAround } from "./measurements.js";

function logarithms(outcomes: Outcomes): Outcomes {
  return { ...outcomes, y: outcomes.y.map(Math.log) };
}

export const lognormal: Family = {
  ...gaussian,
  title: "Lognormal",
  quantity: (): string => "the logarithm of the response",
  ratio: "ratio of means",

  read({ column, rows }: Source): Field {
    checkNumbers("response", column, rows, "the lognormal family needs numbers above zero", (y) => y > 0);
    return { name: column.name };
  },
  learn: (setting: Setting, outcomes: Outcomes, standardises: boolean): Partial<Response> =>
    gaussian.learn(setting, logarithms(outcomes), standardises),

  likelihood(setting: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
    const logged = logarithms(outcomes);
    const normal = gaussian.likelihood(setting, logged, arena);
    return { ...normal, logConstant: normal.logConstant - weightedSum(logged.y, logged.frequencies) };
  },

  predictive: (): Predictive =>
    meanPredictive({
      mean: (eta: number, sigma: number): number => Math.exp(eta + sigma ** 2 / 2),
      logDensity: (y: number, eta: number, sigma: number): number =>
        normalLogDensity(Math.log(y), eta, sigma) - Math.log(y),
      noise: {
        cumulative: (logY: number, eta: number, sigma: number): number => normalCumulative((logY - eta) / sigma),
        search: searchAround,
        responseAt: Math.exp,
      },
    }),
  warnings: (fitted: Fitted): Warning[] => gaussian.warnings({ ...fitted, outcomes: logarithms(fitted.outcomes) }),
};
