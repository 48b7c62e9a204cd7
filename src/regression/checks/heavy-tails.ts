/** A few rows that the family cannot have given, and that decide a coefficient or the size of the noise. */
import { normalQuantile } from "../../math/cumulative.js";
import { quantileOfSorted, range, sum } from "../../math/statistics.js";
import { figureOf, type Picture } from "../../spec/result.js";
import { betterFamily } from "./better-family.js";
import { type Check, ofResiduals, percent } from "./check.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import { criticalDeviate } from "./quick-fit/score-tests.js";
import type { Subject } from "./quick-fit/subject.js";
import { times } from "./quick-fit/vectors.js";

const MOST_NAMED = 8;
/** The rows must move the coefficients by so many standard errors, or hold this share of the residuals' squares. */
const LEAST = { shift: 1.5, share: 0.25 };
/** In log-likelihood, for Student's t over the normal. */
const LEAST_GAIN = 4;
const SHARES = [0.002, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5];

function quantilePlot(sorted: Float64Array, scale: number): Picture {
  const shares = [...new Set([...SHARES, ...SHARES.map((share) => 1 - share)])].sort();
  const points = shares.map((share) => {
    const x = normalQuantile((share * (sorted.length - 1) + 0.5) / sorted.length);
    return { x, y: figureOf(quantileOfSorted(sorted, share) / scale - x), se: null };
  });
  return { x: "Normal quantile", y: "Beyond the normal, in sds", expected: 0, points };
}

function run(subject: Subject, fit: QuickFit): ReturnType<Check["run"]> {
  const { spec, model, copies, outcomes } = subject;
  const { keys, hasNoise } = fit.family;
  if (!(keys.includes("dispersion") || keys.includes("zeroInflation")) || spec.degreesOfFreedom) return "untested";
  if (copies.some((each) => each > 1)) return "untested";
  const residuals = subject.quantileResiduals(fit);
  const sorted = residuals.toSorted();
  // Wild rows swell the noise by which they are judged, and the quartiles stay where the other rows are.
  const [low, centre, high] = [0.25, 0.5, 0.75].map((share) => quantileOfSorted(sorted, share));
  const scale = Math.min(1, Math.max(0.05, (high - low) / 1.349));
  const sizes = residuals.map((residual) => Math.abs(residual - centre) / scale);
  const bound =
    criticalDeviate(2 * fit.rows) * (fit.likelihood.structure === "gaussian" ? 0.9 : 1 + 3 / Math.sqrt(fit.rows));
  const wild = range(fit.rows)
    .filter((row) => sizes[row] > bound)
    .sort((a, b) => sizes[b] - sizes[a]);
  if (wild.length === 0) return "passed";

  const [{ working, scores }] = fit.predictors;
  const pull = new Float64Array(fit.rows);
  for (const row of wild) pull[row] = scores[row];
  const shift = Math.sqrt(Math.max(0, sum(times(pull, working.fitted(pull))))) / (hasNoise ? scale : 1);
  const share = sum(wild.map((row) => sizes[row] ** 2)) / sum(times(sizes, sizes));
  if (!((working.effects.length === 0 && shift > LEAST.shift) || share > LEAST.share)) return "passed";
  const takesStudent = fit.family.link === "identity" && !outcomes.variance;
  const gain = takesStudent ? fit.under({ family: "student-t" }).merit - fit.merit : undefined;
  if (gain !== undefined ? !(gain > LEAST_GAIN) : sizes[wild[0]] < bound / 0.8) return "passed";
  const rival = takesStudent ? betterFamily(subject, fit) : undefined;
  const named = wild.slice(0, MOST_NAMED).map((row) => model.rowNumber(subject.sample.places[row]));
  const rows = `${wild.length > 1 ? "Rows" : "Row"} ${named.join(", ")}${wild.length > named.length ? ` and ${wild.length - named.length} more` : ""}`;
  return {
    finding:
      `${rows} ${wild.length > 1 ? "lie up to" : "lies"} ${sizes[wild[0]].toFixed(0)} sds from the fit, with ${percent(share)} of its ` +
      "squared residuals. So few rows decide the size of the noise, and pull the coefficients towards them.",
    remedy: takesStudent
      ? "use the student-t family, which they pull far less"
      : "check those rows, and to fit again without them",
    ...(takesStudent && { fix: { model: { family: "student-t" } }, gain }),
    ...(rival && rival.gain > (gain ?? 0) - LEAST_GAIN && rival),
    picture: quantilePlot(
      sorted.map((residual) => residual - centre),
      scale,
    ),
  };
}

export const heavyTails: Check = {
  code: "heavy_tails",
  yieldsTo: ["excess_zeros", "overdispersion"],
  run: ofResiduals(run),
};
