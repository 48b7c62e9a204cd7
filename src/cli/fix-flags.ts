/** Writes a fix as the flags that make it, ready to paste into a shell. */
import { type Fix, joined } from "../spec/fix.js";
import { isRecord } from "../spec/parse.js";
import { MODEL_FLAGS } from "./model-flags.js";

function shellWord(text: string): string {
  return /^[\w.,:+@%/=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** What has no flag of its own, or a name that its flag would split or that a terminal would act on, goes by --fix. */
export function asFlags({ model, ...others }: Fix): string {
  const flags: string[] = [];
  let rest = others;
  for (const [key, value] of Object.entries(isRecord(model) ? model : {})) {
    const flag = MODEL_FLAGS.find((option) => option.attributeName() === key);
    const parts = [value].flat().map((part) => (key === "positive" && typeof part === "number" ? String(part) : part));
    const isPlain = parts.every((part) => typeof part === "string" && /^(?!-)[^,\p{C}]+$/u.test(part));
    if (flag && isPlain) flags.push(`${flag.long} ${shellWord(parts.join(","))}`);
    else rest = joined(rest, { model: { [key]: value } });
  }
  if (Object.keys(rest).length > 0) flags.push(`--fix ${shellWord(JSON.stringify(rest))}`);
  return flags.join(" ");
}
