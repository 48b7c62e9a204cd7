/** Checks a custom model against its data, and refuses one that cannot be sampled. */
import { completeRows, requireReadable } from "../../data/rows.js";
import type { Column, Table } from "../../data/table.js";
import { Random } from "../../math/random.js";
import { clamp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import { checkLimit, type Limits } from "../../spec/limits.js";
import type { CustomSpec } from "../../spec/model.js";
import type { Warning } from "../../spec/result.js";
import { newPoint } from "../density.js";
import { type Outline, plainOutline } from "../outline.js";
import { nowhereFinite } from "./blame.js";
import { CustomDensity } from "./density.js";
import { CustomModel, namesParameter, parseTarget, TARGET_FIELDS } from "./model.js";
import type { Parameter } from "./parameters.js";
import { namesIn } from "./parse.js";
import { Tape } from "./tape.js";

export interface CustomOutline extends Outline {
  spec: CustomSpec;
  /** Coordinates at which the density is finite. */
  anchor: Float64Array;
}

/** The search for a finite density computes at most about this many values, so that a refusal is quick. */
const SEARCH_BUDGET = 3e7;
const SEARCH_ATTEMPTS = [20, 100_000] as const;
const LARGEST_HINT = 1e100;
const TRUNCATION_DRAWS = 2000;
const LEAST_KEPT_SHARE = 0.01;

function checkForm(spec: CustomSpec): void {
  const given = TARGET_FIELDS.filter((field) => spec[field] !== undefined);
  if (given.length !== 1) {
    throw faultAt("invalid_spec", "model", "Give exactly one of likelihood, logLikelihood and logDensity.");
  }
  for (const [name, { prior, lower, upper, initial }] of Object.entries(spec.parameters)) {
    const refuse = (field: string, message: string): never => {
      throw faultAt("invalid_spec", `model.parameters.${name}${field}`, `The parameter ${quote(name)} ${message}`);
    };
    if (given[0] === "logDensity" && prior !== undefined) {
      refuse(".prior", "has a prior, but logDensity is the whole density. Remove the priors, or use logLikelihood.");
    }
    if (given[0] !== "logDensity" && prior === undefined) {
      refuse(".prior", `needs a prior, such as "normal(0, 2)". A model without priors gives logDensity.`);
    }
    if ((lower ?? -Infinity) >= (upper ?? Infinity)) refuse(".lower", "needs lower to be less than upper.");
    if ([lower, upper, initial].flat().some((hint) => Math.abs(hint ?? 0) > LARGEST_HINT)) {
      refuse("", "has a bound or an initial value beyond ±1e100. Change its units, or leave that out.");
    }
  }
}

function checkBounds(parameter: Parameter, random: Random): void {
  const { name, spec } = parameter;
  const path = `model.parameters.${name}`;
  const [lower, upper] = [parameter.lower.evaluate(), parameter.upper.evaluate()];
  const stray = [spec.initial ?? []].flat().find((value) => value <= lower || value >= upper);
  if (stray !== undefined) {
    const message = `The initial value ${stray} of ${quote(name)} must lie strictly between ${lower} and ${upper}.`;
    throw faultAt("invalid_spec", `${path}.initial`, message);
  }
  if ((spec.lower ?? spec.upper) === undefined) return;
  const kept = range(TRUNCATION_DRAWS).filter(() => !parameter.isExcluded(parameter.drawFreely(random))).length;
  if (kept >= LEAST_KEPT_SHARE * TRUNCATION_DRAWS) return;
  const way = "Give a prior that lies more within them.";
  const message = `The bounds of ${quote(name)} keep less than 1% of its prior. ${way}`;
  throw faultAt("invalid_spec", path, message);
}

function checkColumn(column: Column): Column {
  requireReadable(column);
  if (column.type !== "text" || column.levels.length === 2) return column;
  const message =
    `Column ${quote(column.name)} is text (${quoteSome(column.levels, 5)}). ` +
    "An expression takes numbers, or text with two values as 0 and 1.";
  throw faultAt("invalid_data", "data", message);
}

function chooseRows(spec: CustomSpec, table: Table | undefined): { rows: Int32Array; warnings: Warning[] } {
  if (!table) return { rows: new Int32Array(0), warnings: [] };
  const uses = namesIn(parseTarget(spec).tree);
  const asColumn = new Set(uses.filter((use) => !namesParameter(use, spec)).map(({ name }) => name));
  const used = table.columns.filter(({ name }) => asColumn.has(name)).map(checkColumn);
  const { rows, warnings } = completeRows(used, table.rows, 1, () => "Such rows cannot be used.");
  const hidden = table.columns.map(({ name }) => name).filter((name) => Object.hasOwn(spec.parameters, name));
  if (hidden.length > 0) {
    const rule = "It means the parameter, unless it is in quotes.";
    const message = `${quoteSome(hidden)} names both a parameter and a column. ${rule}`;
    warnings.push({ code: "name_shared", message });
  }
  if (used.length === 0) {
    const effect = spec.logDensity === undefined ? `, so the same term counts once for each of ${table.rows} rows` : "";
    warnings.push({ code: "data_unused", message: `The model uses no column of the data${effect}.` });
  }
  return { rows, warnings };
}

export function outlineCustom(spec: CustomSpec, table: Table | undefined, limits: Limits): CustomOutline {
  checkForm(spec);
  const { rows, warnings } = chooseRows(spec, table);
  let cost = 1;
  const tape = new Tape((cells) => {
    checkLimit(limits, "cells", cells, `The expression, with a column for each of its steps over ${rows.length} rows,`);
    cost = cells;
  });
  const model = new CustomModel(spec, table, rows, tape);
  const random = new Random("outline");
  for (const parameter of model.parameters) checkBounds(parameter, random);

  const point = newPoint(model.parameters.length);
  const density = new CustomDensity(model, point.coordinates);
  const attempts = Math.round(clamp(SEARCH_BUDGET / cost, ...SEARCH_ATTEMPTS));
  if (!density.search(point, random, 0, attempts)) {
    density.search(point, random, 0, 1);
    throw nowhereFinite(model, attempts);
  }
  const outline = plainOutline(Object.keys(spec.parameters), table?.rows ?? 0, rows, warnings);
  return { ...outline, spec, anchor: point.coordinates };
}
