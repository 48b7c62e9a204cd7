/** Mends a model before it is run: each round makes a quick fit, and takes the fix that the data support most. */
import type { Advice } from "../data/advice/adviser.js";
import { amended } from "../data/amend.js";
import { withComputed } from "../data/computed.js";
import type { Table } from "../data/table.js";
import { clamp } from "../math/special.js";
import { effort } from "../regression/checks/quick-fit/vectors.js";
import { type CodedMisfit, foreseeMisfits } from "../regression/checks/run-checks.js";
import type { RegressionOutline } from "../regression/regression-outline.js";
import { TemperaError } from "../spec/errors.js";
import { type Fix, withFix } from "../spec/fix.js";
import { overFormula } from "../spec/formula/lower.js";
import { isRecord } from "../spec/parse.js";
import type { ParsedSpec } from "../spec/spec.js";
import type { Problem } from "./problem.js";

/** Each try prepares the whole table again, so a large one gets fewer. */
const TRIES = { fewest: 1, most: 10, cells: 2e7 };
/** No quick fit or check is begun after so many multiplications, which take about a second. */
const MOST_EFFORT = 6e8;
/** In log-likelihood. */
const LEAST_GAIN = 3;
/** These make a run much longer, so a second such fix is left to the warnings. */
const ONCE = ["dispersion", "randomSlopes"];
/** A formula states the terms, and leaves only these open. */
const BESIDE_FORMULA = ["family", "zeroInflation", "hurdle", "dispersion"];

/** Whether the fix leaves all that the spec states. It may add to a list. */
function keeps({ model }: ParsedSpec, fix: Fix): boolean {
  const stated = new Map<string, unknown>(Object.entries(model));
  const changes = Object.entries(isRecord(fix.model) ? fix.model : {});
  if (stated.get("formula") && (fix.format || changes.some(([key]) => !BESIDE_FORMULA.includes(key)))) return false;
  return changes.every(([key, value]) => {
    const own = stated.get(key);
    if (own === undefined || own === value) return true;
    const entries = Array.isArray(value) ? value.map(String) : [];
    return key !== "randomIntercept" && Array.isArray(own) && own.every((entry) => entries.includes(String(entry)));
  });
}

/** A wrong mean shows as uneven spread too, so the spread gets terms of its own only when nothing else is left to mend. */
function isOfSpread({ fix }: CodedMisfit): boolean {
  return isRecord(fix?.model) && "dispersion" in fix.model;
}

/** What the checks would say of a regression, before it is run. `table` is as it was read. */
export function foreseenIn(
  { outline, spec: { model, format = {} } }: Problem,
  table: Table,
  limit?: number,
): CodedMisfit[] {
  return foreseeMisfits(outline as RegressionOutline, withComputed(amended(table, format), model), format, limit);
}

export function followChecks(
  asked: ParsedSpec,
  start: ParsedSpec,
  table: Table,
  attempt: (spec: ParsedSpec) => Problem | TemperaError,
): Advice[] {
  const taken: Advice[] = [];
  const tried = new Set<string>();
  const most = clamp(Math.floor(TRIES.cells / (table.rows * table.columns.length)), TRIES.fewest, TRIES.most);
  const limit = effort.spent + MOST_EFFORT;
  let spec = start;
  const take = ({ finding, remedy, fix = {} }: CodedMisfit, { outline }: Problem): boolean => {
    if (tried.size >= most || tried.has(JSON.stringify(fix))) return false;
    tried.add(JSON.stringify(fix));
    const next = withFix(spec, overFormula(spec.model, fix));
    const outcome = attempt(next);
    if (outcome instanceof TemperaError || outcome.outline.data.rowsUsed < outline.data.rowsUsed) return false;
    taken.push({ code: "check_followed", finding, remedy, fix });
    spec = next;
    return true;
  };
  for (let isChanged = true; isChanged && tried.size < most && effort.spent < limit; ) {
    const problem = attempt(spec);
    if (problem instanceof TemperaError || problem.spec.model.type !== "regression") break;
    const { model } = problem.spec;
    isChanged = foreseenIn(problem, table, limit)
      .filter(({ fix, gain = 0 }) => fix && gain > LEAST_GAIN && keeps(asked, fix))
      .filter(({ fix }) => !ONCE.some((key) => key in model && isRecord(fix?.model) && key in fix.model))
      .sort((a, b) => Number(isOfSpread(a)) - Number(isOfSpread(b)) || (b.gain ?? 0) - (a.gain ?? 0))
      .some((misfit) => take(misfit, problem));
  }
  return taken;
}
