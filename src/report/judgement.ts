/** Says in plain words how well a regression fits, and whether its prior decides it. Of warm-up it says nothing. */
import type { FitScores, Result, Sensitivity } from "../spec/result.js";
import { withError } from "./listings.js";
import { isFromWarmUp } from "./verdict.js";
import { counted, fixed, listed, measured, quoted, significant, whole } from "./wording.js";

const MOST_NAMED = 5;

function measuresOf({ r2, auc, errorRate, concordance }: FitScores): string[] {
  const measures = [
    typeof r2 === "number" && `R² is ${r2 > 0.99 ? fixed(Math.floor(1e4 * r2) / 1e4, 4) : fixed(r2, 2)}`,
    typeof auc === "number" && `the AUC is ${fixed(auc, auc > 0.99 ? 3 : 2)}`,
    typeof concordance === "number" && `the concordance is ${fixed(concordance, 2)}`,
    typeof errorRate === "number" && `${significant(100 * errorRate, 2)}% are put in the wrong class`,
  ];
  return measures.filter((measure) => measure !== false);
}

export function fitInWords(result: Result): string[] {
  const { fit, data } = result;
  if (!fit || isFromWarmUp(result)) return [];
  const { logScore, rows, unreliableRows } = fit;
  const { estimate, baseline, se } = logScore;
  const score = `the log score is ${withError(logScore)}`;
  const model = result.spec?.model;
  const isMatched = model?.type === "regression" && model.family === "logistic" && model.strata !== undefined;
  const sample = `each${isMatched ? " matched set" : ""} of a sample of ${counted(rows, "row")}`;
  const which = rows < data.rowsUsed ? sample : `each ${isMatched ? "matched set" : "row"}`;
  const against = model?.type === "custom" ? "" : `, against ${measured(baseline, se)} without variables`;
  const sentences = [
    `With ${which} left out in turn, ${listed([...measuresOf(fit), score])}${against} (higher is better).`,
    estimate !== null &&
      baseline !== null &&
      estimate <= baseline &&
      "So the model predicts no better than one without variables.",
    unreliableRows > 0 &&
      `For ${whole(unreliableRows)} of the ${counted(rows, "row")} this estimate is unreliable, and probably too kind${against && "; cross-validation is not affected"}.`,
  ];
  return sentences.filter((sentence) => sentence !== false);
}

function changesInWords({ variables, parameters, largestShift }: Sensitivity, result: Result): string {
  if (!variables || !parameters) return "the draws cannot tell what would change, so refit to see";
  const changes = [
    ...variables.map(({ name, probability }) => {
      const now = result.variables.find((each) => each.name === name)?.inclusion.probability ?? Number.NaN;
      return `the probability of ${quoted(name)} would go from ${fixed(now, 2)} to ${fixed(probability, 2)}`;
    }),
    ...parameters.map(({ name, mean }) => {
      const { mean: now = null, sd = null } = result.parameters.find((each) => each.name === name)?.ifIncluded ?? {};
      return `the coefficient of ${quoted(name)} would go from ${measured(now, sd)} to ${measured(mean, sd)}`;
    }),
  ];
  if (changes.length > 0) return listed(changes, MOST_NAMED);
  const shift = `, and no probability would move by more than about ${fixed(Math.max(0.01, largestShift ?? 0), 2)}`;
  return `no conclusion would change${shift}`;
}

export function sensitivityInWords(result: Result): string[] {
  const all = isFromWarmUp(result) ? [] : (result.priorSensitivity ?? []);
  const changes = all.map((each) => changesInWords(each, result));
  const widths = all.map(({ scale }) => (scale < 1 ? "half" : "twice"));
  const sentenceOf = (width: string, i: number): string => `With a coefficient prior ${width} as wide, ${changes[i]}.`;
  return new Set(changes).size === 1 ? [sentenceOf(widths.join(" or "), 0)] : widths.map(sentenceOf);
}
