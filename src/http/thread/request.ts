/** Reads a body, JSON or form, into its data and its other fields. */

import { discard } from "../../jobs/threads/garbage.js";
import { faultAt, quote, TemperaError } from "../../spec/errors.js";
import { type Limits, MEGABYTE, pastLimit } from "../../spec/limits.js";
import { isRecord, parseJson } from "../../spec/parse.js";
import type { Body, Content } from "./body.js";

/** A form's text fields, each with all the values given for it. */
export type Form = Map<string, string[]>;

/** `data` is a file's bytes, or what JSON gave, or undefined. */
type Opened = { data: unknown } & ({ json: Record<string, unknown> } | { form: Form });

export const LARGEST_SPEC_BYTES = 4 * MEGABYTE;

export function open({ kind, parts }: Body, limits: Limits): Opened {
  if (kind === "json") {
    const { data, ...json } = objectIn(joined(parts[0]), limits);
    return { data, json };
  }
  const form: Form = new Map();
  const sources: unknown[] = [];
  for (const { name, ...content } of parts) {
    const bytes = joined(content);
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

export function joined({ blocks, size }: Content): Buffer {
  const bytes = Buffer.concat(blocks, size);
  discard(blocks, size);
  return bytes;
}

function objectIn(bytes: Buffer, limits: Limits): Record<string, unknown> {
  checkValueCount(bytes, limits);
  const text = bytes.toString();
  discard([bytes], bytes.length);
  const value = parseJson(text, "The body");
  if (!isRecord(value)) throw new TemperaError("invalid_spec", "The body must be a JSON object.");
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
