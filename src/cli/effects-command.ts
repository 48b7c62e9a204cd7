/** `tempera effects`: what the response would be if every row of a file had each of some values. */
import { loadModel } from "../library/fitted-model.js";
import { effectsListings, valuesIn } from "../report/effects-table.js";
import { hasConverged } from "../report/verdict.js";
import { printable } from "../report/wording.js";
import { TemperaError } from "../spec/errors.js";
import { isRecord, parseJson, parseWith } from "../spec/parse.js";
import { effectsQuestionSchema } from "../spec/questions.js";
import type { Format } from "../spec/spec.js";
import { readInput, readJson } from "./inputs.js";
import { tabulated } from "./text.js";

export interface EffectsFlags {
  vary?: string;
  by?: string[];
  time?: number;
  request?: string;
  json?: boolean;
  format?: string;
}

/** `arm`, `arm=placebo,drug`, or JSON. */
function variedBy(text: string): unknown {
  if (text.trimStart().startsWith("{")) return parseJson(text, "--vary");
  const [, name, list] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) return text;
  return { [name.trim()]: valuesIn(list) };
}

export async function effectsCommand(modelFile: string, dataFile: string, flags: EffectsFlags): Promise<void> {
  if ([modelFile, dataFile, flags.request].filter((path) => path === "-").length > 1) {
    throw new TemperaError("bad_request", "Only one file can come from standard input.");
  }
  if (flags.vary === undefined && flags.request === undefined) {
    throw new TemperaError(
      "bad_request",
      "Name the column to vary, as in --vary arm=placebo,drug, or give a --request.",
    );
  }
  const written = flags.request === undefined ? {} : await readJson(flags.request, "The request");
  if (!isRecord(written)) throw new TemperaError("invalid_spec", "A request is a JSON object.");
  const { format: given, ...asked } = written;
  const question = parseWith(effectsQuestionSchema, {
    ...asked,
    vary: flags.vary === undefined ? asked.vary : variedBy(flags.vary),
    by: flags.by ?? asked.by,
    time: flags.time ?? asked.time,
  });
  const format = (flags.format === undefined ? given : parseJson(flags.format, "The format")) as Format | undefined;
  const model = loadModel(await readInput(modelFile));
  const effects = await model.effects({ ...question, data: await readInput(dataFile), format });
  console.log(
    flags.json ? JSON.stringify(effects) : effectsListings(model, question, effects).map(tabulated).join("\n\n"),
  );
  if (!hasConverged(model.result))
    console.error("Warning: The model's run had not converged, so do not rely on these.");
  for (const { message } of flags.json ? [] : effects.warnings) console.error(`Warning: ${printable(message)}`);
}
