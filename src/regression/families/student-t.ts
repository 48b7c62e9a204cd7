/** (y - η) / σ ~ t(ν), which outliers pull far less than they pull a normal. */
import { weightedQuantiles } from "../../math/statistics.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Regression } from "../regression-outline.js";
import type { Definition, Distribution } from "./distribution.js";
import { measurements, SIGMA, Z } from "./measurements.js";

const USUAL_FREEDOM = 4;

export const studentT: Definition = {
  title: "Robust",
  quantity: (): string => "the response",
  keys: ["degreesOfFreedom"],
  defaults: { degreesOfFreedom: USUAL_FREEDOM },
  ...measurements(),
  distribution: ({ degreesOfFreedom: nu = USUAL_FREEDOM }: Partial<Regression>): Distribution => ({
    logDensity: `${-(nu + 1) / 2} * log1p(${1 / nu} * ${Z}^2) - log(sigma) + lrising(${nu / 2}, 0.5) - log(${nu} * pi) / 2`,
    information: `${(nu + 1) / (nu + 3)} / sigma^2`,
    parameters: [SIGMA],
    mean: "eta",
    cumulative: `student_cdf(${Z}, ${nu})`,
    logTails: [`log_student_cdf(${Z}, ${nu})`, `log_student_cdf(-${Z}, ${nu})`],
    spread: "sigma",
  }),
  neutralIntercept: ({ y, frequencies }: Outcomes): number => weightedQuantiles(y, frequencies, [0.5])[0],
};
