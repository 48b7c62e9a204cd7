/** An uneven spread and heavy tails are often those of another family. Each that the values allow is fitted and compared. */
import { quantileOfSorted } from "../../math/statistics.js";
import type { FamilyName } from "../../spec/model.js";
import { isCount } from "../design/outcomes.js";
import type { Misfit } from "./check.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import { someInOrder } from "./quick-fit/sample.js";
import type { Subject } from "./quick-fit/subject.js";

/** In log-likelihood: in all, and for each row. */
const LEAST_GAIN = { total: 6, each: 0.03 };
/** Of the 95th percentile to the 5th. Over a narrower range a logarithm is all but straight. */
const LEAST_RATIO = 2;
/** Larger whole numbers are taken for amounts, unless some are 0. */
const LARGEST_USUAL_COUNT = 50;

function rivalsOf({ model: { outcomes } }: Subject, fit: QuickFit): FamilyName[] {
  if (fit.family.link !== "identity") return ["gaussian"];
  const [least, sorted] = [outcomes.y.reduce((a, b) => Math.min(a, b)), someInOrder(fit.outcomes.y)];
  const [low, usual, high] = [0.05, 0.5, 0.95].map((share) => quantileOfSorted(sorted, share));
  if (least < 0 || high < LEAST_RATIO * low) return [];
  const mayCount = high >= 5 && (least === 0 || usual < LARGEST_USUAL_COUNT) && outcomes.y.every(isCount);
  return [...(least > 0 ? ["lognormal" as const] : []), ...(mayCount ? ["negative-binomial" as const] : [])];
}

/** The family that fits far better than this one, if there is one. */
export function betterFamily(
  subject: Subject,
  fit: QuickFit,
): (Pick<Misfit, "remedy" | "fix"> & { gain: number }) | undefined {
  const { offset, exposure, knownVariance, censoring, event, hurdle, degreesOfFreedom, dispersion } = subject.spec;
  const key = offset ?? exposure ?? knownVariance ?? censoring ?? event ?? hurdle ?? degreesOfFreedom ?? dispersion;
  if (key !== undefined || !fit.family.hasNoise) return undefined;
  const [best] = rivalsOf(subject, fit)
    .map((family) => ({ family, gain: fit.under({ family }).merit - fit.merit }))
    .filter(({ gain }) => gain > Math.max(LEAST_GAIN.total, LEAST_GAIN.each * subject.observations))
    .sort((a, b) => b.gain - a.gain);
  if (!best) return undefined;
  const { family, gain } = best;
  return { remedy: `use the ${family} family, which fits far better`, fix: { model: { family } }, gain };
}
