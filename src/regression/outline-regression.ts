/** Turns a regression's spec and table into its outline, refusing what cannot be fitted. */
import { baselineLevelsOf, type Candidate, stepsOf, valueOfLevel } from "../data/encoding.js";
import { levelsOn } from "../data/field.js";
import { columnFinder, type Table } from "../data/table.js";
import { sum } from "../math/statistics.js";
import { faultAt, quote } from "../spec/errors.js";
import { checkLimit, type Limits } from "../spec/limits.js";
import type { FamilyName, RegressionSpec } from "../spec/model.js";
import type { DataSummary } from "../spec/result.js";
import { warningsAboutDesign } from "./checks/design-warnings.js";
import { responseColumnOf } from "./design/censoring.js";
import { chooseRows } from "./design/choose-rows.js";
import { describeEvents, readEvent, scarceEvents } from "./design/event.js";
import { checkFeasible, checkPrior } from "./design/feasibility.js";
import { withForcedTerms } from "./design/forced-terms.js";
import {
  encodingOfEta,
  furtherCandidatesOf,
  learnEncodings,
  type PlacedCandidate,
} from "./design/further-predictors.js";
import { Layout } from "./design/layout.js";
import { withNamedClasses, withReferences } from "./design/named-levels.js";
import { checkNumbers, frequenciesOn, type Outcomes, outcomesOn } from "./design/outcomes.js";
import { choosePredictors } from "./design/predictors.js";
import { screenWithinStrata } from "./design/strata.js";
import { chooseFamily, familyOf } from "./families/choose-family.js";
import { drawsGaps } from "./gaps/column-model.js";
import { describeGaps, learnColumns } from "./gaps/learn-columns.js";
import { completePriors } from "./priors/complete-priors.js";
import { priorInclusionOf } from "./priors/prior-inclusion.js";
import { statedFor } from "./priors/term-priors.js";
import type { RegressionInputs, RegressionOutline, Response } from "./regression-outline.js";
import { checkGroupings, learnGroupings, slopeColumnsIn } from "./terms/learn-groupings.js";
import { checkFurtherTerms, checkPairCount, learnFurtherTerms, standardises } from "./terms/terms-of.js";

type Settled = RegressionSpec & { family: FamilyName };

const LARGEST_LOG_OFFSET = 200;

function checkOffset(spec: Settled, table: Table, rows: Int32Array): void {
  if (spec.offset === undefined) return;
  const largest = familyOf(spec).link === "identity" ? Number.POSITIVE_INFINITY : LARGEST_LOG_OFFSET;
  const need = "it must be a number on the link's scale: give an amount at risk as exposure, which takes its logarithm";
  checkNumbers("offset", columnFinder(table)(spec.offset, "model.offset"), rows, need, (x) => Math.abs(x) <= largest);
}

function checkExposure(spec: Settled, table: Table, rows: Int32Array): void {
  if (spec.exposure === undefined) return;
  const { link, keys } = familyOf(spec);
  if (!keys.includes("offset") || link === "identity") {
    const message = `The ${spec.family} family takes no exposure. Leave it out, or use a family for counts, such as poisson.`;
    throw faultAt("invalid_spec", "model.exposure", message);
  }
  const isExposure = (amount: number): boolean => Math.abs(Math.log(amount)) <= LARGEST_LOG_OFFSET;
  const column = columnFinder(table)(spec.exposure, "model.exposure");
  checkNumbers("exposure", column, rows, "it must be an amount above zero", isExposure);
}

function checkKnownVariance({ knownVariance }: Settled, table: Table, rows: Int32Array): void {
  if (knownVariance === undefined) return;
  const column = columnFinder(table)(knownVariance, "model.knownVariance");
  const need = "it must be a variance, which is the square of a standard error";
  checkNumbers("knownVariance", column, rows, need, (variance) => variance >= 0 && variance < 1e200);
}

function checkDesignSize(spec: Settled, candidates: Candidate[], rows: Int32Array, limits: Limits): void {
  const widths = candidates.map(({ column, isFactor }) => (isFactor ? levelsOn(column, rows).length - 1 : 1));
  const width = sum(widths);
  checkLimit(limits, "columns", width, `The design, with ${width} columns,`);
  checkLimit(limits, "cells", width * rows.length, `The design, of ${rows.length} rows by ${width} columns,`);
  checkPairCount(spec, widths, limits);
}

function noPredictor(leftOut: DataSummary["leftOut"]): Error {
  const reasons = leftOut.slice(0, 5).map(({ name, reason }) => ` ${quote(name)}: ${reason}`);
  const way =
    leftOut.length > 0
      ? "Name a column in predictors to keep it."
      : 'To find groups in the response alone, fit a model of type "normal-mixture" with a number of components.';
  return faultAt("invalid_data", "data", `There is no column to use as a predictor.${reasons.join("")} ${way}`);
}

function describeResponse(response: Response, table: Table, outcomes: Outcomes): Partial<DataSummary> {
  const { name, levels, event } = response;
  if (event) return describeEvents(event, table, outcomes);
  if (!levels) return {};
  const column = columnFinder(table)(name, "model.response");
  return { ...(levels.length === 2 && { positiveClass: valueOfLevel(column, levels[1]) }), classes: levels };
}

