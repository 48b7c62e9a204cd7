/** A model that predicts left-out rows worse than the one without variables does, by more than idle variables cost. */
import { separateObservations } from "../summaries/fit/leave-one-out.js";
import type { Check } from "./check.js";
import type { Subject } from "./quick-fit/subject.js";

/** In log score: for each observation, and for all. */
const LEAST_LOSS = { each: 0.01, total: 3 };

function run({ scores, model }: Subject): ReturnType<Check["run"]> {
  const { estimate = null, baseline = null } = scores?.logScore ?? {};
  if (!scores || estimate === null || baseline === null) return "untested";
  const { r2 = null, rows } = scores;
  const scored = (separateObservations(model) * rows) / model.design.rows;
  const isWorse = baseline - estimate > Math.max(LEAST_LOSS.each, LEAST_LOSS.total / scored);
  // The mean of the other rows has an R² of about -2 / n.
  const isWild = r2 !== null && r2 < -0.25 - 10 / rows;
  if (!isWorse && !isWild) return "passed";
  const figure = isWild
    ? `R² is ${Number(r2.toPrecision(2))}`
    : `the log score is ${estimate.toFixed(2)}, against ${baseline.toFixed(2)}`;
  return {
    finding:
      `The model predicts left-out rows worse than one without variables: ${figure}. Its predictions are of no use, ` +
      "and its effects may rest on a few rows.",
    remedy: "take logarithms of columns with a few huge values, or to use fewer variables or another family",
  };
}

export const poorFit: Check = { code: "poor_fit", run };
