/** Reads a body, JSON or form, into its data and its other fields. */
import { readFile, readInline } from "../../data/read/index.js";
import type { Table } from "../../data/table.js";
import { hashOf } from "../../jobs/keys.js";
import type { StoredTable } from "../../jobs/tables.js";
import { encode } from "../../math/bytes.js";
import { faultAt, quote, TemperaError } from "../../spec/errors.js";
import { type Limits, MEGABYTE, pastLimit } from "../../spec/limits.js";
import { isRecord, parseJson } from "../../spec/parse.js";
import type { Format } from "../../spec/spec.js";
import type { Body } from "../body.js";

export type Source = StoredTable | { dataset: string };

/** A form's text fields, each with all the values given for it. */
export type Form = Map<string, string[]>;

/** `data` is a file's bytes, or what JSON gave, or undefined. */
export type Opened = { data: unknown } & ({ json: Record<string, unknown> } | { form: Form });

export const LARGEST_SPEC_BYTES = 4 * MEGABYTE;

export function open({ kind, parts }: Body, limits: Limits): Opened {
  const take = (blocks: Uint8Array[]): Buffer => Buffer.concat(blocks.splice(0));
  if (kind === "json") {
    const { data, ...json } = objectIn(take(parts[0].blocks), "The body", limits);
    return { data, json };
  }
  const form: Form = new Map();
  const sources: unknown[] = [];
  for (const { name, blocks } of parts) {
    const bytes = take(blocks);
    if (name === "data") sources.push(bytes);
    else if (bytes.length > LARGEST_SPEC_BYTES) throw oversized(`The field ${quote(name)}`);
    else if (name === "dataset") sources.push({ dataset: bytes.toString() });
    else form.set(name, [...(form.get(name) ?? []), bytes.toString()]);
  }
  if (sources.length > 1) throw faultAt("invalid_spec", "data", "Give one file as data, or one dataset, and no more.");
  return { data: sources[0], form };
}

export function oversized(subject: string): TemperaError {
  return new TemperaError(
    "too_large",
    `${subject} is over ${LARGEST_SPEC_BYTES / MEGABYTE} MB. A table belongs in "data".`,
  );
}

export function objectIn(bytes: Buffer, subject: string, limits: Limits): Record<string, unknown> {
  checkValueCount(bytes, limits);
  const value = parseJson(bytes.toString(), subject);
  if (!isRecord(value)) throw new TemperaError("invalid_spec", `${subject} must be a JSON object.`);
  return value;
}

const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE] = Buffer.from('"\\,[{');

/** JSON.parse cannot be stopped, and running out of memory inside it ends the process, so its work is bounded first. */
function checkValueCount(bytes: Buffer, limits: Limits): void {
  let room = limits.cells + LARGEST_SPEC_BYTES;
  if (bytes.length < room) return;
  for (let i = 0, inString = false; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte === QUOTE) inString = !inString;
    else if (inString) i += byte === BACKSLASH ? 1 : 0;
    else if ((byte === COMMA || byte === BRACKET || byte === BRACE) && --room < 0)
      throw pastLimit(limits, "cells", "The body");
  }
}

export function readTable(data: unknown, format: Format, limits: Limits): Promise<Table> {
  if (data === undefined) {
    throw faultAt(
      "invalid_spec",
      "data",
      "There is no data. Upload a file as data, or give data.csv, .columns or .rows.",
    );
  }
  return data instanceof Uint8Array ? readFile(data, format, limits) : readInline(data, format, limits);
}

export async function readSource(data: unknown, format: Format, limits: Limits): Promise<Source> {
  if (data instanceof Uint8Array || !isRecord(data) || !("dataset" in data))
    return stored(await readTable(data, format, limits));
  if (typeof data.dataset === "string" && Object.keys(data).length === 1) return { dataset: data.dataset };
  throw faultAt("invalid_spec", "data.dataset", "Give the id of a data set as a string, and nothing else in data.");
}

export function stored(table: Table): StoredTable {
  const bytes = encode(table);
  return { hash: hashOf(bytes), bytes };
}
