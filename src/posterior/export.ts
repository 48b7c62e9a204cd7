/** The stored draws as CSV, in the layout that R's posterior reads. */
import { quantityCount } from "../models/observation.js";
import type { Outline } from "../models/outline.js";
import type { Draws } from "./draws.js";

const CHUNK = 65_536;

/** A leading apostrophe keeps a spreadsheet from reading a name as a formula. */
function heading(name: string): string {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** A user's column may have the name of one of ours, and readers need names to differ. */
function distinct(names: string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let free = name;
    while (taken.has(free)) free += "_";
    taken.add(free);
    return free;
  });
}

export function* csvOf(outline: Outline, draws: Draws): Iterable<string> {
  const indicators = outline.variables.map((name) => `included[${name}]`);
  const names = [".chain", ".iteration", ".draw", "logLikelihood", ...outline.parameters, ...indicators];
  let text = `${distinct(names).map(heading).join(",")}\n`;
  const row = new Float64Array(quantityCount(outline));
  const numbers = new Int32Array(draws.chains.length);
  let number = 0;
  for (const { chain, indices, values } of draws) {
    row.fill(0);
    for (let i = 0; i < indices.length; i++) row[indices[i]] = values[i];
    text += `${chain + 1},${++numbers[chain]},${++number},${row.join(",")}\n`;
    if (text.length < CHUNK) continue;
    yield text;
    text = "";
  }
  yield text;
}
