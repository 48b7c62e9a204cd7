/** (y - η) / σ ~ t(ν), which outliers pull far less than they pull a normal. */
import { studentCumulative } from "../../math/cumulative.js";
import type { Arena } from "../../math/kernels/arena.js";
import { rowKernel } from "../../math/kernels/row-kernels.js";
import { logRising } from "../../math/special.js";
import { sum, weightedQuantiles, weightedVariance } from "../../math/statistics.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import type { Family, Predictive } from "./family.js";
import { gaussian } from "./gaussian.js";
import { type Likelihood, sumOverRows } from "./likelihood.js";
import { meanPredictive } from "./mean-predictive.js";
import { noiseVariance, searchAround, workingOutcomes } from "./measurements.js";

const USUAL_FREEDOM = 4;

function freedomOf({ spec }: Setting): number {
  return spec.degreesOfFreedom ?? USUAL_FREEDOM;
}

/** The log density of t(ν) at zero. */
function logPeak(nu: number): number {
  return logRising(nu / 2, 0.5) - 0.5 * Math.log(nu * Math.PI);
}

export const studentT: Family = {
  ...gaussian,
  title: "Robust",
  keys: [...gaussian.keys, "degreesOfFreedom"],
  defaults: { degreesOfFreedom: USUAL_FREEDOM },
  isConjugate: false,

  likelihood(setting: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
    const working = workingOutcomes(setting, outcomes);
    const [nu, n] = [freedomOf(setting), sum(outcomes.frequencies)];
    const prepare = (parameters: Float64Array, constants: Float64Array): number => {
      constants[0] = 1 / (nu * parameters[0]);
      constants[1] = nu + 1;
      constants[2] = (nu + 1) / (nu + 3) / parameters[0];
      return -0.5 * n * Math.log(parameters[0]);
    };
    const logConstant = n * (logPeak(nu) - Math.log(setting.response.scale));
    return {
      ...sumOverRows(working, arena, { kernel: rowKernel("studentRows"), constants: 3, prepare, logConstant }),
      neutralIntercept: weightedQuantiles(working.y, working.frequencies, [0.5])[0],
      own: noiseVariance(setting, weightedVariance(working.y, working.frequencies)),
    };
  },

  predictive(setting: Setting): Predictive {
    const nu = freedomOf(setting);
    const peak = logPeak(nu);
    return meanPredictive({
      mean: (eta: number): number => eta,
      logDensity: (y: number, eta: number, sigma: number): number =>
        peak - Math.log(sigma) - ((nu + 1) / 2) * Math.log1p(((y - eta) / sigma) ** 2 / nu),
      noise: {
        cumulative: (y: number, eta: number, sigma: number): number => studentCumulative((y - eta) / sigma, nu),
        search: searchAround,
      },
    });
  },
};
