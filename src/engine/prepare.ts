/** Checks a spec against its data and the limits, and fills in every default. */
import { randomInt } from "node:crypto";
import { amended } from "../data/amend.js";
import { withComputed } from "../data/computed.js";
import { readOptionsOf } from "../data/read-options.js";
import { requireTable } from "../data/rows.js";
import type { Table } from "../data/table.js";
import { clamp } from "../math/special.js";
import { quantityCount } from "../models/observation.js";
import type { DrawBudget } from "../posterior/draw-store.js";
import { batchCapacity } from "../posterior/tally.js";
import { faultAt } from "../spec/errors.js";
import { checkLimit, type Limits, MEGABYTE } from "../spec/limits.js";
import type { ModelSpec } from "../spec/model.js";
import type { Warning } from "../spec/result.js";
import type { ParsedSpec, Run } from "../spec/spec.js";
import { adviceFor, advised } from "./advised.js";
import { checkFormulaColumns } from "./formula-columns.js";
import { kindOf, samplerKindOf } from "./kinds/all-kinds.js";
import { checkRun, type Problem } from "./problem.js";
import { assignFolds } from "./validation/folds.js";

const ADDRESSABLE_BYTES = 2 ** 32;
const BYTES_PER_ENTRY = 12;
/** Unless the user asks for more draws, they add at most 3 MB to a checkpoint. */
const USUAL_ENTRIES = 2 ** 18;
const FIXED_LENGTH_DRAWS = 10_000;

function budgetOf({ chains, iterations, thin, targetEss }: Run, limits: Limits): DrawBudget {
  const most = Math.max(2, Math.floor(limits.storedDraws / chains));
  if (thin !== undefined && iterations !== undefined) {
    if (thin > iterations) throw faultAt("invalid_spec", "run.thin", "thin exceeds iterations, so no draw is stored.");
    checkLimit(limits, "storedDraws", chains * Math.floor(iterations / thin), "chains × iterations / thin");
    const entries = (limits.memoryMegabytes * MEGABYTE) / (8 * BYTES_PER_ENTRY * chains);
    return { draws: most, entries, firstStride: thin };
  }
  const wanted = iterations === undefined ? clamp(2 * targetEss, 4096, 16_384) / chains : FIXED_LENGTH_DRAWS;
  return { draws: Math.min(most, Math.ceil(wanted)), entries: USUAL_ENTRIES, firstStride: thin ?? 1 };
}

function checkAddressable(bytes: number): void {
  if (bytes <= ADDRESSABLE_BYTES) return;
  const need = `A chain of this model needs over ${Math.floor(bytes / 2 ** 30)} GB of memory, and one thread can address 4 GB.`;
  throw faultAt("limit_exceeded", "data", `${need} Use fewer rows, or fewer classes.`);
}

/** `table` is as it was read, before the amendments that the spec's format asks for. */
export function prepare(asked: ParsedSpec, table: Table | undefined, limits: Limits): Problem {
  const asStated = (spec: ParsedSpec): Problem => prepareAsStated(spec, table, limits);
  return table ? advised(asked, table, asStated) : asStated(asked);
}

/** The advice that a job would get, each with its fix. */
export function previewAdvice(asked: ParsedSpec, table: Table, limits: Limits, declined: string[] = []): Warning[] {
  return adviceFor(asked, table, (spec) => prepareAsStated(spec, table, limits), declined);
}

function wholeTable(table: Table, model: ModelSpec, limits: Limits): Table {
  checkFormulaColumns(model, table);
  const { length } = Object.keys((model.type === "regression" && model.computed) || {});
  checkLimit(limits, "cells", length * table.rows, `Computing ${length} columns of ${table.rows} rows`);
  return withComputed(table, model);
}

function prepareAsStated(asked: ParsedSpec, read: Table | undefined, limits: Limits): Problem {
  const { model, validation } = asked;
  const own = read && amended(read, asked.format);
  const table = own && wholeTable(own, model, limits);
  if (validation && model.type !== "regression") {
    const message = `Cross-validation is for regression, not for a ${model.type} model. Leave validation out.`;
    throw faultAt("invalid_spec", "validation", message);
  }
  const samplerKind = samplerKindOf(asked.model, asked.sampler.type);
  const outline = kindOf(asked.model).outline(asked, table, limits);
  outline.warnings.unshift(...(table?.warnings ?? []));
  if (table?.sheet !== undefined) outline.data.sheet = table.sheet;
  const sampler = samplerKind.complete?.(asked.sampler, outline) ?? asked.sampler;
  const run: Run = {
    ...asked.run,
    seed: asked.run.seed ?? randomInt(2 ** 31),
    warmup: asked.run.warmup ?? samplerKind.warmup(outline, sampler),
  };
  checkRun(run, limits);
  checkAddressable(kindOf(model).workingBytes?.(outline, sampler.type) ?? 0);
  // A merge holds every chain's checkpoint at once.
  const perChain =
    8 * quantityCount(outline) * batchCapacity(outline) + (samplerKind.bytesPerChain?.(outline, sampler) ?? 0);
  const chains = run.chains * (1 + (validation?.folds ?? 0));
  checkLimit(limits, "memoryMegabytes", (chains * perChain) / MEGABYTE, `The state of ${chains} chains`);
  const problem: Problem = {
    spec: { ...asked, model: outline.spec, sampler, run, advice: asked.advice ?? "report" },
    outline,
    budget: budgetOf(run, limits),
    precedent: own && readOptionsOf(own),
  };
  return validation ? { ...problem, folds: assignFolds(problem, requireTable(table), validation.folds) } : problem;
}
