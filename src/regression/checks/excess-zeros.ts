/** More zeros than the family allows. For counts it is a likelihood-ratio test of zero inflation. */
import { inverseLogit } from "../../math/special.js";
import { innerProduct, sum } from "../../math/statistics.js";
import { outcomeAt } from "../design/outcomes.js";
import { type Check, type Misfit, ofResiduals, percent } from "./check.js";
import { binned } from "./pictures.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import type { Subject } from "./quick-fit/subject.js";

const FEWEST_ZEROS = 8;
/** In log-likelihood, beyond the parameter that it takes. Chance gives it once in 1,000. */
const LEAST_GAIN = 3.8;
const LEAST_INFLATION = 0.05;

/** A measurement has no two values alike, so a pile at zero is beyond any test. */
function ofMeasurements({ outcomes: { y }, spec, copies, observations }: Subject, zeros: number): Misfit | "passed" {
  const counts = new Map<number, number>();
  for (const [row, value] of y.entries()) if (value !== 0) counts.set(value, (counts.get(value) ?? 0) + copies[row]);
  const isPile = zeros > 0.1 * observations && zeros > 3 * Math.max(...counts.values()) && counts.size >= 5;
  if (!isPile || y.some((value) => value < 0)) return "passed";
  const family = y.every(Number.isInteger) ? "negative-binomial" : "gamma";
  const isFree = (spec.offset ?? spec.knownVariance ?? spec.degreesOfFreedom) === undefined;
  return {
    finding:
      `The response is exactly 0 in ${percent(zeros / observations)} of the rows and never below, which the ${spec.family} ` +
      "family cannot give. It predicts values below zero, and mixes whether there is any with how much.",
    remedy: "model the zeros apart, with a hurdle",
    ...(isFree && { fix: { model: { family, hurdle: true } }, gain: zeros }),
  };
}

function run(subject: Subject, fit: QuickFit): ReturnType<Check["run"]> {
  const { spec, outcomes, copies } = subject;
  const isCount = fit.family.keys.includes("zeroInflation");
  const isMeasured = fit.family.link === "identity" && !outcomes.lower;
  if (!(isCount || isMeasured) || spec.zeroInflation || spec.hurdle) return "untested";
  const isZero = outcomes.y.map((value) => Number(value === 0));
  const zeros = innerProduct(isZero, copies);
  if (zeros < FEWEST_ZEROS) return "passed";
  if (!isCount) return ofMeasurements(subject, zeros);

  const [drawsAt, { logDensities }] = [fit.drawsByRow(), fit.family.predictive(fit.setting)];
  const chances = isZero.map((_, row) =>
    Math.exp(logDensities({ ...outcomeAt(outcomes, row), y: 0 }, drawsAt(row))[0]),
  );
  const expected = innerProduct(chances, copies);
  if (zeros < expected + 0.3 * Math.sqrt(sum(chances.map((p, row) => copies[row] * p * (1 - p))))) return "passed";
  // A wider family has more zeros too, so the extra ones must do better than that.
  const wide = fit.parameters.length > 0 ? fit : fit.under({ family: "negative-binomial" });
  const inflated = [...new Set([fit, wide])].map((each) => each.under({ zeroInflation: true }));
  const best = inflated.reduce((a, b) => (b.merit > a.merit + 1 ? b : a));
  const share = inverseLogit(Math.log(best.parameters[best.parameters.length - 1]));
  const margin = best.setting.spec.family === wide.setting.spec.family ? LEAST_GAIN : LEAST_GAIN / 2;
  if (!(best.merit > Math.max(fit.merit + LEAST_GAIN, wide.merit + margin) && share > LEAST_INFLATION)) return "passed";
  const { family } = best.setting.spec;
  const means = fit.predictors[0].eta.map((eta, row) => Math.exp(eta + outcomes.offset[row]));
  return {
    finding:
      `There are ${Math.round(zeros)} zeros where the fit expects ${Math.round(expected)}, and about ${percent(share)} of ` +
      "the rows seem to be zero whatever their mean. The effects mix being such a row with the size of the count, and predicted zeros are too few.",
    remedy: `allow extra zeros${family === spec.family ? "" : ", in a negative binomial"}`,
    fix: { model: { family, zeroInflation: true } },
    gain: best.merit - fit.merit,
    picture: {
      x: "Predicted mean",
      y: "Extra share of zeros",
      expected: 0,
      points: binned(
        means,
        isZero.map((seen, row) => seen - chances[row]),
      ),
    },
  };
}

export const excessZeros: Check = { code: "excess_zeros", run: ofResiduals(run) };