export function outlineRegression(given: RegressionSpec, table: Table, limits: Limits): RegressionOutline {
  const asked = withForcedTerms(given, table);
  const column = responseColumnOf(asked, table);
  const { candidates: ofEta, leftOut, warnings } = choosePredictors(asked, table);
  const candidates: PlacedCandidate[] = [...ofEta, ...furtherCandidatesOf(asked, table)];
  const predictors = candidates.map((candidate) => candidate.column);
  const used = [...new Set([...predictors, ...slopeColumnsIn(asked, table)])];
  const { rows, weightScale, warnings: ofRows } = chooseRows(asked, table, used);
  const name = chooseFamily(asked, column, rows);
  const family = familyOf({ family: name, strata: asked.strata });
  const spec = { ...family.defaults, ...asked, family: name };
  const read = withNamedClasses(spec, family.read({ spec, table, column, rows }), column, !!family.predictors);
  const { event, warnings: ofEvent } = readEvent(spec, table, rows);
  const field = { ...read, ...(event && { event }), ...(weightScale && { weightScale }) };
  checkOffset(spec, table, rows);
  checkExposure(spec, table, rows);
  checkKnownVariance(spec, table, rows);
  checkPrior(spec);
  checkDesignSize(spec, candidates, rows, limits);

  const within = screenWithinStrata(spec, candidates, table, rows);
  leftOut.push(...within.leftOut);
  const outline = outlineOnRows(spec, table, withReferences(spec, within.candidates, table, rows), field, rows);
  const kept = new Set(outline.variables);
  for (const { column, predictor } of within.candidates) {
    const name = predictor ? `${column.name}@${predictor}` : column.name;
    if (!kept.has(name)) leftOut.push({ name, reason: "It is constant in the rows used." });
  }
  if (kept.size === 0 && spec.predictors?.length !== 0) throw noPredictor(leftOut);
  const outcomes = outcomesOn(outline, table, rows);
  checkFurtherTerms(outline, table);
  checkGroupings(outline, sum(outcomes.frequencies));
  const { length } = outline.variableOf.filter((variable) => variable >= 0);
  checkLimit(limits, "columns", length, `The model, with ${length} coefficients,`);
  checkFeasible(outline, table);

  const baselines = baselineLevelsOf(outline.encoding, table, rows)?.filter(
    ({ name }, i, all) => all.findIndex((each) => each.name === name) === i,
  );
  const steps = stepsOf(outline.encoding);
  outline.data = {
    ...outline.data,
    leftOut,
    baselines,
    ...(steps && { steps }),
    ...describeResponse(outline.response, table, outcomes),
  };
  const remarks = [...scarceEvents(outline.response, outcomes), ...(family.remarks?.(outline, outcomes) ?? [])];
  const ofDesign = warningsAboutDesign({ ...outline, encoding: encodingOfEta(outline) }, table);
  outline.warnings = [...ofEvent, ...warnings, ...ofRows, ...remarks, ...within.warnings, ...ofDesign];
  return outline;
}

/** The same regression on fewer rows, with its encoding and scaling learnt from those alone. */
export function outlineFold(whole: RegressionOutline, table: Table, rows: Int32Array): RegressionOutline {
  const find = columnFinder(table);
  const firstFurther = encodingOfEta(whole).terms.length;
  const candidates = whole.encoding.terms.map(({ name, levels }, i) => ({
    predictor: whole.furtherPredictors?.[i - firstFurther],
    column: find(name, "data"),
    isFactor: !!levels,
    reference: levels?.[0],
  }));
  return outlineOnRows(whole.spec, table, candidates, whole.response, rows);
}

function outlineOnRows(
  asked: Settled,
  table: Table,
  candidates: PlacedCandidate[],
  field: Omit<Response, "centre" | "scale">,
  rows: Int32Array,
): RegressionOutline {
  const frequencies = frequenciesOn(asked, table, rows, field.weightScale);
  const encoded = learnEncodings(candidates, rows, frequencies, asked.missing === "model");
  const forced = new Set(asked.alwaysInclude);
  const free = encodingOfEta(encoded).terms.filter(
    ({ name }) =>
      asked.select !== false && !forced.has(name) && statedFor([name], asked.prior)?.inclusion === undefined,
  ).length;
  const spec = { ...asked, prior: completePriors(asked.prior, sum(frequencies), free) };
  const plain = { spec, response: { ...field, centre: 0, scale: 1 } };
  const learnt = familyOf(spec).learn?.(plain, outcomesOn(plain, table, rows), standardises(spec));
  const mains = { spec, ...encoded, response: { ...plain.response, ...learnt } };
  const units = learnGroupings(mains, table, rows, frequencies);
  const inputs: RegressionInputs = {
    ...mains,
    ...learnFurtherTerms(mains, table, rows, frequencies),
    ...(units.length > 0 && { units }),
    ...learnColumns(mains, table, rows, frequencies),
  };

  const layout = new Layout(inputs);
  const parameters = layout.parameters();
  return {
    ...inputs,
    rows,
    variables: layout.variables.map(({ name }) => name),
    parameters: parameters.map(({ name }) => name),
    variableOf: Int32Array.from(parameters, ({ variable }) => variable),
    priorInclusion: priorInclusionOf(spec.prior.inclusion, layout),
    ...((units.length > 0 || inputs.response.times || drawsGaps(inputs)) && { hasLatents: true }),
    data: { rows: table.rows, rowsUsed: rows.length, leftOut: [], ...describeGaps(inputs) },
    warnings: [],
  };
}
