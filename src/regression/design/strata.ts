/** The column that parts the rows into strata or matched sets, within which alone they are compared. */

import type { Candidate } from "../../data/encoding.js";
import { type Field, levelsOn, valuesOn } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import { numbersOf } from "../../data/values.js";
import { quote, quoteSome } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { DataSummary, Warning } from "../../spec/result.js";
import type { Fitted } from "../families/family.js";

/** Nothing, if the spec has no `strata`. */
export function readStrata(
  { strata: name }: Pick<RegressionSpec, "strata">,
  table: Table,
  rows: Int32Array,
): { strata?: Field } {
  if (name === undefined) return {};
  return { strata: { name, levels: levelsOn(columnFinder(table)(name, "model.strata"), rows) } };
}

/** The places of each stratum's rows. A stratum without rows is not listed. */
export function membersOf(strata: Float64Array): number[][] {
  const members = new Map<number, number[]>(Array.from(new Set(strata), (stratum) => [stratum, []]));
  for (const [place, stratum] of strata.entries()) members.get(stratum)?.push(place);
  return [...members.values()];
}

/** Of the `unbounded` variables, those that are not so merely because a column of theirs is constant within the strata. */
export function unboundedWithin({ unbounded, columns, outcomes: { stratum } }: Fitted): string[] {
  if (!stratum) return unbounded;
  const strata = membersOf(stratum);
  const cancels = (values: Float64Array): boolean =>
    strata.every((rows) => rows.every((row) => values[row] === values[rows[0]]));
  return unbounded.filter((name) => !columns.some(({ variable, values }) => variable === name && cancels(values)));
}

/**
 * A column that is constant within every stratum, as one that was matched on is, cancels from the likelihood. It is left
 * out, unless the spec names it or it may bear on other effects through an interaction.
 */
export function screenWithinStrata<Each extends Candidate>(
  spec: RegressionSpec,
  candidates: Each[],
  table: Table,
  rows: Int32Array,
): { candidates: Each[]; leftOut: DataSummary["leftOut"]; warnings: Warning[] } {
  const { strata } = readStrata(spec, table, rows);
  if (!strata) return { candidates, leftOut: [], warnings: [] };
  const stratumOf = valuesOn(strata, columnFinder(table)(strata.name, "model.strata"), rows);
  const leaderOf = new Map(Array.from(stratumOf, (stratum, place) => [stratum, rows[place]]));
  const cancels = ({ column }: Candidate): boolean => {
    const cells = column.type === "text" ? column.codes : numbersOf(column);
    return rows.every((row, place) => Object.is(cells[row], cells[leaderOf.get(stratumOf[place]) ?? row]));
  };
  const { predictors = [], alwaysInclude, interactions, curves, reference = {} } = spec;
  const named = new Set([predictors, alwaysInclude, interactions, curves, Object.keys(reference)].flat(2));
  const cancelled = candidates.filter(cancels).map(({ column }) => column.name);
  const dropped = cancelled.filter((name) => interactions !== true && !named.has(name));
  const kept = cancelled.filter((name) => !dropped.includes(name));
  const within = `constant within each level of ${quote(strata.name)}`;
  const message =
    `The rows say nothing of the effect of a column that is ${within}, so that of ${quoteSome(kept)} is only its ` +
    "prior. An interaction with such a column can still be estimated.";
  return {
    candidates: candidates.filter(({ column }) => !dropped.includes(column.name)),
    leftOut: dropped.map((name) => ({ name, reason: `It is ${within}.` })),
    warnings: kept.length > 0 ? [{ code: "constant_within_strata", message }] : [],
  };
}
