/** What a form's fields mean: a spec in JSON, or the shorthand for a regression. */
import { faultAt, quote, suggest } from "../../spec/errors.js";
import { isRecord, parseJson } from "../../spec/parse.js";
import type { Form } from "./request.js";

const SHORTHAND = ["formula", "response", "family", "exclude", "seed", "name", "format", "advice"];
const OF_BATCHES = ["responses", "variants"];

export function specIn(form: Form): unknown {
  const misplaced = OF_BATCHES.find((name) => form.has(name));
  if (misplaced)
    throw faultAt("invalid_spec", misplaced, `A job has one response. For ${misplaced}, post to /v1/batches.`);
  checkNames(form, ["spec", ...SHORTHAND]);
  return writtenIn(form, true);
}

/** Beside a job's fields, a batch has `responses` or `variants`. Names may be between commas, or in JSON. */
export function batchIn(form: Form): unknown {
  checkNames(form, ["spec", ...SHORTHAND, ...OF_BATCHES]);
  const [spec, variants] = [writtenIn(form, false), jsonIn(form, "variants")];
  const isJson = /^\s*(\[|true\s*$)/.test(form.get("responses")?.[0] ?? "[");
  const responses = isJson ? jsonIn(form, "responses") : namesIn(form, "responses");
  if (!isRecord(spec)) return spec;
  return { ...spec, ...(responses !== undefined && { responses }), ...(variants !== undefined && { variants }) };
}

function writtenIn(form: Form, needsResponse: boolean): unknown {
  const spec = single(form, "spec");
  if (spec !== undefined) {
    const other = SHORTHAND.find((name) => form.has(name));
    if (other) throw faultAt("invalid_spec", other, `Give either spec or the shorthand. Move ${other} into the spec.`);
    return parseJson(spec, "The field spec");
  }
  const [response, family, seed, name] = ["response", "family", "seed", "name"].map((field) => single(form, field));
  const formula = single(form, "formula");
  if (needsResponse && (formula ?? response) === undefined) {
    throw faultAt(
      "invalid_spec",
      "response",
      "Name the column to explain in the field response, or give a formula or a spec.",
    );
  }
  return {
    name,
    model: { type: "regression", formula, response, family, exclude: namesIn(form, "exclude") },
    run: { seed: seed?.trim() && Number.isFinite(Number(seed)) ? Number(seed) : seed },
    format: jsonIn(form, "format"),
    advice: single(form, "advice"),
  };
}

/** The fields of a form that holds only data. */
export function optionsIn(form: Form): unknown {
  checkNames(form, ["format"]);
  return { format: jsonIn(form, "format") };
}

function checkNames(form: Form, known: string[]): void {
  for (const name of form.keys()) {
    if (known.includes(name)) continue;
    const advice = suggest(name, ["data", "dataset", ...known]);
    throw faultAt("invalid_spec", name.slice(0, 200), `Unknown field ${quote(name)}. ${advice}`);
  }
}

function single(form: Form, name: string): string | undefined {
  const values = form.get(name) ?? [];
  if (values.length > 1) throw faultAt("invalid_spec", name, `The field ${name} is given more than once.`);
  return values[0];
}

function namesIn(form: Form, name: string): string[] {
  return (form.get(name) ?? []).flatMap((list) => list.split(",")).flatMap((item) => item.trim() || []);
}

function jsonIn(form: Form, name: string): unknown {
  const text = single(form, name);
  return text === undefined ? undefined : parseJson(text, `The field ${name}`);
}
