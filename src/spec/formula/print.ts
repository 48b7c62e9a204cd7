/** Writes a regression as a formula, whichever way it was given. */
import { TemperaError } from "../errors.js";
import type { RegressionSpec } from "../model.js";
import { keysOf } from "./keys.js";
import { spelt } from "./syntax.js";

type Spelling = (name: string) => string;

/** A computed column is written as its name, where a formula would read that as the same column. */
function spellingIn({ computed = {} }: RegressionSpec): Spelling {
  const readsAsItself = (name: string, formula: string): boolean => {
    try {
      return keysOf(formula, {}).keys.computed?.[name] === computed[name];
    } catch (error) {
      if (error instanceof TemperaError) return false;
      throw error;
    }
  };
  return (name: string): string =>
    Object.hasOwn(computed, name) && readsAsItself(name, `y ~ offset(${name})`) ? name : spelt(name);
}

function leftOf(spec: RegressionSpec, spell: Spelling): string {
  const { event, entry, trials, positive, censoring, family } = spec;
  const response = spell(spec.response);
  if (censoring?.until !== undefined) return `Surv(${response}, ${spell(censoring.until)}, type = "interval2")`;
  if (trials !== undefined) {
    const failures = spell(trials).startsWith(`${response} + `) && spell(trials).slice(response.length + 3);
    return `cbind(${response}, ${failures || `${spell(trials)} - ${response}`})`;
  }
  if (event === undefined) return family === "lognormal" ? `log(${response})` : response;
  const isNamed = ["string", "number"].includes(typeof positive) && !Object.hasOwn(spec.computed ?? {}, event);
  const times = entry === undefined ? response : `${spell(entry)}, ${response}`;
  return `Surv(${times}, ${spell(event)}${isNamed ? ` == ${JSON.stringify(positive)}` : ""})`;
}

function termsOf(spec: RegressionSpec, spell: Spelling, variable: Spelling, variables: Set<string>): string[] {
  const { predictors, interactions, curves, exclude, select } = spec;
  const [always, excluded] = [new Set(spec.alwaysInclude), new Set(exclude)];
  const pairs = Array.isArray(interactions) ? interactions : [];
  const implied = [...spec.alwaysInclude, ...spec.categorical, ...Object.keys(spec.computed ?? {})];
  const mains = [...new Set([...(predictors ?? implied), ...spec.alwaysInclude])].filter(
    (name) => !excluded.has(name) && variables.has(name) && !/@(zero|dispersion)$/.test(name),
  );
  const isFurther = (name: string): boolean =>
    mains.some((a) => name === `curve(${a})` || (name.startsWith(`${a}:`) && variables.has(name.slice(a.length + 1))));
  const columns = mains.filter((name) => !(always.has(name) && isFurther(name)));
  const keptPairs = columns.flatMap((a) =>
    always.has(a) ? columns.filter((b) => always.has(`${a}:${b}`)).map((b) => [a, b]) : [],
  );
  const curved = curves === true ? columns.filter((name) => variables.has(`curve(${name})`)) : curves || [];
  const bends = new Set(curves === true && !predictors ? [] : curved);
  const pair = (names: string[]): string => names.map(variable).join(":");
  const kept = [
    ...columns
      .filter((name) => always.has(name))
      .map((name) => (always.has(`curve(${name})`) ? `s(${variable(name)})` : variable(name))),
    ...keptPairs.map(pair),
  ];
  const dot = predictors ? [] : [[".", ...exclude.map(spell)].join(" - ")];
  const plain = columns.filter((name) => !always.has(name) && !bends.has(name));
  const crossed = [...dot, ...(predictors ? columns : plain).map(variable)].join(" + ");
  const free = [
    ...(interactions === true ? [crossed === "." ? ".^2" : `(${crossed})^2`] : [...dot, ...plain.map(variable)]),
    ...[...bends].filter((name) => !always.has(`curve(${name})`)).map((name) => `s(${variable(name)})`),
    ...(curves === true && !predictors ? ["s(.)"] : []),
    ...pairs.filter(([a, b]) => !always.has(`${a}:${b}`) && !always.has(`${b}:${a}`)).map(pair),
  ];
  const [inside, outside] = select === false ? [[...kept, ...free], []] : [kept, free];
  return [...(inside.length > 0 ? [`keep(${inside.join(" + ")})`] : []), ...outside];
}

/** `variables` are those of the result. Keys that no formula covers, such as the family and weights, are left unsaid. */
export function formulaOf(spec: RegressionSpec, variables: readonly string[]): string {
  const { offset, exposure, strata, randomIntercept = [], randomSlopes = {}, correlatedSlopes } = spec;
  const spell = spellingIn(spec);
  const variable: Spelling = (name) => (spec.categorical.includes(name) ? `factor(${spell(name)})` : spell(name));
  const parts = (name: string): string[] => name.split(":").map(spell);
  const bar = correlatedSlopes === false ? "||" : "|";
  const plain = [randomIntercept].flat().filter((name) => !Object.hasOwn(randomSlopes, name));
  const right = [
    ...termsOf(spec, spell, variable, new Set(variables)),
    ...(offset === undefined ? [] : [`offset(${spell(offset)})`]),
    ...(exposure === undefined ? [] : [`offset(log(${spell(exposure)}))`]),
    ...(strata === undefined ? [] : [`strata(${spell(strata)})`]),
    ...plain.map((name) => `(1 | ${parts(name).join(":")})`),
    ...Object.entries(randomSlopes).map(
      ([name, slopes]) => `(1 + ${slopes.map(variable).join(" + ")} ${bar} ${parts(name).join(":")})`,
    ),
  ];
  return `${leftOf(spec, spell)} ~ ${right.join(" + ") || "1"}`;
}
