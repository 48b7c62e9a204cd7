/** `prior.terms`: variables whose coefficients, or whose chance of being in, have a prior of their own. */
import { faultAt, quote, suggest } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { Term } from "../terms/term.js";

type Stated = NonNullable<RegressionSpec["prior"]["terms"]>[string];

/** Of each of a term's coefficients. */
export interface Normal {
  mean: number;
  sd: number;
}

/** An sd on the working scale must be within this factor of 1, and the mean within so many sds of zero. */
const WIDEST = 1e12;
const FARTHEST = 1e6;

/** A pair may be named in either order. */
export function namesOf({ name, parents }: Term, variables: readonly Term[]): string[] {
  return parents.length === 2 ? [name, `${variables[parents[1]].name}:${variables[parents[0]].name}`] : [name];
}

export function statedFor(names: string[], { terms = {} }: RegressionSpec["prior"]): Stated | undefined {
  const name = names.find((each) => Object.hasOwn(terms, each));
  return name === undefined ? undefined : terms[name];
}

/** On the working scale. All the term's columns are in one unit, and `scale` is that of the response. */
export function workingNormal(term: Term, { mean = 0, sd = 1 }: Stated, scale: number): Normal {
  const unit = new Float64Array(term.width).fill(1 / (term.predictor ? 1 : scale));
  term.toWorking(unit, 0);
  return { mean: mean * unit[0], sd: sd * unit[0] };
}

/** As `Layout` describes them. */
interface Terms {
  variables: Term[];
  firstVariable: number;
  isFree: Uint8Array;
  family: { predictors?: unknown };
  ownNormals: ReadonlyMap<number, Normal>;
}

/** Refuses a prior that names no variable, or that its variable cannot have. */
export function checkTermPriors({ prior }: RegressionSpec, layout: Terms, isIndependent: boolean): void {
  if (!prior.terms) return;
  const { variables, firstVariable, isFree, family, ownNormals } = layout;
  const places = new Map(variables.flatMap((term, i) => namesOf(term, variables).map((name) => [name, i])));
  const seen = new Set<number>();
  for (const [name, { sd, inclusion }] of Object.entries(prior.terms)) {
    const refuse = (reason: string): never => {
      throw faultAt("invalid_spec", `model.prior.terms.${name}`, `${quote(name)} ${reason}`);
    };
    const unknown = (): string =>
      /^\(?intercept\)?$/i.test(name) ? "The intercept's prior is prior.intercept." : suggest(name, [...places.keys()]);
    const place = places.get(name) ?? refuse(`is no variable of the model. ${unknown()}`);
    const [term, { parents, width }] = [firstVariable + place, variables[place]];
    if (seen.has(place)) refuse("is in prior.terms twice, in both orders. Keep one.");
    seen.add(place);
    if (inclusion !== undefined && !isFree[term])
      refuse("is in every model, so it takes no inclusion. Leave that out.");
    if (inclusion !== undefined && parents.length > 0) {
      refuse("depends on its parents, so it takes no inclusion. To force it, name it in alwaysInclude.");
    }
    if (sd === undefined) continue;
    if (!isIndependent) refuse("takes no sd under a g-prior. Use the normal or cauchy coefficient prior.");
    if (family.predictors) refuse("has a coefficient for each class, and takes no sd. Give only its inclusion.");
    if (parents.length > 0 && width > 1)
      refuse("takes no sd, which is for a column or a pair that has one coefficient.");
    const working = ownNormals.get(term) as Normal;
    if (!(working.sd > 1 / WIDEST && working.sd < WIDEST)) {
      refuse(
        "has an sd that is out of all proportion to the data. It is in the response's units for one unit of the column.",
      );
    }
    if (Math.abs(working.mean) > FARTHEST * working.sd)
      refuse("has so small an sd that it is known. Make it an offset.");
  }
}
