/** Reads a question to a fitted model, with the rows that it is about, and answers it. */

import { amended } from "../../data/amend.js";
import type { Table } from "../../data/table.js";
import { decodeTable } from "../../data/table.js";
import { effects, predict } from "../../engine/engine.js";
import type { StoredTable } from "../../jobs/store/tables.js";
import { predictionsCsv } from "../../report/prediction-table.js";
import { faultAt } from "../../spec/errors.js";
import { formatSchema } from "../../spec/format.js";
import { checkLimit, type Limits } from "../../spec/limits.js";
import { parseJson, parseWith } from "../../spec/parse.js";
import {
  type EffectsQuestion,
  effectsQuestionSchema,
  type PredictOptions,
  predictOptionsSchema,
} from "../../spec/questions.js";
import type { Body } from "./body.js";
import { type LoadedModel, opened } from "./loaded-model.js";
import { type Form, open } from "./request.js";
import { datasetIn, namesDataset, readTable, stored } from "./source.js";

export type Question = { kind: "predictions"; options: PredictOptions } | { kind: "effects"; options: EffectsQuestion };

interface Asking {
  model: LoadedModel;
  /** Of a named model. */
  version?: number;
  isCsv: boolean;
  limits: Limits;
}

type Posted = Asking & Pick<Question, "kind"> & { body: Body };
/** Effects that have no `source` are of the model's own table. */
type Read<Rows> = { question: Question; source?: Rows | { dataset: string } };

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

/** The rows are read as the model's table was. */
async function read({ kind, body, model, limits }: Posted): Promise<Read<Table>> {
  const request = open(body, limits);
  const [{ data }, fields] = [request, "form" in request ? fieldsOf(request.form) : request.json];
  if (kind === "predictions" && data === undefined) {
    const message =
      'There is no data. Upload a file as data, or give the rows as in {"data": {"rows": [{"age": 61}]}}.';
    throw faultAt("invalid_spec", "data", message);
  }
  const { format = {}, ...options } = parseWith(kind === "effects" ? effectsSchema : predictSchema, fields);
  const question = { kind, options } as Question;
  if (kind === "effects" && data === undefined) return { question };
  if (namesDataset(data)) return { question, source: datasetIn(data) };
  return { question, source: amended(await readTable(data, format, limits, opened(model).problem.precedent), format) };
}

/** As JSON or CSV. Predicting holds a thread that others wait for, so the rows are bounded. */
function answered({ model, version, isCsv, limits }: Asking, { kind, options }: Question, table: Table): Uint8Array {
  const { problem, draws } = opened(model);
  const encoded = (text: string): Uint8Array => new TextEncoder().encode(text);
  if (kind === "effects") return encoded(JSON.stringify({ version, ...effects(problem, draws, table, options) }));
  checkLimit(limits, "predictionRows", table.rows, "The table to predict");
  const predictions = predict(problem, draws, table, options);
  return encoded(
    isCsv ? predictionsCsv(predictions, undefined, options.times) : JSON.stringify({ version, predictions }),
  );
}

export async function readQuestion(posted: Posted): Promise<Read<StoredTable>> {
  const { question, source } = await read(posted);
  return { question, source: source && "columns" in source ? stored(source) : source };
}

/** The answer, unless its rows have yet to be loaded. */
export async function answerAtOnce(posted: Posted): Promise<Uint8Array | Read<never>> {
  const { question, source } = await read(posted);
  return source && "columns" in source ? answered(posted, question, source) : { question, source };
}

/** A model's own table is stored as it was read, before the amendments of its spec. */
export function answerOn(order: Asking & { question: Question; table: StoredTable; isOwn: boolean }): Uint8Array {
  const format = order.isOwn ? opened(order.model).problem.spec.format : {};
  return answered(order, order.question, amended(decodeTable(order.table.bytes), format));
}
