/**
 * Where everything lies in a regression. Its terms are the intercept, if any, and then the variables. A term is in the
 * linear predictor that it names. Where each class has a predictor, a term is in them all, and each of its columns is
 * there once for each, side by side.
 */
import { range } from "../../math/statistics.js";
import { familyOf } from "../families/choose-family.js";
import type { Family } from "../families/family.js";
import { type Normal, namesOf, statedFor, workingNormal } from "../priors/term-priors.js";
import type { RegressionInputs } from "../regression-outline.js";
import { effectsLayoutsOf } from "../terms/random-effects.js";
import type { FurtherTerm, MainTerm, Term } from "../terms/term.js";
import { furtherTermsOf, mainTermsOf } from "../terms/terms-of.js";

export class Layout {
  readonly family: Family;
  readonly mains: MainTerm[];
  readonly further: FurtherTerm[];
  readonly variables: Term[];
  /** How many linear predictors a term is in. */
  readonly predictors: number;
  /** How many a row has: those, and then the family's further ones. */
  readonly linearPredictors: number;
  /** By term: the first that it is in. */
  readonly predictorOf: Int32Array;
  /** The number of the first variable's term: 1 if there is an intercept. */
  readonly firstVariable: number;
  /** Term t has the columns from `firstColumn[t]` up to `firstColumn[t + 1]`. */
  readonly firstColumn: Int32Array;
  readonly termOf: Int32Array;
  readonly isFree: Uint8Array;
  readonly free: number[];
  readonly forced: number[];
  /** By term, for those that `prior.terms` names: the prior on each coefficient, and the chance of being in. */
  readonly ownNormals: Map<number, Normal> = new Map();
  readonly ownChances: Map<number, number> = new Map();
  /** A column's coefficient is the parameter of this number more: -1 if the intercept is not reported as such. */
  readonly parameterShift: number;

  constructor(readonly inputs: RegressionInputs) {
    const { spec } = inputs;
    this.family = familyOf(spec);
    this.mains = mainTermsOf(inputs);
    this.further = furtherTermsOf(inputs, this.mains);
    this.variables = [...this.mains, ...this.further];
    this.predictors = this.family.predictors?.(inputs).length ?? 1;
    const isAbsorbed = this.family.intercept === "absorbed";
    this.firstVariable = Number(this.family.intercept ? isAbsorbed : spec.intercept);
    this.parameterShift = isAbsorbed ? -1 : 0;

    const widths = [...range(this.firstVariable).map(() => 1), ...this.variables.map(({ width }) => width)];
    this.firstColumn = new Int32Array(widths.length + 1);
    for (let term = 0; term < widths.length; term++) {
      this.firstColumn[term + 1] = this.firstColumn[term] + this.predictors * widths[term];
    }
    this.termOf = new Int32Array(this.firstColumn[widths.length]);
    for (const term of widths.keys()) this.termOf.fill(term, this.firstColumn[term], this.firstColumn[term + 1]);
    const names = this.family.furtherPredictors?.map(({ name }) => name) ?? [];
    this.linearPredictors = this.predictors + names.length;
    this.predictorOf = new Int32Array(widths.length);
    for (const [i, { predictor }] of names.length > 0 ? this.mains.entries() : []) {
      if (predictor) this.predictorOf[this.firstVariable + i] = this.predictors + names.indexOf(predictor);
    }
    const always = new Set(spec.alwaysInclude);
    this.isFree = new Uint8Array(widths.length).fill(1, this.firstVariable);
    const namesAny = spec.select === false || always.size > 0 || spec.prior.terms;
    for (const [i, variable] of namesAny ? this.variables.entries() : []) {
      const [term, names] = [this.firstVariable + i, namesOf(variable, this.variables)];
      const isNamed = names.some((name) => always.has(name));
      const hasParents = variable.parents.every((parent) => !this.isFree[this.firstVariable + parent]);
      if (spec.select === false || (isNamed && hasParents)) this.isFree[term] = 0;
      const stated = spec.prior.terms && statedFor(names, spec.prior);
      if (stated?.sd !== undefined) this.ownNormals.set(term, workingNormal(variable, stated, inputs.response.scale));
      if (stated?.inclusion !== undefined) this.ownChances.set(term, stated.inclusion);
    }
    this.free = range(widths.length).filter((term) => this.isFree[term]);
    this.forced = range(widths.length).filter((term) => !this.isFree[term]);
  }

  get terms(): number {
    return this.isFree.length;
  }

  get width(): number {
    return this.termOf.length;
  }

  /** The free terms that need no other, in a new list, which a caller may shuffle. */
  get freeMains(): number[] {
    return this.free.slice(0, this.free.findLastIndex((term) => term < this.firstVariable + this.mains.length) + 1);
  }

  /** The number of the first parameter that is not a coefficient. */
  get firstOwnParameter(): number {
    return this.width + this.parameterShift;
  }

  widthOf(term: number): number {
    return this.firstColumn[term + 1] - this.firstColumn[term];
  }

  /** Whether a term is one column whose prior is the slab's common one. The quickest moves take no other. */
  isSingle(term: number): boolean {
    return this.widthOf(term) === 1 && (this.ownNormals.size === 0 || !this.ownNormals.has(term));
  }

  /** Whether a term's own prior is centred elsewhere than at zero, so that no small step takes it in or out. */
  hasPriorMean(term: number): boolean {
    return (this.ownNormals.get(term)?.mean ?? 0) !== 0;
  }

  parentsOf(term: number): number[] {
    return this.variables[term - this.firstVariable]?.parents.map((parent) => parent + this.firstVariable) ?? [];
  }

  /** In ascending order. */
  columnsOf(terms: readonly number[]): number[] {
    const columns: number[] = [];
    for (const term of terms.length > 1 ? terms.toSorted((a, b) => a - b) : terms)
      for (let column = this.firstColumn[term]; column < this.firstColumn[term + 1]; column++) columns.push(column);
    return columns;
  }

  /** The coefficients, the family's own parameters, and the random effects' sds and correlations, each with its variable or -1. */
  parameters(): { name: string; variable: number }[] {
    const { inputs, family } = this;
    const suffixes = family.predictors?.(inputs) ?? [""];
    const all: { name: string; variable: number }[] = [];
    const add = (names: string[], variable: number): void => {
      for (const name of names) for (const suffix of suffixes) all.push({ name: name + suffix, variable });
    };
    const ofGroups = effectsLayoutsOf(inputs).flatMap((effects) => effects.parameterNames());
    add(this.firstVariable + this.parameterShift > 0 ? ["(Intercept)"] : [], -1);
    for (let variable = 0; variable < this.variables.length; variable++)
      add(this.variables[variable].parameterNames(), variable);
    for (const name of [...(family.parameters?.(inputs) ?? []), ...ofGroups]) all.push({ name, variable: -1 });
    return all;
  }
}

const layouts = new WeakMap<RegressionInputs, Layout>();

/** The same one for as long as the inputs are kept. */
export function layoutOf(inputs: RegressionInputs): Layout {
  const layout = layouts.get(inputs) ?? new Layout(inputs);
  layouts.set(inputs, layout);
  return layout;
}
