/** Chooses which of a result's variables and parameters to show first, when there may be thousands. */
import type { Group, Parameter, Result, Variable } from "../spec/result.js";

const LEAST_NOTABLE = 0.1;
const LEAST_ALIKE = 0.5;

export function isForced({ inclusion }: Variable): boolean {
  return inclusion.prior === 1;
}

export function rankedVariables(result: Result): Variable[] {
  return result.variables.toSorted((a, b) => b.inclusion.probability - a.inclusion.probability);
}

/** The groups that have more than one member. */
export function standInGroups({ groups = [] }: Result): Group[] {
  return groups.filter(({ variables }) => variables.length > 1);
}

/** Unlike columns can share a group too, where a model with one does about as well as a model with the other. */
export function areAlike({ minCorrelation }: Group): boolean {
  return (minCorrelation ?? 0) >= LEAST_ALIKE;
}

/** Each variable's coefficients, and the parameters of no variable. In a result of format 1 only their names tell. */
function parametersByVariable(result: Result): { owned: Map<string, Parameter[]>; common: Parameter[] } {
  const owned = new Map(result.variables.map(({ name }): [string, Parameter[]] => [name, []]));
  const common: Parameter[] = [];
  for (const parameter of result.parameters) {
    const { name } = parameter;
    const stems = [...name.matchAll(/\[/g)].map(({ index }) => name.slice(0, index));
    const owner = (parameter.variable === undefined ? [name, ...stems.reverse()] : [parameter.variable])
      .map((stem) => owned.get(stem))
      .find(Boolean);
    (owner ?? common).push(parameter);
  }
  return { owned, common };
}

/** The coefficients of the variables that lead a group, or have some chance of being in the model, likeliest first. */
export function notableCoefficients(result: Result): Parameter[] {
  const { owned } = parametersByVariable(result);
  const leaders = new Set(result.groups?.map(({ variables }) => variables[0]));
  return rankedVariables(result)
    .filter(({ name, inclusion }) => inclusion.probability >= LEAST_NOTABLE || leaders.has(name))
    .flatMap(({ name }) => owned.get(name) ?? []);
}

/** The parents of the interactions that have some chance of being in the model. An interaction is named `a:b`. */
export function interactingVariables({ variables }: Result): string[] {
  const names = new Set(variables.map(({ name }) => name));
  const parents = variables
    .filter(({ inclusion }) => inclusion.probability >= LEAST_NOTABLE)
    .flatMap(({ name }) => [...name.matchAll(/:/g)].map(({ index }) => [name.slice(0, index), name.slice(index + 1)]))
    .filter((pair) => pair.every((name) => names.has(name)));
  return [...new Set(parents.flat())];
}

/** The parameters that are in every model, such as the intercept; without selection, that is all of them. */
export function commonParameters(result: Result): Parameter[] {
  return parametersByVariable(result).common;
}
