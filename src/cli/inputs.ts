/** Gathers what `tempera fit` is to fit: the data file, and one spec from the spec file and the flags. */
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { messageOf, quote, TemperaError } from "../spec/errors.js";
import { type Fix, withFix } from "../spec/fix.js";
import { isRecord, parseJson, parseWith } from "../spec/parse.js";
import { type SpecInput, specSchema } from "../spec/spec.js";
import { MODEL_KEYS } from "./model-flags.js";

/** Beside these, it holds the flags of `MODEL_FLAGS`. */
export interface SpecFlags {
  spec?: string;
  formula?: string;
  response?: string;
  advice?: string;
  fix?: string[];
  components?: number;
  seed?: number;
  targetEss?: number;
  maxSeconds?: number;
}

export async function readInput(path: string): Promise<Buffer> {
  try {
    return await (path === "-" ? buffer(process.stdin) : readFile(path));
  } catch (error) {
    throw new TemperaError("bad_request", `Cannot read ${quote(path)}: ${messageOf(error)}`);
  }
}

export async function specFrom(flags: SpecFlags): Promise<SpecInput> {
  const { formula, response } = flags;
  if (flags.spec === undefined && (formula ?? response) === undefined) {
    throw new TemperaError("bad_request", "Name the column to explain with --response, or give a formula or a --spec.");
  }
  const spec = await writtenSpec(flags);
  parseWith(specSchema, spec);
  return spec as SpecInput;
}

/** It is not checked. */
export async function writtenSpec(flags: SpecFlags): Promise<Record<string, unknown>> {
  const { formula, response, advice, components, seed, targetEss, maxSeconds } = flags;
  const written = flags.spec === undefined ? {} : await readJson(flags.spec, "The spec");
  if (!isRecord(written)) throw new TemperaError("invalid_spec", "A spec is a JSON object.");
  const { model = {}, run = {} } = written;
  const impliedType = components === undefined ? "regression" : "normal-mixture";
  const type = (formula ?? response) !== undefined && isRecord(model) ? (model.type ?? impliedType) : undefined;
  const keys = Object.fromEntries(Object.entries(flags).filter(([key]) => MODEL_KEYS.includes(key)));
  const flagged = {
    ...written,
    ...(advice !== undefined && { advice }),
    model: overridden(model, { type, formula, response, components, ...keys }),
    run: overridden(run, { seed, targetEss, maxSeconds }),
  };
  return (flags.fix ?? []).map(fixIn).reduce(withFix, flagged);
}

function fixIn(text: string): Fix {
  const fix = parseJson(text, "The fix");
  if (!isRecord(fix)) throw new TemperaError("invalid_spec", "A fix is a JSON object.");
  return fix;
}

/** JSON, or the path of a file of it. */
export async function readJson(given: string, subject: string): Promise<unknown> {
  if (/^\s*(\{|\[\s*[{\]])/.test(given)) return parseJson(given, subject);
  return parseJson(String(await readInput(given)), quote(given));
}

/** What is not an object is left as it was written, for the schema to refuse. */
function overridden(written: unknown, flags: Record<string, unknown>): unknown {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  return isRecord(written) ? { ...written, ...Object.fromEntries(given) } : written;
}
