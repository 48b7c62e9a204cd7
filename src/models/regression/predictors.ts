/** Decides which columns of the table are a regression's candidate predictors. */
import type { Candidate } from "../../data/encoding.js";
import { requireReadable } from "../../data/rows.js";
import { isMostlyMissing, labelReason } from "../../data/screening.js";
import { type Column, columnFinder, countMissing, type Table } from "../../data/table.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { DataSummary, Warning } from "../../spec/result.js";

export interface Choice {
  candidates: Candidate[];
  leftOut: DataSummary["leftOut"];
  warnings: Warning[];
}

function checkNames(spec: RegressionSpec, table: Table): void {
  const find = columnFinder(table);
  const excluded = new Set(spec.exclude);
  for (const list of ["predictors", "exclude", "alwaysInclude", "categorical"] as const) {
    spec[list]?.forEach((name, i) => {
      const path = `model.${list}.${i}`;
      const refuse = (reason: string): never => {
        throw faultAt("invalid_spec", path, `${quote(name)} is in ${list}, but it is also ${reason}.`);
      };
      find(name, path);
      if (list === "alwaysInclude" && excluded.has(name)) refuse("in exclude");
      if (list === "categorical" || (list === "exclude" && name !== spec.response)) return;
      if (name === spec.response) refuse("the response");
      if (name === spec.offset) refuse("the offset");
    });
  }
  if (spec.offset === spec.response)
    throw faultAt("invalid_spec", "model.offset", "The offset cannot be the response.");
}

/** A column that the spec names is taken at its word; the others are screened. */
export function choosePredictors(spec: RegressionSpec, table: Table): Choice {
  checkNames(spec, table);
  const asked = new Set([...(spec.predictors ?? []), ...spec.alwaysInclude]);
  const categorical = new Set(spec.categorical);
  const barred = new Set([spec.response, spec.offset, ...spec.exclude]);
  const offered = table.columns.filter(({ name }) => !barred.has(name) && (!spec.predictors || asked.has(name)));

  const choice: Choice = { candidates: [], leftOut: [], warnings: [] };
  const gappy: string[] = [];
  const reasonAgainst = (column: Column): string | undefined => {
    if (asked.has(column.name) || categorical.has(column.name)) return undefined;
    if (countMissing(column) === table.rows) return "It is empty.";
    if (spec.missing === "drop" && isMostlyMissing(column, table.rows)) {
      gappy.push(column.name);
      return `It has no value in ${countMissing(column)} of ${table.rows} rows.`;
    }
    return labelReason(column, table.rows, column === table.columns[0]);
  };
  for (const column of offered) {
    const reason = reasonAgainst(column);
    if (reason) choice.leftOut.push({ name: column.name, reason });
    else if (categorical.has(column.name)) choice.candidates.push({ column, isFactor: true });
    else choice.candidates.push({ column: requireReadable(column), isFactor: column.type === "text" });
  }
  if (gappy.length > 0) {
    const remedy = 'To use them, set missing to "impute" or name them in predictors.';
    const message = `Columns with gaps in most rows were left out, to keep those rows: ${quoteSome(gappy)}. ${remedy}`;
    choice.warnings.push({ code: "mostly_missing", message });
  }
  return choice;
}
