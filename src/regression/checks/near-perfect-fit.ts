/** A measurement with next to no noise. The posterior's sigma would not tell, since a g-prior keeps that large. */
import { weightedMean, weightedVariance } from "../../math/statistics.js";
import { quoteSome } from "../../spec/errors.js";
import type { Check } from "./check.js";
import type { Subject } from "./quick-fit/subject.js";

/** With fewer rows to spare, a close fit may be luck. */
const LEAST_FREEDOM = 3;

function run({ fit, chosen, model, outcomes, observations }: Subject): ReturnType<Check["run"]> {
  if (!fit?.family.hasNoise || outcomes.lower || fit.setting.spec.hurdle) return "untested";
  const [{ eta, freedom }] = fit.predictors;
  const [y, spare] = [fit.likelihood.y.subarray(0, fit.rows), observations - freedom];
  if (spare < LEAST_FREEDOM - 1e-6) return "untested";
  const noise =
    (weightedMean(
      y.map((value, i) => (value - eta[i]) ** 2),
      outcomes.frequencies,
    ) *
      observations) /
    spare;
  if (!(noise < 0.001 * weightedVariance(y, outcomes.frequencies))) return "passed";
  const names = [...chosen.map((variable) => model.variables[variable]), ...model.groupings].map(({ name }) => name);
  return {
    finding:
      `Over 99.9% of the response's variance is explained by ${quoteSome(names)}. With so little noise, sigma and the ` +
      "intervals depend on prior.noise, or on a g-prior's prior.coefficient.g.",
    remedy: "make sure that no column is computed from the response",
  };
}

export const nearPerfectFit: Check = { code: "near_perfect_fit", run };
