/** Checks a custom model against its data, refuses one that cannot be sampled, and searches for its modes. */
import type { Table } from "../../data/table.js";
import { Statements } from "../../expression/language/statements.js";
import { Tape } from "../../expression/tape/tape.js";
import { Random } from "../../math/random.js";
import { clamp } from "../../math/special.js";
import type { CustomSpec } from "../../spec/custom.js";
import { faultAt, quoteSome } from "../../spec/errors.js";
import { checkLimit, type Limits } from "../../spec/limits.js";
import type { Warning } from "../../spec/result.js";
import { newPoint } from "../density.js";
import { type Outline, plainOutline } from "../outline.js";
import { nowhereFinite } from "./blame.js";
import { checkBounds, checkConditions, checkForm, checkWrittenBounds } from "./custom-checks.js";
import { CustomDensity } from "./custom-density.js";
import { CustomModel } from "./custom-model.js";
import { type CustomModes, carriedOver, searchCustom, searchTransported } from "./custom-modes.js";
import type { Decentring } from "./custom-parameter.js";
import type { Facts } from "./layout/context.js";
import { Environment } from "./layout/environment.js";
import { isGaussianProcess } from "./layout/gaussian-process.js";
import { rowsOfModel } from "./layout/rows-used.js";

/** The keys that may be absent are so in jobs stored by the first release, and `terrain` if the sampler needs none or a parameter is a whole number. */
export interface CustomOutline extends Outline {
  spec: CustomSpec;
  /** Coordinates at which the density is finite, with no parameter decentred.  */
  anchor: Float64Array;
  facts?: Facts;
  /** What the search for modes found. */
  terrain?: CustomModes;
}

/** What a sampler needs of the search for modes. */
export type Need = "modes" | "coordinates" | "nothing";

/** The search for a finite density computes at most about this many values, so that a refusal is quick. */
const SEARCH_BUDGET = 3e7;
const NANOSECONDS_PER_VALUE = 30;
const SEARCH_ATTEMPTS = [20, 100_000] as const;
const MOST_STEPS = 400_000;
const SMALL = { dimension: 12, nanoseconds: 2e4 };

function chooseRows(statements: Statements, table: Table | undefined): { rows: Int32Array; warnings: Warning[] } {
  if (!table) return { rows: new Int32Array(0), warnings: [] };
  const { rows, warnings } = rowsOfModel(statements, table);
  const hidden = table.columns.map(({ name }) => name).filter((name) => statements.declares(name));
  if (hidden.length > 0) {
    const rule = "It means the model's own, unless it is in quotes.";
    const message = `${quoteSome(hidden)} names both a column and a parameter or definition. ${rule}`;
    warnings.push({ code: "name_shared", message });
  }
  return { rows, warnings };
}

function findAnchor(model: CustomModel, cost: number): Float64Array {
  const [point, random] = [newPoint(model.dimension), new Random("outline")];
  const density = new CustomDensity(model, point.coordinates);
  const attempts = Math.round(clamp(SEARCH_BUDGET / cost, ...SEARCH_ATTEMPTS));
  if (density.search(point, random, 0, attempts)) return point.coordinates;
  density.search(point, random, 0, 1);
  throw nowhereFinite(model, attempts);
}

/** Whether the posterior can be sampled with no ladder to the prior. */
export function isUnimodal(
  outline: CustomOutline,
): outline is CustomOutline & Required<Pick<CustomOutline, "terrain">> {
  if (!outline.terrain || outline.terrain.jumps) return false;
  const { doubt, nanoseconds } = outline.terrain.survey;
  // Slice sampling copes with a maximum on an edge or in a spike, but only a small model can afford its ladder.
  const isSmall = outline.anchor.length <= SMALL.dimension && nanoseconds <= SMALL.nanoseconds;
  return !doubt || (doubt === "no smooth top" && !isSmall);
}

/** Lays a stored model out again. */
export function modelOf(
  { spec, rows, facts }: CustomOutline,
  table: Table | undefined,
  decentring: Decentring,
): CustomModel {
  const environment = new Environment(new Statements(spec), table, rows, new Tape(), facts);
  return new CustomModel(environment, decentring, facts === undefined);
}

export function outlineCustom(
  spec: CustomSpec,
  table: Table | undefined,
  limits: Limits,
  need: Need,
  maxSeconds: number,
): CustomOutline {
  checkForm(spec);
  const statements = new Statements(spec);
  checkWrittenBounds(statements);
  const { rows, warnings } = chooseRows(statements, table);
  let cost = 1;
  const tape = new Tape((cells, steps) => {
    checkLimit(limits, "cells", cells, `The expression, with a column for each of its steps over ${rows.length} rows,`);
    if (steps > MOST_STEPS) throw faultAt("limit_exceeded", "model", "The model has too many operations. Use vectors.");
    cost = cells;
  });
  const model = new CustomModel(new Environment(statements, table, rows, tape), "none");
  tape.checkSize = undefined;
  for (const parameter of model.parameters) checkBounds(parameter);
  if (table && !model.readsData) {
    const repeats =
      spec.logDensity === undefined &&
      model.likelihood.parts.length === 1 &&
      !model.likelihood.termOf(model.likelihood.parts[0]).axis;
    const effect = repeats ? `, so the same term counts once for each of ${rows.length} rows` : "";
    warnings.push({ code: "data_unused", message: `The model uses no column of the data${effect}.` });
  }
  const names = model.reported.flatMap((each) => each.names);
  const anchor = findAnchor(model, cost + tape.mostNanoseconds / NANOSECONDS_PER_VALUE);
  for (const measure of model.environment.measurements) measure();
  checkConditions(model.environment.conditions);
  const outline = {
    ...plainOutline(names, table?.rows ?? 0, rows, warnings),
    spec,
    anchor,
    ...(names.length > model.valueCount && { firstDerived: model.valueCount }),
    facts: model.environment.facts,
  };
  const isHierarchical = model.parameters.some((parameter) => parameter.isHierarchical);
  if (need === "nothing" || model.hasWholeNumbers || (need === "coordinates" && !isHierarchical)) return outline;
  const transported =
    !model.parameters.some(({ prior }) => isGaussianProcess(prior)) && searchTransported(model, anchor, maxSeconds);
  if (transported) return { ...outline, terrain: transported };
  const sampled = isHierarchical ? modelOf(outline, table, "all") : model;
  const terrain = searchCustom(sampled, sampled === model ? anchor : carriedOver(anchor, model, sampled), maxSeconds);
  return { ...outline, ...(terrain && { terrain }) };
}
