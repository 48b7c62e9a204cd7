/** Puts a table before each adviser in turn. Each sees it as the fixes before its own would leave it. */

import { TemperaError } from "../../spec/errors.js";
import { type Fix, joined, withFix } from "../../spec/fix.js";
import { overFormula } from "../../spec/formula/lower.js";
import type { ModelSpec } from "../../spec/model.js";
import type { ParsedSpec } from "../../spec/spec.js";
import { amended } from "../amend.js";
import { withComputed } from "../computed.js";
import type { Table } from "../table.js";
import type { Advice, Adviser } from "./adviser.js";
import { backwardEvent } from "./backward-event.js";
import { censoredTimes } from "./censored-times.js";
import { Context } from "./context.js";
import { countResponse } from "./count-response.js";
import { countingPredictor } from "./counting-predictor.js";
import { entryTimes } from "./entry-times.js";
import { exposure } from "./exposure.js";
import { frequencies } from "./frequencies.js";
import { knownVariances } from "./known-variances.js";
import { laterMeasurements } from "./later-measurements.js";
import { levelNamedNa } from "./level-named-na.js";
import { matchedSets } from "./matched-sets.js";
import { missingCodes } from "./missing-codes.js";
import { nestedLabels } from "./nested-labels.js";
import { numberedLevels } from "./numbered-levels.js";
import { numberedResponse } from "./numbered-response.js";
import { orderedClasses } from "./ordered-classes.js";
import { repeatedUnits } from "./repeated-units.js";
import { serialNumbers } from "./serial-numbers.js";
import { skewedResponse } from "./skewed-response.js";
import { subtotals } from "./subtotals.js";
import { successesAndTrials } from "./successes-and-trials.js";
import { surveyWeights } from "./survey-weights.js";
import { tickBoxes } from "./tick-boxes.js";
import { typedUnits } from "./typed-units.js";
import { unloggedOffset } from "./unlogged-offset.js";
import { wordsAmongLevels } from "./words-among-levels.js";
import { wordsForGaps } from "./words-for-gaps.js";

/** In order of how much they matter: wrong cells, then wrong parts for columns, then the family. */
const ADVISERS: Adviser[] = [
  subtotals,
  typedUnits,
  wordsForGaps,
  wordsAmongLevels,
  missingCodes,
  levelNamedNa,
  tickBoxes,
  censoredTimes,
  backwardEvent,
  entryTimes,
  matchedSets,
  surveyWeights,
  frequencies,
  successesAndTrials,
  laterMeasurements,
  serialNumbers,
  repeatedUnits,
  nestedLabels,
  numberedLevels,
  countingPredictor,
  orderedClasses,
  numberedResponse,
  countResponse,
  exposure,
  unloggedOffset,
  knownVariances,
  skewedResponse,
];

export interface Terms {
  /** A fix is passed over unless this takes the step from one spec to the next. */
  accepts?: (before: ParsedSpec, after: ParsedSpec) => boolean;
  /** The codes of advice that is still given, but on which no later advice builds. */
  declined?: string[];
}

export function overrides({ replaces }: Advice, { model }: ParsedSpec): boolean {
  return Object.entries(model).some(([key, value]) => key === replaces && value !== undefined);
}

/** `table` is as it was read. */
export function adviceOn(asked: ParsedSpec, table: Table, { accepts, declined }: Terms = {}): Advice[] {
  const original = contextOf(asked, table);
  if (!original) return [];
  const given: Advice[] = [];
  let [spec, context] = [asked, original];
  let mending: Fix = {};
  for (const adviser of ADVISERS) {
    const advice = adviser(context);
    const next = advice && withFix(spec, overFormula(spec.model, advice.fix));
    if (!advice || !next || accepts?.(spec, next) === false) continue;
    // A fix is complete in itself, so one that only makes sense on mended cells brings the mending with it.
    const standsAlone = Object.keys(mending).length === 0 || adviser(original) !== undefined;
    given.push(standsAlone ? advice : { ...advice, fix: joined(mending, advice.fix) });
    if (declined?.includes(advice.code) || overrides(advice, asked)) continue;
    if (!advice.fix.model) mending = withFix(mending, advice.fix);
    const isSameTable = next.format === spec.format && !context.model.computed;
    context = contextOf(next, isSameTable ? context.table : table, isSameTable) ?? context;
    spec = next;
  }
  return given;
}

/** Cells that keep a column from being computed may be just what the advice would mend. */
function withComputedIfAble(table: Table, model: ModelSpec): Table {
  try {
    return withComputed(table, model);
  } catch (error) {
    if (error instanceof TemperaError) return table;
    throw error;
  }
}

function contextOf({ model, format = {} }: ParsedSpec, table: Table, isAmended: boolean = false): Context | undefined {
  if (model.type === "custom") return undefined;
  const seen = withComputedIfAble(isAmended ? table : amended(table, format), model);
  const response = seen.columns.find(({ name }) => name === model.response);
  return response && new Context(seen, model, format, response, model.type === "regression");
}
