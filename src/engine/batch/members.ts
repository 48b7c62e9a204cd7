/** Which fits a batch has, and the spec and the table of each. */
import { randomInt } from "node:crypto";
import { amended } from "../../data/amend.js";
import { levelsOn } from "../../data/field.js";
import { allRows, requireTable } from "../../data/rows.js";
import { type Column, columnFinder, type Table } from "../../data/table.js";
import { choosePredictors } from "../../regression/design/predictors.js";
import { type BatchSpec, membersSchema } from "../../spec/batch.js";
import { faultAt, quote, TemperaError } from "../../spec/errors.js";
import { type Fix, withFix } from "../../spec/fix.js";
import { AMENDMENT_NAMES } from "../../spec/format.js";
import { withFormerInclusion } from "../../spec/former-defaults.js";
import { checkLimit, type Limits } from "../../spec/limits.js";
import { isRecord, parseWith } from "../../spec/parse.js";
import type { Result } from "../../spec/result.js";
import { type Format, type ParsedSpec, specSchema } from "../../spec/spec.js";

/** All that is needed, beside the table, to run a batch. It is plain data, and is stored. */
export interface Members {
  /** With its seed, and without its webhook. */
  spec: BatchSpec;
  /** Of each fit. A custom model has none. */
  responses: (string | null)[];
  /** Absent in a batch from before wide tables had a default prior of their own. Its fits all keep the one that it began with. */
  hasWidePrior?: true;
}

/** Stands for the response until there is one. */
const NO_RESPONSE = "(response)";
const ownKeysSchema = specSchema.pick({ name: true, run: true, format: true, webhook: true }).strip();
const APPLIED_AFTER_READING: string[] = [...AMENDMENT_NAMES, "skipRows", "sums"];

function specWith({ responses: _, variants: __, ...spec }: BatchSpec, fix: Fix): ParsedSpec {
  return parseWith(specSchema, withFix(spec, fix));
}

function specFor(spec: BatchSpec, response: string): ParsedSpec {
  return specWith(spec, { model: { type: spec.model?.type ?? "regression", response } });
}

function variantOf(spec: BatchSpec, patch: Fix, index: number): ParsedSpec {
  const path = `variants.${index}`;
  const read = Object.keys(isRecord(patch.format) ? patch.format : {}).find(
    (key) => !APPLIED_AFTER_READING.includes(key),
  );
  if (read || "webhook" in patch) {
    const key = read ? `format.${read}` : "webhook";
    throw faultAt("invalid_spec", `${path}.${key}`, `A batch has one ${key}, which a variant cannot change.`);
  }
  try {
    const variant = specWith(spec, patch);
    return { ...variant, run: { ...variant.run, seed: variant.run.seed ?? spec.run.seed } };
  } catch (error) {
    if (!(error instanceof TemperaError)) throw error;
    const faults = error.errors.map((fault) => ({ ...fault, path: `${path}.${fault.path}` }));
    throw new TemperaError(error.code, `Under ${path}, ${error.message}`, faults);
  }
}

/** Checks all that can be checked without the table. */
export function parseBatch(input: unknown, limits: Limits): BatchSpec {
  const { responses, variants } = parseWith(membersSchema, input);
  if (!responses === !variants) {
    throw faultAt("invalid_spec", "responses", "Give either responses or variants, to say which fits the batch has.");
  }
  const listed = variants ?? responses;
  checkLimit(limits, "batchFits", Array.isArray(listed) ? listed.length : 0, "The batch");
  const spec: BatchSpec = { ...JSON.parse(JSON.stringify(input)), ...parseWith(ownKeysSchema, input) };
  for (const [index, patch] of variants?.entries() ?? []) variantOf(spec, patch, index);
  if (!responses) return spec;
  if (spec.model !== undefined && !isRecord(spec.model))
    throw faultAt("invalid_spec", "model", "A model is an object.");
  const type = spec.model?.type;
  if (type === "custom" || (responses === true && type === "normal-mixture")) {
    throw faultAt("invalid_spec", "responses", `These responses do not go with a ${type} model. Give variants.`);
  }
  specFor(spec, NO_RESPONSE);
  return spec;
}

/** The columns that a regression would take as its candidates. Those that it always includes are only adjusted for. */
function nodesOf({ model }: ParsedSpec, table: Table): string[] {
  if (model.type !== "regression") return [];
  const standIn: Column = { name: NO_RESPONSE, type: "number", values: new Float64Array(table.rows) };
  const { candidates } = choosePredictors(model, { ...table, columns: [...table.columns, standIn] });
  const nodes = candidates.map(({ column }) => column.name).filter((name) => !model.alwaysInclude.includes(name));
  if (nodes.length > 1) return nodes;
  throw faultAt("invalid_data", "data", "A graph needs at least two columns that can serve as predictors.");
}

