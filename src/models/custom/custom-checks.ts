/** Refuses a custom model whose parameters are stated in a way that cannot hold. */

import type { Condition } from "../../expression/language/compile.js";
import { hasWrittenBound, isFlat } from "../../expression/language/stand-ins.js";
import { type Statements, TARGET_FIELDS } from "../../expression/language/statements.js";
import { faultIn, type Tree } from "../../expression/language/syntax.js";
import { Formula } from "../../expression/tape/tape.js";
import { type CustomSpec, MOST_PARAMETERS, type ParameterSpec } from "../../spec/custom.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { Parameter } from "./custom-parameter.js";

const LARGEST_HINT = 1e100;
const LEAST_KEPT_SHARE = 0.01;

function faultOf(spec: ParameterSpec, hasPriors: boolean): [field: string, message: string] | undefined {
  const { prior, lower, upper, initial, size, by, ordered } = spec;
  if (!hasPriors && !isFlat(spec)) {
    return [".prior", "has a prior, but logDensity is the whole density. Remove the priors, or use logLikelihood."];
  }
  if (hasPriors && prior === undefined) return [".prior", `needs a prior, such as "normal(0, 2)" or "flat".`];
  const sides = [size ?? [], by === undefined ? [] : 1].flat();
  if (sides.length > 2) return [".size", "has by and two sizes. With by, give one size."];
  if (sides[0] * (sides[1] ?? 1) > MOST_PARAMETERS) return [".size", `has more than ${MOST_PARAMETERS} elements.`];
  if (ordered && sides.length > 1) return [".ordered", "is a matrix, and only a vector can be ordered."];
  if (ordered && (size ?? by) === undefined) return [".ordered", "is ordered, and so needs a size."];
  if (Number(lower) >= Number(upper)) return [".lower", "needs lower to be less than upper."];
  if ([lower, upper, initial].flat().some((hint) => typeof hint === "number" && Math.abs(hint) > LARGEST_HINT)) {
    return ["", "has a bound or an initial value beyond ±1e100. Change its units, or leave that out."];
  }
  return undefined;
}

export function checkForm(spec: CustomSpec): void {
  if (TARGET_FIELDS.filter((field) => spec[field] !== undefined).length !== 1) {
    throw faultAt("invalid_spec", "model", "Give exactly one of likelihood, logLikelihood and logDensity.");
  }
  if (Object.keys(spec.states ?? {}).length > 0 && spec.series?.time === undefined)
    throw faultAt("invalid_spec", "model.series.time", 'States need a column of times. Give "series": {"time": "t"}.');
  if (Object.keys(spec.hidden ?? {}).length > 0 && spec.logDensity !== undefined)
    throw faultAt(
      "invalid_spec",
      "model.hidden",
      "A hidden chain needs a term for each row. Give likelihood or logLikelihood.",
    );
  for (const [name, parameter] of Object.entries(spec.parameters)) {
    const fault = faultOf(parameter, spec.logDensity === undefined);
    if (fault)
      throw faultAt("invalid_spec", `model.parameters.${name}${fault[0]}`, `The parameter ${quote(name)} ${fault[1]}`);
  }
}

/** Stan leaves the share that is kept out of such a density, and BUGS does not, so there is no one meaning to give it. */
export function checkWrittenBounds(statements: Statements): void {
  for (const [name, spec] of Object.entries(statements.spec.parameters)) {
    if (isFlat(spec) || !hasWrittenBound(spec) || statements.usesOf(statements.priors.get(name) as Tree) === "data")
      continue;
    const message =
      `The prior or a bound of ${quote(name)} uses other parameters, which only a flat prior allows. ` +
      "To renormalise the prior, write truncated(prior, lower, upper). As in Stan, make it flat and add the term to logLikelihood.";
    throw faultAt("invalid_spec", `model.parameters.${name}`, message);
  }
}

/** At the point last evaluated. */
export function checkConditions(conditions: Condition[]): void {
  const failed = conditions.find(({ holds, isDiagnosis }) => !isDiagnosis && new Formula(holds).evaluate().includes(0));
  if (failed) throw faultIn(failed.tree, failed.message);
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
