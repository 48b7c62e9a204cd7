/** Puts a fit before each check in turn: after a run, on the variables that it chose, or before one, on the likeliest. */
import type { Table } from "../../data/table.js";
import { type Arena, withArena } from "../../math/kernels/arena.js";
import { range } from "../../math/statistics.js";
import type { Result, Warning } from "../../spec/result.js";
import type { Format } from "../../spec/spec.js";
import { anyHasGaps } from "../gaps/column-model.js";
import type { RegressionOutline } from "../regression-outline.js";
import type { Check, Misfit } from "./check.js";
import { curvature } from "./curvature.js";
import type { Doubt } from "./doubts/doubt.js";
import { possibleCensoring } from "./doubts/possible-censoring.js";
import { possibleExposure } from "./doubts/possible-exposure.js";
import { possibleFailures } from "./doubts/possible-failures.js";
import { possibleLimit } from "./doubts/possible-limit.js";
import { possibleOrder } from "./doubts/possible-order.js";
import { possibleVariances } from "./doubts/possible-variances.js";
import { excessZeros } from "./excess-zeros.js";
import { chosenIn, remarksOnFit } from "./fit-warnings.js";
import { heavyTails } from "./heavy-tails.js";
import { leak } from "./leak.js";
import { missedInteraction } from "./missed-interaction.js";
import { nearPerfectFit } from "./near-perfect-fit.js";
import { overdispersion } from "./overdispersion.js";
import { poorFit } from "./poor-fit.js";
import { CheckableModel, sampleOf } from "./quick-fit/sample.js";
import { Subject } from "./quick-fit/subject.js";
import { effort } from "./quick-fit/vectors.js";
import { serialCorrelation } from "./serial-correlation.js";
import { unevenSpread } from "./uneven-spread.js";
import { unmodelledGroups } from "./unmodelled-groups.js";
import { varyingSlopes } from "./varying-slopes.js";

/** Causes come before what they may cause. */
const CHECKS: Check[] = [
  nearPerfectFit,
  leak,
  excessZeros,
  overdispersion,
  unmodelledGroups,
  varyingSlopes,
  curvature,
  missedInteraction,
  unevenSpread,
  heavyTails,
  serialCorrelation,
  poorFit,
];

/** They are other readings of one response, so only the first that is raised is given. */
const DOUBTS: Doubt[] = [
  possibleCensoring,
  possibleFailures,
  possibleExposure,
  possibleVariances,
  possibleLimit,
  possibleOrder,
];

/** Before a run: the design columns that a quick fit takes, the rows for each, and the variables that are screened. */
const SCREENING = { columns: 40, rowsEach: 5, variables: 500 };

export type CodedMisfit = Misfit & { code: string };

function doubtOf(subject: Subject): CodedMisfit[] {
  for (const { code, raise } of DOUBTS) {
    const doubt = raise(subject);
    if (doubt) return [{ code, ...doubt }];
  }
  return [];
}

/** `limit` is the effort at which no further check is begun. It is set in search of a fix to follow, which no doubt has. */
function examine(subject: Subject, limit: number = Infinity): { checks: string[]; misfits: CodedMisfit[] } {
  const checks: string[] = [];
  const misfits: CodedMisfit[] = [];
  for (const { code, yieldsTo = [], run } of CHECKS) {
    const failed = misfits.map((misfit) => misfit.code);
    const outcome =
      effort.spent > limit || yieldsTo.some((each) => failed.includes(each)) ? "untested" : run(subject, failed);
    if (outcome !== "untested") checks.push(code);
    if (typeof outcome === "object") misfits.push({ code, ...outcome });
  }
  return { checks, misfits: limit < Infinity ? misfits : [...misfits, ...doubtOf(subject)] };
}

function warningOf({ code, finding, remedy, fix, picture }: CodedMisfit): Warning {
  const message = `${finding} ${fix ? "The fix is to" : "Try to"} ${remedy}.`;
  return { code, message, ...(fix && { fix }), ...(picture && { picture }) };
}

export function checkFit(model: CheckableModel, result: Result): Pick<Result, "checks" | "warnings"> {
  const { warnings: remarks, mode } = remarksOnFit(model, result);
  if (result.diagnostics.iterations === 0) return { checks: [], warnings: remarks };
  const probability = (variable: number): number => result.variables[variable].inclusion.probability;
  const chosen = chosenIn(result).sort((a, b) => probability(b) - probability(a));
  // A misplaced prior is the whole reason for the poor scores that it gives.
  const scores = remarks.some(({ code }) => code === "prior_scale") ? undefined : result.fit;
  const { checks, misfits } = withArena((arena) =>
    examine(new Subject(model, chosen, result.spec?.format ?? {}, arena, scores, mode)),
  );
  return { checks, warnings: [...remarks, ...misfits.map(warningOf)] };
}

/** The variables that go most with the response, each taken alone, as far as the rows can bear them. */
function likeliestIn(model: CheckableModel, format: Format, arena: Arena): number[] {
  const empty = new Subject(model, [], format, arena);
  if (!empty.fit) return [];
  const { variables, mains, isFree, firstVariable } = model;
  const merit = (variable: number): number => {
    if (!isFree[firstVariable + variable] || variable >= mains.length || variables[variable].predictor) return 1e9;
    return empty.worst((tests) => tests.ofColumns(empty.columnsOf(variable).slice(0, 12))).deviate;
  };
  const ranked = range(Math.min(variables.length, SCREENING.variables))
    .map((variable) => ({ variable, merit: merit(variable) }))
    .sort((a, b) => b.merit - a.merit);
  const widthOf = (variable: number): number => (empty.isWide(variable) ? 1 : variables[variable].width);
  let room = Math.min(SCREENING.columns, Math.max(empty.observations / SCREENING.rowsEach, 3));
  const kept: number[] = [];
  for (const { variable } of ranked) {
    if (widthOf(variable) > room || (anyHasGaps(model.outline, [variable]) && !model.sampleFor([...kept, variable])))
      continue;
    room -= widthOf(variable);
    kept.push(variable);
  }
  // The table's own columns are tested first, and so come first.
  return kept.sort((a, b) => Number(a >= mains.length) - Number(b >= mains.length));
}

/** What the checks would say of a model that has not been run. The work does not grow with the rows. */
export function foreseeMisfits(
  outline: RegressionOutline,
  table: Table,
  format: Format,
  limit?: number,
): CodedMisfit[] {
  return withArena((arena) => {
    const rows = sampleOf(outline.rows.length).map((place) => outline.rows[place]);
    const model = new CheckableModel({ ...outline, rows }, table, arena);
    return examine(new Subject(model, likeliestIn(model, format, arena), format, arena), limit).misfits;
  });
}
