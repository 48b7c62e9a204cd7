/** A result's tables as plain text cells, for the report, the page and the terminal to lay out. */
import type { Estimate, Parameter, Result, Score, Summary, Validation, Variable } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { subjectInWords } from "./modelled.js";
import { commonParameters, interactingVariables, isForced, notableCoefficients, rankedVariables } from "./ranking.js";
import { chance, counted, fixed, listed, measured, quoted, shorten, significant, UNKNOWN, whole } from "./wording.js";

export interface Listing {
  head: string[];
  rows: string[][];
  /** How many of the first columns hold words, not figures. Default: one. */
  textColumns?: number;
  /** For each row, a share of one that may be drawn beside it. */
  bars?: number[];
  note?: string;
  /** Goes above it, where there is no heading. */
  title?: string;
}

export const METHOD_NAMES: Record<Score["method"], string> = {
  bayes: "Model averaging",
  lasso: "Lasso",
  stepwise: "Stepwise AIC",
};

export function intervalOf({ interval, sd }: Summary): string {
  return interval.map((end) => measured(end, sd)).join(" to ");
}

export function withInterval(summary: Summary): string {
  return `${measured(summary.mean, summary.sd)} (${intervalOf(summary)})`;
}

export function withError(figure: Estimate | undefined): string {
  if (!figure || figure.estimate === null) return UNKNOWN;
  const estimate = measured(figure.estimate, figure.se);
  return figure.se === null ? estimate : `${estimate} ± ${significant(figure.se, 2)}`;
}

/** A Monte Carlo error, rounded up so that it is never understated. */
export function errorBound(mcse: number | null): string {
  return mcse === null ? UNKNOWN : (Math.max(1, Math.ceil(1000 * mcse)) / 1000).toFixed(3);
}

const BAYES_FACTOR_NOTE = `BF is the Bayes factor for inclusion, ${UNKNOWN} where the probability is within its error of 0 or 1.`;

/** A forced variable has no probability of inclusion to show. */
export function inclusionInWords(variable: Variable): string {
  return isForced(variable) ? "always in" : chance(variable.inclusion.probability);
}

export function inclusionListing(result: Result, most: number): Listing {
  const ranked = rankedVariables(result);
  const rows = ranked.slice(0, most).map((variable) => {
    const { probability, mcse, prior, rhat, bayesFactor = null } = variable.inclusion;
    if (isForced(variable)) return [variable.name, inclusionInWords(variable), "", "", "", ""];
    return [
      variable.name,
      chance(probability),
      errorBound(mcse),
      significant(prior, 2),
      significant(bayesFactor, 2),
      fixed(rhat, 3),
    ];
  });
  const bars = ranked.slice(0, most).map(({ inclusion }) => inclusion.probability);
  const free = ranked.slice(most).filter((variable) => !isForced(variable));
  const forced = Math.max(0, ranked.length - most) - free.length;
  const hidden = [
    ...(forced > 0 ? [`${counted(forced, "variable")} in every model`] : []),
    ...(free.length > 0 ? [`${counted(free.length, "variable")}, at most ${inclusionInWords(free[0])}`] : []),
  ];
  const unlisted = hidden.length > 0 && `Not listed: ${hidden.join("; ")}.`;
  const note = [unlisted, BAYES_FACTOR_NOTE].filter(Boolean).join(" ");
  return { head: ["Variable", "Probability", "MC error", "Prior", "BF", "R-hat"], rows, bars, note };
}

/** Names the levels that the given coefficients are measured against. */
export function baselinesOf({ data }: Result, coefficients: Parameter[]): string | undefined {
  const baselines = (data.baselines ?? [])
    .filter(({ name }) => coefficients.some((each) => each.name.startsWith(`${name}[`)))
    .map(({ name, level, rows }) => `${shorten(name, 30)}[${shorten(level, 30)}] (${counted(rows, "row")})`);
  return baselines.length > 0 ? `Levels are measured against ${listed(baselines, baselines.length)}.` : undefined;
}

/** Says of the given coefficients which stand beside an interaction, and so are not the effect in every row. */
export function mainEffectsOf(result: Result, coefficients: Parameter[]): string | undefined {
  const shown = new Set(coefficients.map(({ name, variable }) => variable ?? name));
  const parents = interactingVariables(result).filter((name) => shown.has(name));
  if (parents.length === 0) return undefined;
  const subject = parents.length === 1 ? "effect of" : "effects of";
  const verb = parents.length === 1 ? "holds" : "hold";
  return `The main ${subject} ${listed(parents.map(quoted))} ${verb} where the other variable of the interaction is at its average, which for a factor is over its levels as the rows have them.`;
}

export function parameterListing(spec: ParsedSpec, result: Result, most: number): Listing {
  const common = commonParameters(result);
  const shown = [...notableCoefficients(result).slice(0, most), ...common];
  const rowOf = (parameter: Parameter): string[] => {
    const { name, mean, sd, ess, rhat } = parameter;
    return [name, measured(mean, sd), measured(sd, sd), intervalOf(parameter), whole(ess), fixed(rhat, 3)];
  };
  const hidden = result.parameters.length - shown.length;
  const unlisted = hidden > 0 && `Not listed: ${counted(hidden, "more coefficient")}.`;
  const hasCoefficients = shown.length > common.length;
  const notes = [
    hasCoefficients && subjectInWords(spec, result, "coefficient"),
    hasCoefficients &&
      !result.variables.every(isForced) &&
      "Coefficients are averaged over models, counting zero where they are out.",
    baselinesOf(result, shown),
    mainEffectsOf(result, shown),
    unlisted,
  ];
  const note = notes.filter(Boolean).join(" ") || undefined;
  return { head: ["Parameter", "Mean", "SD", "95% interval", "ESS", "R-hat"], rows: shown.map(rowOf), note };
}

export function componentListing({ components = [] }: Result): Listing {
  const rows = components.map(({ mean, variance, weight }, k) => [
    String(k + 1),
    ...[mean, variance, weight].map(withInterval),
  ]);
  const note = "Components are ordered by mean in each draw. In brackets: central 95% intervals.";
  return { head: ["Component", "Mean", "Variance", "Weight"], rows, note };
}

const SCORE_NAMES = {
  logLoss: "Log loss",
  logLossDifference: "Excess log loss",
  errorRate: "Error rate",
  absoluteError: "Absolute error",
  squaredError: "Squared error",
  concordance: "Concordance",
} as const;

export function validationListing({ methods }: Validation): Listing {
  const measures = (Object.keys(SCORE_NAMES) as (keyof typeof SCORE_NAMES)[]).filter((measure) =>
    methods.some((score) => score[measure]),
  );
  const rows = methods.map((score) => [
    METHOD_NAMES[score.method],
    ...measures.map((measure) => (score[measure] ? withError(score[measure]) : "")),
  ]);
  const note = `On held-out rows, ± one standard error. Lower is better${measures.includes("concordance") ? ", except for concordance" : ""}.`;
  return { head: ["Method", ...measures.map((measure) => SCORE_NAMES[measure])], rows, note };
}

export function leftOutListing({ data }: Result, most: number): Listing {
  const rows = data.leftOut.slice(0, most).map(({ name, reason }) => [name, reason]);
  const hidden = data.leftOut.length - rows.length;
  const note = hidden > 0 ? `And ${whole(hidden)} more.` : undefined;
  return { head: ["Column left out", "Reason"], rows, textColumns: 2, note };
}
