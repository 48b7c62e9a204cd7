/** pandas writes `{name: {index: cell}}` by default, and `{index: {name: cell}}` with orient="index". This tells which. */
import { folded, type ReadOptions } from "../../read-options.js";

export interface Orientation {
  orient: "columns" | "index";
  /** Set if the file gives no sign of which it is. */
  isGuess?: true;
}

const SAMPLE = 200;

/** `outer` are the keys of the whole, `inner` those of its `parts`. */
export function orientationOf(
  outer: string[],
  inner: string[],
  parts: Record<string, unknown>[],
  training?: ReadOptions,
): Orientation {
  const known = new Set(training?.columns.map(({ name }) => folded(name)));
  const knownIn = (keys: string[]): number => keys.filter((key) => known.has(folded(key.trim()))).length;
  const [someParts, someKeys] = [parts.slice(0, SAMPLE), inner.slice(0, SAMPLE)];
  const partsMix = someParts.some((part) => mixesTypes(someKeys.map((key) => part[key])));
  const keysMix = someKeys.some((key) => mixesTypes(someParts.map((part) => part[key])));
  // Each is positive if it takes the outer keys for the index. The first that has an opinion decides.
  const signs = [
    knownIn(inner) - knownIn(outer),
    Number(partsMix) - Number(keysMix),
    Number(areRowNumbers(outer)) - Number(areRowNumbers(inner)),
    outer.length > inner.length ? Number(areSerial(outer)) : -1,
  ];
  const sign = signs.find((each) => each !== 0);
  return sign ? { orient: sign > 0 ? "index" : "columns" } : { orient: "columns", isGuess: true };
}

/** A column holds one type of value, and a row as many as the columns have. */
function mixesTypes(values: unknown[]): boolean {
  const present = values.filter((value) => value !== null && value !== undefined && value !== "NaN");
  return new Set(present.map((value) => typeof value)).size > 1;
}

/** Whole numbers, though not years, which name columns as often as rows. */
function areRowNumbers(keys: string[]): boolean {
  return keys.every((key) => /^ ?\d+$/.test(key)) && !keys.every((key) => /^ ?(?:19|20)\d\d$/.test(key));
}

/** Keys that differ only in their digits, as dates and "plot 7" do. */
function areSerial(keys: string[]): boolean {
  return new Set(keys.map((key) => key.replace(/\d+/g, "0"))).size === 1;
}
