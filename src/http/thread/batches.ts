/** A batch's work in an API thread: reading and checking it when it is posted, and putting its results together. */

import { gunzipSync } from "node:zlib";
import { decodeTable } from "../../data/table.js";
import {
  batchResultOf,
  longestSecondsOf,
  type Members,
  onWholeTable,
  parseBatch,
  prepareBatch as prepare,
  type Summary,
} from "../../engine/engine.js";
import type { Part } from "../../jobs/store/batch-parts.js";
import type { StoredTable } from "../../jobs/store/tables.js";
import { freeGarbage } from "../../jobs/threads/garbage.js";
import { renderBatchReport } from "../../report/batch-report.js";
import { batchCsv } from "../../report/batch-table.js";
import type { BatchSpec } from "../../spec/batch.js";
import type { Status } from "../../spec/job.js";
import type { Limits } from "../../spec/limits.js";
import { isRecord } from "../../spec/parse.js";
import { decode, encode } from "../../storage/bytes.js";
import type { Body } from "./body.js";
import { type Asked, askedOf } from "./fingerprint.js";
import { batchIn } from "./form.js";
import { LARGEST_SPEC_BYTES, open, oversized } from "./request.js";
import { readSource } from "./source.js";

export type Rendering = "json" | "csv" | "html";

interface PreparedBatch {
  spec: BatchSpec;
  problem: Uint8Array;
  footprint: number;
  count: number;
  longestSeconds: number;
  /** Handed back, since it was moved to this thread. */
  table?: StoredTable;
}

export async function readBatch({ body, limits }: { body: Body; limits: Limits }): Promise<Asked<BatchSpec>> {
  const opened = open(body, limits);
  const written = "form" in opened ? batchIn(opened.form) : opened.json;
  if (JSON.stringify(written).length > LARGEST_SPEC_BYTES) throw oversized("The spec");
  const spec = parseBatch(written, limits);
  const needsNoData = opened.data === undefined && spec.model?.type === "custom";
  const source = needsNoData ? undefined : await readSource(opened.data, spec.format ?? {}, limits);
  const inOrder = (_: string, part: unknown): unknown =>
    isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part;
  return askedOf(spec, JSON.stringify(spec, inOrder), source);
}

export function prepareBatch({
  spec,
  table,
  limits,
}: {
  spec: BatchSpec;
  table?: StoredTable;
  limits: Limits;
}): PreparedBatch {
  freeGarbage(table?.bytes.length ?? 0);
  const { members, footprint } = prepare(spec, table && decodeTable(table.bytes), limits);
  return {
    spec: { ...members.spec, webhook: spec.webhook },
    problem: encode(members),
    footprint,
    count: members.responses.length,
    longestSeconds: longestSecondsOf(members),
    table,
  };
}

export function batchResult(order: {
  problem: Uint8Array;
  parts: Pick<Part, "first" | "summaries">[];
  otherwise: Status;
  rendering: Rendering;
}): Uint8Array {
  const members = decode<Members>(order.problem);
  const summaries: Summary[] = [];
  for (const part of order.parts) {
    const some: Summary[] = JSON.parse(new TextDecoder().decode(part.summaries));
    for (const [place, summary] of some.entries()) summaries[part.first + place] = summary;
  }
  const result = batchResultOf(members, summaries, order.otherwise);
  const render = { json: JSON.stringify, csv: batchCsv, html: () => renderBatchReport(members.spec.name, result) };
  return new TextEncoder().encode(render[order.rendering](result));
}

export function fitResult({ problem, packed }: { problem: Uint8Array; packed: Uint8Array }): Uint8Array {
  const result = onWholeTable(decode<Members>(problem), JSON.parse(gunzipSync(packed).toString()));
  return new TextEncoder().encode(JSON.stringify(result));
}
