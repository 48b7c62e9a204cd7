/** Refuses a custom model whose parameters are stated in a way that cannot hold. */

import { isFlat, type ParameterSpec, TARGET_FIELDS } from "../../expression/language/statements.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { CustomSpec } from "../../spec/model.js";
import type { Parameter } from "./custom-parameter.js";

const LARGEST_HINT = 1e100;
const LEAST_KEPT_SHARE = 0.01;

function faultOf(spec: ParameterSpec, hasPriors: boolean): [field: string, message: string] | undefined {
  const { prior, lower, upper, initial, size, by, ordered } = spec;
  if (!hasPriors && !isFlat(spec)) {
    return [".prior", "has a prior, but logDensity is the whole density. Remove the priors, or use logLikelihood."];
  }
  if (hasPriors && prior === undefined) return [".prior", `needs a prior, such as "normal(0, 2)" or "flat".`];
  if (size !== undefined && by !== undefined) return [".size", "has both size and by. Give one of them."];
  if (ordered && (size ?? by) === undefined) return [".ordered", "is ordered, and so needs a size."];
  if ((lower ?? -Infinity) >= (upper ?? Infinity)) return [".lower", "needs lower to be less than upper."];
  if ([lower, upper, initial].flat().some((hint) => Math.abs(hint ?? 0) > LARGEST_HINT)) {
    return ["", "has a bound or an initial value beyond ±1e100. Change its units, or leave that out."];
  }
  return undefined;
}

export function checkForm(spec: CustomSpec): void {
  if (TARGET_FIELDS.filter((field) => spec[field] !== undefined).length !== 1) {
    throw faultAt("invalid_spec", "model", "Give exactly one of likelihood, logLikelihood and logDensity.");
  }
  for (const [name, parameter] of Object.entries(spec.parameters)) {
    const fault = faultOf(parameter, spec.logDensity === undefined);
    if (fault)
      throw faultAt("invalid_spec", `model.parameters.${name}${fault[0]}`, `The parameter ${quote(name)} ${fault[1]}`);
  }
}

export function checkBounds(parameter: Parameter): void {
  const { name, spec, elements, logKept, transform } = parameter;
  const refuse = (field: string, message: string): never => {
    throw faultAt("invalid_spec", `model.parameters.${name}${field}`, message);
  };
  const initial = [spec.initial ?? []].flat();
  const bounds = parameter.boundsOf(transform.law);
  const [lower, upper] = [bounds.lower, bounds.upper].map((bound, side) =>
    bound?.isConstant && !bound.axis ? bound.values[0] : [-Infinity, Infinity][side],
  );
  const stray = initial.find((value) => value <= lower || value >= upper);
  if (stray !== undefined) {
    refuse(".initial", `The initial value ${stray} of ${quote(name)} must lie strictly between ${lower} and ${upper}.`);
  }
  const isList = Array.isArray(spec.initial) || (spec.ordered && initial.length > 0);
  const falls = spec.ordered && initial.some((value, i) => value <= initial[i - 1]);
  if (elements && isList && (initial.length !== elements.length || falls)) {
    refuse(
      ".initial",
      `Give ${quote(name)} ${elements.length} ${spec.ordered ? "rising " : ""}initial values, one for each element.`,
    );
  }
  if (!parameter.isFlat && logKept.values.some((each) => each < Math.log(LEAST_KEPT_SHARE))) {
    refuse("", `The bounds of ${quote(name)} keep less than 1% of its prior. Give a prior that lies more within them.`);
  }
}
