/** Sets two regressions side by side, by how well each predicts rows that it has not seen. */
import type { RegressionSpec } from "../spec/model.js";
import type { Estimate, Result } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { type Listing, withError } from "./listings.js";
import { modelFormula } from "./model-formula.js";
import { hasConverged } from "./verdict.js";
import { fixed, significant, UNKNOWN, whole } from "./wording.js";

interface Fitted {
  spec: ParsedSpec;
  result: Result;
}

const modelOf = ({ spec }: Fitted): RegressionSpec => spec.model as RegressionSpec;
const COUNTS = ["poisson", "negative-binomial"];
const CLASSES = ["logistic", "probit", "ordinal", "multinomial"];

/** Log scores compare only if they are densities, or probabilities, of the same things. */
function scoredBy(fitted: Fitted): Record<string, unknown> {
  const { family = "", response, weights, samplingWeights, trials, censoring, hurdle, entry, strata } = modelOf(fitted);
  const [{ data }, { logarithms = [], indicators = {} } = {}] = [fitted.result, fitted.spec.format];
  const isDiscrete = COUNTS.includes(family) || (CLASSES.includes(family) && trials === undefined);
  const kind = isDiscrete
    ? "probability"
    : trials !== undefined
      ? family === "beta-binomial"
      : Boolean(hurdle) || "density";
  return {
    "explain different responses": [
      response,
      logarithms.includes(response),
      indicators[response],
      trials,
      censoring,
      data.eventValues,
      entry,
    ],
    "use different rows": [data.rows, data.rowsUsed, weights, samplingWeights],
    "have families that score a row in different ways": [
      family === "cox" ? family : `${kind}`,
      trials !== undefined && kind,
      family !== "cox" && strata,
    ],
  };
}

function crossValidated({ result }: Fitted): Estimate | undefined {
  const { estimate = null, se = null } = result.validation?.methods[0]?.logLoss ?? {};
  return estimate === null ? undefined : { estimate: -estimate, se };
}

function verdictOf(earlier: Fitted, later: Fitted): string {
  const [first, second] = [earlier, later].map(scoredBy);
  const difference = Object.keys(first).find((key) => JSON.stringify(first[key]) !== JSON.stringify(second[key]));
  if (difference) return `The fits ${difference}, so their log scores cannot be compared.`;
  const [a, b] = [earlier, later].map(({ result }) => result.fit?.logScore);
  if (typeof a?.estimate !== "number" || typeof b?.estimate !== "number") return "One of the fits has no log score.";
  const gain = b.estimate - a.estimate;
  if (gain === 0) return "The two have the same log score.";
  const isClear = Math.abs(gain) > 2 * Math.hypot(a.se ?? Infinity, b.se ?? Infinity);
  return [
    `The ${gain > 0 ? "later" : "earlier"} fit predicts left-out rows better, by ${significant(Math.abs(gain), 2)} in log score for each.`,
    isClear
      ? "That is over twice the scores' errors."
      : "That is within twice the scores' errors, which overstate the error of a difference on the same rows.",
    ...([earlier, later].every(({ result }) => hasConverged(result))
      ? []
      : ["A run has not converged, so this is provisional."]),
  ].join(" ");
}

export function comparisonOf(earlier: Fitted, later: Fitted): { verdict: string; listing: Listing } {
  const measure =
    (key: "r2" | "auc" | "concordance" | "errorRate") =>
    ({ result }: Fitted): string =>
      fixed(result.fit?.[key] ?? null, 3);
  const lines: Record<string, (fitted: Fitted) => string> = {
    Table: ({ spec }) => spec.name ?? UNKNOWN,
    Model: ({ spec, result }) => modelFormula(spec, result) ?? UNKNOWN,
    Family: (fitted) => modelOf(fitted).family ?? UNKNOWN,
    "Rows used": ({ result }) => whole(result.data.rowsUsed),
    "Log score, leaving one out": ({ result }) => withError(result.fit?.logScore),
    "Log score, cross-validated": (fitted) => withError(crossValidated(fitted)),
    "R²": measure("r2"),
    AUC: measure("auc"),
    Concordance: measure("concordance"),
    "Error rate": measure("errorRate"),
    Warnings: ({ result }) => whole(result.warnings.length),
  };
  const rows = Object.entries(lines).map(([name, cellOf]) => [name, cellOf(earlier), cellOf(later)]);
  const listing = {
    head: ["", "Earlier", "Later"],
    rows: rows.filter(([, a, b]) => a !== UNKNOWN || b !== UNKNOWN),
    textColumns: 3,
    note: "Every score is of rows that were left out, ± one standard error. A higher log score is better. Both fits must be of one table.",
  };
  return { verdict: verdictOf(earlier, later), listing };
}
