// The generated tables on which strata, entry and matched sets are compared with R. Run it to write them for strata.R.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";

/** A subject's rows, before and after any treatment starts. Whole days give many ties, also between entries and events. */
function spellsOf(id, random) {
  const [site, x] = [id % 3, 50 + 10 * random.normal()];
  const wait = (treated) =>
    Math.ceil((-20 * Math.log(random.uniform())) / Math.exp(site + 0.04 * (x - 50) - 0.6 * treated));
  const spell = (from, treated, longest) => {
    const days = wait(treated);
    return { from, y: from + Math.min(days, longest), died: Number(days <= longest), site: "abc"[site], x, treated };
  };
  const first = spell(random.below(10), 0, 1 + random.below(15));
  return first.died ? [first] : [first, spell(first.y, 1, 1 + random.below(40))];
}

/** Each set's own intercept goes with its x, which misleads a fit without strata. */
const setOf = (sizeOf) => (set, random) => {
  const level = random.normal();
  return range(sizeOf(set)).map(() => {
    const [x, treated] = [50 + 10 * (random.normal() - level), random.below(2)];
    const y = Number(random.uniform() < 1 / (1 + Math.exp(0.6 * treated - level - 0.04 * (x - 50))));
    return { y, set: set + 1, x, treated };
  });
};

/** Each has its keys, its number of subjects or sets, and the rows of one. */
export const STRATIFIED = {
  spells: [{ event: "died", entry: "from", strata: "site" }, 300, spellsOf],
  "small sets": [{ strata: "set" }, 150, setOf((set) => 2 + (set % 7))],
  "large sets": [{ strata: "set" }, 4, setOf(() => 150)],
};

export function stratifiedTable(name) {
  const [[, count, rowsOf], random] = [STRATIFIED[name], new Random("strata", name)];
  const all = random.shuffle(range(count).flatMap((each) => rowsOf(each, random)));
  return Object.fromEntries(Object.keys(all[0]).map((column) => [column, all.map((row) => row[column])]));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const tables = Object.keys(STRATIFIED).map((name) => [name, stratifiedTable(name)]);
  writeFileSync(process.argv[2], JSON.stringify(Object.fromEntries(tables)));
}
