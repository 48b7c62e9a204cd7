/** Decides which columns of the table are a regression's candidate predictors. */
import type { Candidate } from "../../data/encoding.js";
import { requireReadable, tooGappy } from "../../data/rows.js";
import { labelReason } from "../../data/screening.js";
import { type Column, columnFinder, countMissing, type Table } from "../../data/table.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import { type RegressionSpec, ROLE_KEYS } from "../../spec/model.js";
import type { DataSummary, Warning } from "../../spec/result.js";
import { groupingKeysOf, labelColumnsIn } from "../terms/groups.js";
import { responseColumnOf } from "./censoring.js";
import { parentsNamedIn } from "./forced-terms.js";
import { listedColumnsOf } from "./further-predictors.js";

interface Choice {
  candidates: Candidate[];
  leftOut: DataSummary["leftOut"];
  warnings: Warning[];
}

/** The columns that have a role other than that of a predictor, by name, each with the key that gives it. */
function rolesOf(spec: RegressionSpec): Map<string, string> {
  const roles = new Map<string, string>();
  const named = [...ROLE_KEYS.map((key) => [key, spec[key]]), ["censoring.until", spec.censoring?.until]];
  for (const [key, name] of [...named, ...[...groupingKeysOf(spec)].map(([name, key]) => [key, name])]) {
    if (key === undefined || name === undefined) continue;
    if (roles.has(name)) throw faultAt("invalid_spec", `model.${key}`, `The ${key} cannot be the ${roles.get(name)}.`);
    roles.set(name, key);
  }
  return roles;
}

export function roleColumns(spec: RegressionSpec, table: Table): Column[] {
  const [find, groupings] = [columnFinder(table), groupingKeysOf(spec)];
  const response = responseColumnOf(spec, table);
  // A row needs only one end of its interval.
  const columnOf = (name: string, key: string): Column =>
    key === "response" ? response : key === "censoring.until" ? { ...response, name } : find(name, `model.${key}`);
  const own = [...rolesOf(spec)].flatMap(([name, key]) => (groupings.has(name) ? [] : columnOf(name, key)));
  return [...new Set([...own, ...labelColumnsIn(spec, table)])];
}

function checkNames(spec: RegressionSpec, table: Table): void {
  const [find, roles] = [columnFinder(table), rolesOf(spec)];
  const excluded = new Set(spec.exclude);
  const columns = new Set(table.columns.map(({ name }) => name));
  const listed = listedColumnsOf(spec);
  for (const { name, path } of listed) {
    if (roles.has(name))
      throw faultAt("invalid_spec", path, `${quote(name)} is a candidate, but it is also the ${roles.get(name)}.`);
  }
  for (const list of ["predictors", "exclude", "alwaysInclude", "categorical"] as const) {
    spec[list]?.forEach((name, i) => {
      const path = `model.${list}.${i}`;
      const refuse = (reason: string): never => {
        throw faultAt("invalid_spec", path, `${quote(name)} is in ${list}, but it is also ${reason}.`);
      };
      if (list === "alwaysInclude" && listed.some((each) => `${each.name}@${each.predictor}` === name)) return;
      if (list === "alwaysInclude" && parentsNamedIn(name, columns)) return;
      find(name, path);
      if (list === "alwaysInclude" && excluded.has(name)) refuse("in exclude");
      if (list === "categorical" || (list === "exclude" && name !== spec.response)) return;
      if (roles.has(name)) refuse(`the ${roles.get(name)}`);
    });
  }
}

/** A column that the spec names is taken at its word; the others are screened. */
export function choosePredictors(spec: RegressionSpec, table: Table): Choice {
  const outcomes = roleColumns(spec, table);
  checkNames(spec, table);
  const asked = new Set([...(spec.predictors ?? []), ...spec.alwaysInclude]);
  const categorical = new Set(spec.categorical);
  // `checkNames` lets the spec ask for one part of a grouping such as `block:variety`, and for no other of these.
  const barred = new Set([...outcomes.map(({ name }) => name).filter((name) => !asked.has(name)), ...spec.exclude]);
  const offered = table.columns.filter(({ name }) => !barred.has(name) && (!spec.predictors || asked.has(name)));

  const named = new Set([
    ...asked,
    ...categorical,
    ...Object.keys(spec.computed ?? {}),
    ...Object.values(spec.randomSlopes ?? {}).flat(),
  ]);
  const isScreened = ({ name }: Column): boolean => !named.has(name);
  const reasons = new Map<Column, string>();
  for (const column of offered.filter(isScreened)) {
    const isEmpty = countMissing(column) === table.rows;
    const reason = isEmpty ? "It is empty." : labelReason(column, table.rows, column === table.columns[0]);
    if (reason) reasons.set(column, reason);
  }
  const optional = offered.filter((column) => isScreened(column) && !reasons.has(column));
  const needed = [...outcomes, ...offered.filter((column) => !isScreened(column))];
  const gappy = spec.missing === "drop" ? tooGappy(optional, needed, table.rows) : [];
  for (const column of gappy) reasons.set(column, `It has no value in ${countMissing(column)} of ${table.rows} rows.`);

  const choice: Choice = { candidates: [], leftOut: [], warnings: gappy.length > 0 ? [gapWarning(gappy)] : [] };
  for (const column of offered) {
    const reason = reasons.get(column);
    if (reason) choice.leftOut.push({ name: column.name, reason });
    else if (categorical.has(column.name)) choice.candidates.push({ column, isFactor: true });
    else choice.candidates.push({ column: requireReadable(column), isFactor: column.type === "text" });
  }
  return choice;
}

function gapWarning(columns: Column[]): Warning {
  const names = quoteSome(columns.map(({ name }) => name));
  const message =
    `Gaps in ${names} would cost most of the rows, ` +
    `so ${columns.length > 1 ? "these columns were" : "the column was"} left out. To use such a column, ` +
    'name it in predictors, which drops the rows that lack it. Where a gap means "none", write that in the cell.';
  return { code: "mostly_missing", message };
}
