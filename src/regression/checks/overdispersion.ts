/** Counts or successes that vary more than their family allows: Pearson's statistic, with less weight on the smallest means. */
import { type Check, ofResiduals } from "./check.js";
import { binned } from "./pictures.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import type { Subject } from "./quick-fit/subject.js";

/** Below this, intervals are under a tenth too narrow. */
const LEAST_RATIO = 1.2;
const DEVIATE = 2.5;

function run({ spec, outcomes, copies, observations }: Subject, fit: QuickFit): ReturnType<Check["run"]> {
  const { keys } = fit.family;
  // A family with a shape of its own fits any spread, and rows of one trial have none to test.
  const hasTrials =
    outcomes.trials?.some((trials) => trials > 1) && (spec.weights ?? spec.samplingWeights) === undefined;
  if (keys.includes("dispersion") || !(keys.includes("zeroInflation") || hasTrials)) return "untested";
  const [{ scores, working, eta, freedom }] = fit.predictors;
  const ratios = new Float64Array(fit.rows);
  let [seen, allowed, variance] = [0, 0, 0];
  for (let i = 0; i < fit.rows; i++) {
    const count = outcomes.frequencies[i] / (outcomes.trials?.[i] ?? 1);
    const [square, weight] = [(scores[i] / count) ** 2, working.weights[i] / count];
    seen += (copies[i] * square) / (weight + 1);
    allowed += (copies[i] * weight) / (weight + 1);
    variance += (copies[i] * (2 * weight ** 2 + weight)) / (weight + 1) ** 2;
    ratios[i] = square / Math.max(weight, 0.05);
  }
  const spare = 1 - freedom / observations;
  const ratio = seen / allowed / spare;
  if (!(ratio > LEAST_RATIO + (DEVIATE * Math.sqrt(variance / spare)) / allowed)) return "passed";
  const [subject, law] = hasTrials ? ["successes", "independent trials allow"] : ["counts", "a Poisson model allows"];
  const family = hasTrials ? "beta-binomial" : "negative-binomial";
  return {
    finding:
      `The ${subject} vary ${ratio.toFixed(1)} times as much as ${law}, so the intervals are too narrow and the ` +
      "inclusion probabilities too high.",
    remedy: `use the ${family} family`,
    fix: { model: { family } },
    gain: fit.under({ family }).merit - fit.merit,
    picture: { x: "Linear predictor", y: "Variance ratio", expected: 1, points: binned(eta, ratios) },
  };
}

export const overdispersion: Check = { code: "overdispersion", run: ofResiduals(run) };