function checkResponses({ model }: ParsedSpec, responses: string[], table: Table): string[] {
  const [find, seen] = [columnFinder(table), new Set<string>()];
  const forced = new Set(model.type === "regression" ? model.alwaysInclude : []);
  for (const [index, name] of responses.entries()) {
    const path = `responses.${index}`;
    find(name, path);
    if (seen.has(name)) throw faultAt("invalid_spec", path, `${quote(name)} is in responses twice.`);
    if (forced.has(name))
      throw faultAt("invalid_spec", path, `${quote(name)} is a response, but also in alwaysInclude.`);
    seen.add(name);
  }
  return responses;
}

export function membersOf(asked: BatchSpec, read: Table | undefined, limits: Limits): Members {
  const spec = { ...asked, webhook: undefined, run: { ...asked.run, seed: asked.run.seed ?? randomInt(2 ** 31) } };
  if (spec.variants) {
    const models = spec.variants.map((patch, index) => variantOf(spec, patch, index).model);
    return {
      spec,
      responses: models.map((model) => (model.type === "custom" ? null : model.response)),
      hasWidePrior: true,
    };
  }
  const [common, table] = [specFor(spec, NO_RESPONSE), amended(requireTable(read), spec.format)];
  const listed = spec.responses;
  const responses = Array.isArray(listed) ? checkResponses(common, listed, table) : nodesOf(common, table);
  checkLimit(limits, "batchFits", responses.length, "The batch");
  return { spec, responses, hasWidePrior: true };
}

/** The longest that any one fit may run. */
export function longestSecondsOf({ spec }: Members): number {
  const limits = spec.variants?.map((patch, index) => variantOf(spec, patch, index).run.maxSeconds);
  return (limits ?? [spec.run.maxSeconds]).reduce((most, seconds) => Math.max(most, seconds));
}

/** `format` without what it says of columns that are absent. */
function formatWithout(format: Format, isAbsent: (name: string) => boolean): Format {
  const entries = Object.entries(format).map(([key, given]) => {
    if (isRecord(given)) return [key, Object.fromEntries(Object.entries(given).filter(([name]) => !isAbsent(name)))];
    const listsColumns = Array.isArray(given) && key !== "missing" && key !== "skipRows";
    return [key, listsColumns ? given.filter((name) => !isAbsent(String(name))) : given];
  });
  return Object.fromEntries(entries);
}

export type Member = { spec: ParsedSpec; table: Table | undefined };

/** Gives each fit's job. Its table lacks the other responses, so that its cost does not grow with their number. */
export function memberFinder(members: Members, table: Table | undefined): (index: number) => Member {
  const { spec, responses, hasWidePrior } = members;
  const { variants } = spec;
  const asBegun = (parsed: ParsedSpec): ParsedSpec => (hasWidePrior ? parsed : withFormerInclusion(parsed));
  if (variants) return (index: number): Member => ({ spec: asBegun(variantOf(spec, variants[index], index)), table });
  const whole = requireTable(table);
  const common = asBegun(specFor(spec, NO_RESPONSE));
  const apart = new Set(spec.responses === true ? [] : responses);
  const summed = new Set(Object.values(common.format?.sums ?? {}).flat());
  const shared = whole.columns.filter(({ name }) => !apart.has(name) || summed.has(name));
  const byName = new Map(whole.columns.map((column) => [column.name, column]));
  return (index: number): Member => {
    const response = responses[index] as string;
    const column = byName.get(response);
    const isAbsent = (name: string): boolean => name !== response && apart.has(name) && !summed.has(name);
    const isFree = (name: string): boolean => name !== response && !apart.has(name);
    const model = { ...common.model, response };
    if (model.type === "regression") {
      const isFactor = column && model.categorical.includes(response);
      if (isFactor && levelsOn(column, allRows(whole.rows)).length > 2) model.family ??= "multinomial";
      model.exclude = [
        ...model.exclude.filter(isFree),
        ...[...summed].filter((name) => name !== response && apart.has(name)),
      ];
      model.categorical = model.categorical.filter(isFree);
      if (model.predictors) model.predictors = model.predictors.filter(isFree);
    }
    // What is remembered of a column lasts as long as it does, so a response is a copy that goes with its fit.
    const columns = column && !shared.includes(column) ? [...shared, { ...column }] : shared;
    const format = common.format && { format: formatWithout(common.format, isAbsent) };
    return { spec: { ...common, model, ...format }, table: { ...whole, columns } };
  };
}

/** A fit's result, whose spec then gives the same fit as a job on the whole table. */
export function onWholeTable({ spec, responses }: Members, result: Result): Result {
  const model = result.spec?.model;
  if (!Array.isArray(spec.responses) || !result.spec || model?.type !== "regression" || model.predictors) return result;
  const others = (responses as string[]).filter((name) => name !== model.response);
  const exclude = [...new Set([...model.exclude, ...others])];
  // An excluded response may be a sum, which only the batch's format makes.
  const format = spec.format?.sums && {
    format: { ...result.spec.format, sums: { ...spec.format.sums, ...result.spec.format?.sums } },
  };
  return { ...result, spec: { ...result.spec, model: { ...model, exclude }, ...format } };
}
