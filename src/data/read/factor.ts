/** A column that states its own levels, as R's factors and pandas' categoricals do. Nothing about it is guessed. */
import { faultAt, quote } from "../../spec/errors.js";
import { type Factor, tidyText } from "./cells.js";

/** Reads `{levels, codes, ordered}`. Levels that no row has are dropped, and a blank level is a gap. */
export function readFactor(name: string, { levels, codes, ordered = false }: Record<string, unknown>): Factor {
  const refuse = (key: string, need: string): never => {
    throw faultAt("invalid_data", `data.columns.${name}.${key}`.slice(0, 200), `The factor ${quote(name)} ${need}.`);
  };
  if (!Array.isArray(levels) || levels.some((level) => !["string", "number", "boolean"].includes(typeof level)))
    return refuse("levels", "needs levels, a list of texts");
  if (!Array.isArray(codes)) return refuse("codes", "needs codes, a list with each row's place among the levels");
  if (typeof ordered !== "boolean") return refuse("ordered", "needs true or false in ordered");
  const odd = codes.findIndex((code) => code !== null && !(Number.isInteger(code) && code in levels));
  if (odd >= 0) refuse(`codes.${odd}`, `needs null or a code from 0 to ${levels.length - 1} in row ${odd + 1}`);

  const texts = levels.map(tidyText);
  const used = new Set(codes);
  const kept = [...new Set(texts.filter((text, code) => text !== "" && used.has(code)))];
  const placeOf = new Map(kept.map((text, place) => [text, place]));
  return {
    levels: kept,
    codes: Int32Array.from(codes, (code) => (code === null ? -1 : (placeOf.get(texts[code]) ?? -1))),
    factor: ordered ? "ordered" : "unordered",
  };
}
