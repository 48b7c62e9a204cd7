// How often each check fires on generated tables that break its assumption, and any check on sound ones.
// Usage: node bench/advice/checks.js [--seeds 10] [--first 1] [--fault PATTERN] [--kind PATTERN] [--rows N]
import { parseArgs } from "node:util";
import { fit } from "#src/index.js";
import { range } from "#src/math/statistics.js";
import { FAULTS, misfitTable } from "../../test/support/misfits.js";

const text = (value) => ({ type: "string", default: value });
const options = { seeds: text("10"), first: text("1"), fault: text(""), kind: text(""), rows: { type: "string" } };
const { values } = parseArgs({ options });
const seeds = range(Number(values.seeds)).map((i) => Number(values.first) + i);

/** The checks read little of a run but the variables that it chose, so a short one serves. */
async function failedOn({ data, model }, seed) {
  const run = { seed, chains: 1, warmup: 40, iterations: 60 };
  const { checks, warnings } = await fit({ columns: data }, { model, run });
  return warnings.map(({ code }) => code).filter((code) => checks.includes(code) || code.startsWith("possible_"));
}

for (const fault of Object.keys(FAULTS).filter((name) => new RegExp(values.fault).test(name))) {
  const kinds = FAULTS[fault].kinds.filter((kind) => new RegExp(values.kind).test(kind));
  const isSound = fault.startsWith("none");
  const [wrong, others] = [{}, {}];
  let fired = 0;
  for (const kind of kinds) {
    for (const seed of seeds) {
      const codes = await failedOn(misfitTable(kind, fault, seed, values.rows && Number(values.rows)), seed);
      const fires = isSound ? codes.length > 0 : codes.includes(fault);
      fired += fires;
      if (fires === isSound) wrong[kind] = (wrong[kind] ?? 0) + 1;
      for (const code of codes) if (code !== fault) others[code] = (others[code] ?? 0) + 1;
    }
  }
  const counts = `Wrong: ${JSON.stringify(wrong)}. Also: ${JSON.stringify(others)}`;
  console.log(`${fault}: ${fired} of ${kinds.length * seeds.length} warned. ${counts}`);
}
