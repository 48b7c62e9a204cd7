/** Makes a regression's terms: the table's variables, then any curves, then any interactions. */
import { type Field, valuesOn, widthOf } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import { range, sum } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import { checkLimit, type Limits } from "../../spec/limits.js";
import { familyOf } from "../families/choose-family.js";
import { coefficientPriorOf } from "../priors/coefficient-priors.js";
import { statedFor } from "../priors/term-priors.js";
import type { Regression, RegressionInputs } from "../regression-outline.js";
import { CurveTerm, FEWEST_CURVE_VALUES, learnCurve } from "./curve.js";
import { ExchangeableFactor } from "./exchangeable-factor.js";
import { Interaction } from "./interaction.js";
import { learnInteractions, pairsOf } from "./learn-interactions.js";
import { PlainColumns } from "./plain-columns.js";
import type { FurtherTerm, MainTerm } from "./term.js";

/** With its flat intercept a g-prior is the same on any centre and scale, and its algebra needs centred columns. */
export function standardises(spec: Regression): boolean {
  return spec.standardize || (!coefficientPriorOf(spec.prior).isIndependent && spec.intercept);
}

/** The same term in a further linear predictor. */
function inPredictor(term: MainTerm, predictor: string): MainTerm {
  const parameterNames = (): string[] => term.parameterNames().map((name) => `${name}@${predictor}`);
  return Object.assign(Object.create(term), { name: `${term.name}@${predictor}`, predictor, parameterNames });
}

export function mainTermsOf({ spec, encoding, furtherPredictors = [] }: RegressionInputs): MainTerm[] {
  const [isScaled, family] = [standardises(spec), familyOf(spec)];
  const isExchangeable = spec.prior.factor === "exchangeable" && coefficientPriorOf(spec.prior).isIndependent;
  const { centres, scales } = encoding;
  const [zeros, ones] = [new Float64Array(scales.length), new Float64Array(scales.length).fill(1)];
  let end = 0;
  const termOf = (field: Field, isCentred: boolean, name: string): MainTerm => {
    const own = { first: end, centres, scales };
    end += widthOf(field);
    // A factor's own prior is the same for each difference, so its dummies keep one unit.
    const hasOwnPrior = widthOf(field) > 1 && statedFor([name], spec.prior)?.sd !== undefined;
    if (isExchangeable && !hasOwnPrior && widthOf(field) > 1)
      return new ExchangeableFactor(field, centres.subarray(own.first, end));
    if (isScaled && !hasOwnPrior) return new PlainColumns(field, own);
    return new PlainColumns(field, own, { ...own, centres: isScaled || isCentred ? centres : zeros, scales: ones });
  };
  const firstFurther = encoding.terms.length - furtherPredictors.length;
  return encoding.terms.map((field, i) => {
    const further = family.furtherPredictors?.find(({ name }) => name === furtherPredictors[i - firstFurther]);
    return further
      ? inPredictor(termOf(field, further.isCentred, `${field.name}@${further.name}`), further.name)
      : termOf(field, family.intercept === "none", field.name);
  });
}

export function furtherTermsOf({ curves = [], interactions }: RegressionInputs, mains: MainTerm[]): FurtherTerm[] {
  const terms: FurtherTerm[] = curves.map((curve) => new CurveTerm(curve, mains[curve.variable]));
  for (let at = 0, first = 0; interactions && at < interactions.pairs.length; at += 2) {
    const [a, b] = interactions.pairs.subarray(at, at + 2);
    terms.push(new Interaction([a, b], mains[a], mains[b], interactions, first));
    first += mains[a].width * mains[b].width;
  }
  return terms;
}

/** Gives each variable's cells on the rows, with gaps filled. They are valid until it is next called. */
export function cellReader(
  { encoding }: RegressionInputs,
  table: Table,
  rows: Int32Array,
): (variable: number) => Float64Array {
  const [find, filled] = [columnFinder(table), new Float64Array(rows.length)];
  return (variable: number): Float64Array => {
    const field = encoding.terms[variable];
    return valuesOn(field, find(field.name, "data"), rows, encoding.fills[variable], filled);
  };
}

/** From the rows of one fit. A term that those rows cannot support is left out. */
export function learnFurtherTerms(
  inputs: RegressionInputs,
  table: Table,
  rows: Int32Array,
  frequencies: Float64Array,
): Pick<RegressionInputs, "curves" | "interactions"> {
  const { spec, encoding } = inputs;
  if (!spec.curves && !spec.interactions) return {};
  const [mains, cellsOf] = [mainTermsOf(inputs), cellReader(inputs, table, rows)];
  // Only η has curves and interactions, and its terms come first.
  const names = mains.filter(({ predictor }) => !predictor).map(({ name }) => name);
  const curved = new Set(spec.curves === true ? names : spec.curves || []);
  const curves = range(names.length)
    .filter((variable) => curved.has(names[variable]) && !encoding.terms[variable].levels)
    .flatMap((variable) => {
      const z = new Float64Array(rows.length);
      mains[variable].standardised.write(cellsOf(variable), 0, z);
      // Gaps that are modelled have no say in where the knots lie.
      const cells = valuesOn(encoding.terms[variable], columnFinder(table)(names[variable], "data"), rows);
      const counts = (_: number, i: number): boolean => spec.missing !== "model" || !Number.isNaN(cells[i]);
      const [values, counted] = [z.filter(counts), frequencies.filter(counts)];
      return new Set(values).size < FEWEST_CURVE_VALUES ? [] : learnCurve(variable, values, counted);
    });
  return { curves, interactions: learnInteractions(pairsOf(spec, names), mains, cellsOf, frequencies) };
}

/** Refuses all pairs of so many variables, with these widths, before they are made. */
export function checkPairCount(spec: Pick<Regression, "interactions">, widths: number[], limits: Limits): void {
  if (spec.interactions !== true) return;
  const columns = (sum(widths) ** 2 - sum(widths.map((width) => width * width))) / 2;
  checkLimit(limits, "columns", columns, `Every pair of ${widths.length} variables, with ${columns} columns,`);
}

/** Refuses a curve or a pair that the spec names, and that was left out. */
export function checkFurtherTerms(
  { spec, encoding, furtherPredictors = [], curves = [] }: RegressionInputs,
  table: Table,
): void {
  const find = columnFinder(table);
  const variableOf = (name: string, path: string): number => {
    const variable = encoding.terms.findIndex((field) => field.name === find(name, path).name);
    if (variable >= 0 && variable < encoding.terms.length - furtherPredictors.length) return variable;
    const message = `${quote(name)} is not among the predictors, or is constant, so it can have no further term.`;
    throw faultAt("invalid_spec", path, message);
  };
  for (const [i, pair] of (Array.isArray(spec.interactions) ? spec.interactions : []).entries()) {
    const [a, b] = pair.map((name, side) => variableOf(name, `model.interactions.${i}.${side}`));
    const message = `${quote(pair[0])} cannot interact with itself. To let its effect bend, name it in curves.`;
    if (a === b) throw faultAt("invalid_spec", `model.interactions.${i}`, message);
  }
  for (const [i, name] of (Array.isArray(spec.curves) ? spec.curves : []).entries()) {
    const variable = variableOf(name, `model.curves.${i}`);
    if (curves.some((curve) => curve.variable === variable)) continue;
    const cause = encoding.terms[variable].levels ? "is a factor" : "has too few values";
    const message = `${quote(name)} ${cause}, and a curve needs a number with at least ${FEWEST_CURVE_VALUES} distinct values. Take it out of curves.`;
    throw faultAt("invalid_data", `model.curves.${i}`, message);
  }
}
