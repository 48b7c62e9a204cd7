/** Reads and checks what is posted, so that a fault in a spec or its data is found before anything is stored. */

import { amended } from "../../data/amend.js";
import { describeColumns } from "../../data/describe.js";
import { decodeTable } from "../../data/table.js";
import { footprintOf, prepare, previewAdvice } from "../../engine/engine.js";
import type { StoredTable } from "../../jobs/store/tables.js";
import { freeGarbage, withSlowHeapGrowth } from "../../jobs/threads/garbage.js";
import { warmUpJob } from "../../jobs/threads/jit-warm-up.js";
import { stopwatch } from "../../jobs/threads/stopwatch.js";
import { faultAt, TemperaError } from "../../spec/errors.js";
import type { Dataset } from "../../spec/job.js";
import { type Limits, STANDARD_LIMITS } from "../../spec/limits.js";
import { parseWith } from "../../spec/parse.js";
import type { Warning } from "../../spec/result.js";
import {
  type Extension,
  extensionSchema,
  type Format,
  type ParsedSpec,
  type Spec,
  specSchema,
} from "../../spec/spec.js";
import { encode } from "../../storage/bytes.js";
import type { Body } from "./body.js";
import { type Asked, askedOf } from "./fingerprint.js";
import { optionsIn, specIn } from "./form.js";
import { LARGEST_SPEC_BYTES, open, oversized } from "./request.js";
import { namesDataset, readSource, readTable, stored } from "./source.js";

interface Posted {
  body: Body;
  limits: Limits;
}

interface JobRequest extends Asked {
  cpuSeconds: number;
}

interface Order {
  spec: ParsedSpec;
  table?: StoredTable;
  limits: Limits;
}

interface Prepared {
  spec: Spec;
  problem: Uint8Array;
  footprint: number;
  /** Handed back, since it was moved to this thread. */
  table?: StoredTable;
  cpuSeconds: number;
}

const optionsSchema = specSchema.pick({ format: true });

export async function readJob({ body, limits }: Posted): Promise<JobRequest> {
  const spent = stopwatch();
  const opened = open(body, limits);
  const spec = parseWith(specSchema, "form" in opened ? specIn(opened.form) : opened.json);
  const text = JSON.stringify(spec);
  if (text.length > LARGEST_SPEC_BYTES) throw oversized("The spec");
  const needsNoData = opened.data === undefined && spec.model.type === "custom";
  const source = needsNoData ? undefined : await readSource(opened.data, spec.format ?? {}, limits);
  return { ...askedOf(spec, text, source), cpuSeconds: spent().cpuSeconds };
}

export async function prepareJob({ spec, table, limits }: Order): Promise<Prepared> {
  const spent = stopwatch();
  const size = table?.bytes.length ?? 0;
  freeGarbage(size);
  const problem = await withSlowHeapGrowth(size, async () => prepare(spec, table && decodeTable(table.bytes), limits));
  const footprint = footprintOf(problem);
  return { spec: problem.spec, problem: encode(problem), footprint, table, cpuSeconds: spent().cpuSeconds };
}

export function advise({ spec, table, limits, declined }: Required<Order> & { declined: string[] }): Warning[] {
  return previewAdvice(spec, decodeTable(table.bytes), limits, declined);
}

export async function readDataset(
  posted: Posted,
): Promise<{ table: StoredTable } & Pick<Dataset, "rows" | "columns" | "sheet">> {
  const { data, format } = dataIn(posted);
  if (namesDataset(data)) throw faultAt("invalid_spec", "data", "Give the data itself, not a data set.");
  const table = amended(await readTable(data, format, posted.limits), format);
  return { table: stored(table), rows: table.rows, columns: describeColumns(table), sheet: table.sheet };
}

/** The table is handed back, since it was moved to this thread. */
export function describeTable(table: StoredTable): Awaited<ReturnType<typeof readDataset>> {
  const read = decodeTable(table.bytes);
  return { table, rows: read.rows, columns: describeColumns(read), sheet: read.sheet };
}

export function readExtension({ body, limits }: Posted): Extension {
  const opened = open(body, limits);
  if ("form" in opened)
    throw new TemperaError("unsupported_media_type", "Send the body as application/json (curl --json).");
  return parseWith(extensionSchema, opened.data === undefined ? opened.json : { ...opened.json, data: null });
}

/** Reads a small job, so that the first real one does not wait for code to be loaded and compiled. */
export async function warmUp(_: undefined): Promise<void> {
  const { data, spec } = warmUpJob();
  const blocks = [Buffer.from(JSON.stringify({ ...spec, data }))];
  const request = await readJob({
    body: { kind: "json", parts: [{ name: "", blocks, size: blocks[0].length }], size: 0 },
    limits: STANDARD_LIMITS,
  });
  await prepareJob({ spec: request.spec, table: request.source as StoredTable, limits: STANDARD_LIMITS });
}

function dataIn({ body, limits }: Posted): { data: unknown; format: Format } {
  const opened = open(body, limits);
  const { format = {} } = parseWith(optionsSchema, "form" in opened ? optionsIn(opened.form) : opened.json);
  return { data: opened.data, format };
}
