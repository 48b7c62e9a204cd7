/** A doubt is a meaning that a column may have. The values suggest it and cannot settle it, so its fix is never followed. */
import type { Fix } from "../../../spec/fix.js";
import type { FamilyName } from "../../../spec/model.js";
import { type Misfit, withoutPredictor } from "../check.js";
import type { Predictor, Subject } from "../quick-fit/subject.js";

export interface Doubt {
  readonly code: string;
  raise(subject: Subject): Omit<Misfit, "gain"> | undefined;
}

const MEASURED: FamilyName[] = ["gaussian", "student-t", "lognormal", "gamma"];
const COUNTED: FamilyName[] = ["poisson", "negative-binomial"];

export function isCounted({ spec }: Subject): boolean {
  return COUNTED.includes(spec.family);
}

/** Whether the response is taken for a measurement or a count, with no column that says more of it. */
export function isPlainNumber({ spec }: Subject): boolean {
  const { family, exposure, offset, censoring, knownVariance } = spec;
  return [...MEASURED, ...COUNTED].includes(family) && (exposure ?? offset ?? censoring ?? knownVariance) === undefined;
}

export function areCounts(values: Float64Array): boolean {
  return values.every((value) => Number.isInteger(value) && value >= 0);
}

/** The predictors that may have another part. To name one in `alwaysInclude` is to say that it has none. */
export function openIn({ predictors, spec }: Subject): Predictor[] {
  return predictors.filter(({ name, values }) => !spec.alwaysInclude?.includes(name) && values.every(Number.isFinite));
}

/** How many columns apart a predictor and the response stand in the table. */
export function distanceOf({ name }: Predictor, { sample, spec }: Subject): number {
  const names = [...sample.columns.keys()];
  const [own, response] = [names.indexOf(name), names.indexOf(spec.response)];
  return Math.min(own, response) < 0 ? Infinity : Math.abs(own - response);
}

/** The changes to a model that give it another family, and free a column for a part in it. */
export function recast({ spec }: Subject, family: FamilyName, column?: string): Fix {
  const freed = column === undefined ? {} : withoutPredictor(spec, column);
  if (family === spec.family) return { ...freed, family };
  const keys = (["degreesOfFreedom", "dispersion", "hurdle", "zeroInflation"] as const).filter((key) => spec[key]);
  return { ...freed, ...Object.fromEntries(keys.map((key) => [key, null])), family };
}
