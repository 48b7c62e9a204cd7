/** Reads a question to a fitted model: the rows that it is about, and what is asked of them. */
import { amended } from "../../data/amend.js";
import type { ReadOptions } from "../../data/read-options.js";
import type { Problem } from "../../engine/engine.js";
import { faultAt } from "../../spec/errors.js";
import { formatSchema } from "../../spec/format.js";
import type { Limits } from "../../spec/limits.js";
import { parseJson, parseWith } from "../../spec/parse.js";
import {
  type EffectsQuestion,
  effectsQuestionSchema,
  type PredictOptions,
  predictOptionsSchema,
} from "../../spec/questions.js";
import type { Format } from "../../spec/spec.js";
import { decode } from "../../storage/bytes.js";
import type { Body } from "./body.js";
import { type Form, open } from "./request.js";
import { namesDataset, readSource, readTable, type Source, stored } from "./source.js";

interface Posted {
  body: Body;
  limits: Limits;
  /** The rows are read as its table was. */
  problem: Uint8Array;
}

const predictSchema = predictOptionsSchema.extend({ format: formatSchema.optional() });
const effectsSchema = effectsQuestionSchema.extend({ format: formatSchema.optional() });

function itemsOf(text: string): string[] {
  return text.split(",").flatMap((item) => item.trim() || []);
}

function numberOf(text: string): number | string {
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

/** A form's fields are JSON. These may be plain text too. */
const PLAIN = new Map<string, (text: string) => unknown>([
  ["copy", itemsOf],
  ["by", itemsOf],
  ["times", (text) => itemsOf(text).map(numberOf)],
  ["vary", String],
]);

function fieldsOf(form: Form): Record<string, unknown> {
  const fields = [...form].map(([name, [text, again]]) => {
    if (again !== undefined) throw faultAt("invalid_spec", name.slice(0, 200), "The field is given more than once.");
    const isKnown = Object.hasOwn({ ...predictSchema.shape, ...effectsSchema.shape }, name);
    const plain = /^\s*["[{]/.test(text) ? undefined : PLAIN.get(name);
    return [name, !isKnown ? text : plain ? plain(text) : parseJson(text, `The field ${name}`)];
  });
  return Object.fromEntries(fields);
}

function opened({ body, limits }: Posted): { data: unknown; fields: unknown } {
  const request = open(body, limits);
  return { data: request.data, fields: "form" in request ? fieldsOf(request.form) : request.json };
}

async function rowsOf(data: unknown, format: Format, { limits, problem }: Posted): Promise<Source> {
  if (namesDataset(data)) return readSource(data, format, limits);
  const training: ReadOptions | undefined = decode<Problem>(problem).precedent;
  return stored(amended(await readTable(data, format, limits, training), format));
}

export async function readPredictionRequest(posted: Posted): Promise<{ source: Source; options: PredictOptions }> {
  const { data, fields } = opened(posted);
  const { format = {}, ...options } = parseWith(predictSchema, fields);
  return { source: await rowsOf(data, format, posted), options };
}

export async function readEffectsRequest(posted: Posted): Promise<{ source?: Source; question: EffectsQuestion }> {
  const { data, fields } = opened(posted);
  const { format = {}, ...question } = parseWith(effectsSchema, fields);
  return { source: data === undefined ? undefined : await rowsOf(data, format, posted), question };
}
