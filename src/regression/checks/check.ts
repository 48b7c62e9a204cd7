/** A check tests one assumption of a fit against its data. */
import type { Fix } from "../../spec/fix.js";
import type { Picture } from "../../spec/result.js";
import type { Regression } from "../regression-outline.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import type { Subject } from "./quick-fit/subject.js";

export interface Misfit {
  /** What was seen, with its figure, and what that does to the conclusions, in whole sentences. */
  finding: string;
  /** What to do, as the end of a sentence that starts "The fix is to" or, if no spec can do it, "Try to". */
  remedy: string;
  fix?: Fix;
  /** About what the fix adds to the log-likelihood. Advice follows the largest first, and none that lacks it. */
  gain?: number;
  picture?: Picture;
}

export interface Check {
  readonly code: string;
  /** It is not run once one of these has failed, since it would only fail with it. */
  readonly yieldsTo?: string[];
  /** `failed` are the codes of the earlier checks that did. */
  run(subject: Subject, failed: string[]): Misfit | "passed" | "untested";
}

/** With fewer observations to spare, a test has no power, and its silence would mean nothing. */
const FEWEST_SPARE = 15;

/** For a check that reads the residuals of the quick fit. */
export function ofResiduals(
  run: (subject: Subject, fit: QuickFit, failed: string[]) => ReturnType<Check["run"]>,
): Check["run"] {
  return (subject: Subject, failed: string[]): ReturnType<Check["run"]> => {
    const { fit, observations } = subject;
    const isExact = failed.includes("leak") || failed.includes("near_perfect_fit");
    return fit && !isExact && observations - fit.freedom >= FEWEST_SPARE ? run(subject, fit, failed) : "untested";
  };
}

export function strongest<T extends { deviate: number }>(all: T[]): T | undefined {
  return all.toSorted((a, b) => b.deviate - a.deviate)[0];
}

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

/** The changes to a model's lists that let a column cease to be a predictor. */
export function withoutPredictor(spec: Regression, name: string): Fix {
  const keys = [
    "predictors",
    "alwaysInclude",
    "curves",
    "interactions",
    "zeroInflation",
    "hurdle",
    "dispersion",
  ] as const;
  const changes = keys.flatMap((key) => {
    const list: unknown = spec[key];
    if (!Array.isArray(list) || !list.flat().includes(name)) return [];
    return [[key, list.filter((entry) => ![entry].flat().includes(name))]];
  });
  return Object.fromEntries(changes);
}

/** A merge patch replaces a list, so a fix repeats what the list already holds. */
export function adding<T>(list: boolean | T[] | undefined, ...entries: T[]): T[] {
  return [...(Array.isArray(list) ? list : []), ...entries];
}
