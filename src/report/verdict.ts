/** Says whether a run's figures can be trusted, claiming no more than its diagnostics show. */
import type { Result } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { errorBound } from "./listings.js";
import { isForced } from "./ranking.js";
import { counted, fixed, listed, whole } from "./wording.js";

interface Verdict {
  converged: boolean;
  headline: string;
  grounds: string;
}

/** An unfinished run has not, whatever its diagnostics say so far. */
export function hasConverged({ diagnostics, partial }: Result): boolean {
  return diagnostics.converged && !partial;
}

/** Its figures are those of chains that were still tuning themselves. A stored result may be older than `warmingUp`. */
export function isFromWarmUp({ diagnostics }: Result): boolean {
  return diagnostics.iterations === 0;
}

/** Goes with each table and plot of such figures, since any of them may be copied by itself. */
export const WARM_UP_MARK = "From warm-up only: these figures are not estimates yet.";

export function verdictOf({ run }: ParsedSpec, result: Result): Verdict {
  const { iterations, minEss, maxRhat } = result.diagnostics;
  const converged = hasConverged(result);
  const doubt = result.partial ? "The run is unfinished" : "The run has not converged";
  const grounds = [
    `After ${counted(run.chains, "chain")} of ${counted(iterations, "iteration")},`,
    `the smallest effective sample size is ${whole(minEss)} (target ${whole(run.targetEss)})`,
    `and the largest R-hat is ${fixed(maxRhat, 3)} (limit 1.01).`,
    converged ? inclusionPrecision(result) : "",
  ];
  const headline = converged ? "The run converged." : `${doubt}: do not rely on these figures yet.`;
  return {
    converged,
    headline,
    grounds: iterations > 0 ? grounds.join(" ").trim() : "Warm-up has not ended, and every figure here comes from it.",
  };
}

/** Warnings that say the model is wrong, although no check of `result.checks` gives them. */
const OTHER_MISFITS = ["separation", "hazards_not_proportional", "odds_not_proportional"];
/** Without these, the checks have seen too little to speak for a model. */
const FEWEST_CHECKS = 4;

/** The second part of the verdict: whether the model fits. It has `passed` only if it was tested, and nothing was found. */
export function fitVerdictOf({ model }: ParsedSpec, result: Result): Omit<Verdict, "converged"> & { passed: boolean } {
  const { checks = [], warnings } = result;
  const spelt = (codes: string[]): string =>
    listed(
      [...new Set(codes)].map((code) => code.replaceAll("_", " ")),
      20,
    );
  const failed = warnings
    .map(({ code }) => code)
    .filter((code) => checks.includes(code) || OTHER_MISFITS.includes(code));
  const advice = warnings.filter(({ fix }) => fix).map(({ code }) => code);
  const not = (headline: string, grounds: string): ReturnType<typeof fitVerdictOf> => ({
    passed: false,
    headline,
    grounds,
  });
  if (failed.length > 0) return not("The model does not fit.", `The warnings say where: ${spelt(failed)}.`);
  if (model.type !== "regression")
    return not(
      "The model's fit was not checked.",
      result.fit?.curves ? "Judge it by the report's curves and residuals." : "Only regressions are.",
    );
  if (checks.length === 0 || !hasConverged(result))
    return not(
      "The model's fit is not known.",
      result.checks || result.partial ? "That takes a run that has converged." : "",
    );
  const grounds = `It was tested for ${spelt(checks)}.`;
  if (advice.length > 0)
    return not("The model is in doubt.", `A warning has a fix that was not made: ${spelt(advice)}.`);
  if (checks.length < FEWEST_CHECKS) return not("The model's fit could hardly be checked.", grounds);
  return { passed: true, headline: "No check found fault with the model.", grounds };
}

function inclusionPrecision({ variables }: Result): string {
  const errors = variables.filter((variable) => !isForced(variable)).map(({ inclusion }) => inclusion.mcse);
  if (errors.length === 0 || !errors.every((error) => error !== null)) return "";
  const largest = errors.reduce((a, b) => Math.max(a, b));
  return `The Monte Carlo standard error of each inclusion probability is at most ${errorBound(largest)}.`;
}
