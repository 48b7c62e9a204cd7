// How often each check fires on generated tables that break its assumption, and any check on sound ones.
// Usage: node bench/advice/checks.js [SEEDS] [FIRST SEED] [FAULT PATTERN] [quick]
// With "quick" the checks see the quick fit that advice uses, and no chain is run.
import { readFile } from "#src/data/read/read-table.js";
import { foreseenIn } from "#src/engine/follow-checks.js";
import { prepare } from "#src/engine/prepare.js";
import { fit } from "#src/index.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { FAULTS, misfitTable } from "../../test/support/misfits.js";

const [seeds = 10, first = 1, pattern = "", quick] = process.argv.slice(2);

async function failedOn({ data, model }, seed) {
  if (!quick) {
    const { checks, warnings } = await fit(
      { columns: data },
      { model, run: { seed, chains: 1, warmup: 100, iterations: 150 } },
    );
    return warnings.map(({ code }) => code).filter((code) => checks.includes(code));
  }
  const table = await readFile(Buffer.from(JSON.stringify(data)), {}, STANDARD_LIMITS);
  return foreseenIn(prepare(specSchema.parse({ model }), table, STANDARD_LIMITS), table).map(({ code }) => code);
}

for (const [fault, { kinds }] of Object.entries(FAULTS).filter(([name]) => new RegExp(pattern).test(name))) {
  const isSound = fault.startsWith("none");
  const [wrong, others] = [{}, {}];
  let fired = 0;
  for (const kind of kinds) {
    for (let seed = Number(first); seed < Number(first) + Number(seeds); seed++) {
      const codes = await failedOn(misfitTable(kind, fault, seed), seed);
      const fires = isSound ? codes.length > 0 : codes.includes(fault);
      fired += fires;
      if (fires === isSound) wrong[kind] = (wrong[kind] ?? 0) + 1;
      for (const code of codes) if (code !== fault) others[code] = (others[code] ?? 0) + 1;
    }
  }
  console.log(
    `${fault}: ${fired} of ${kinds.length * seeds} warned. Wrong: ${JSON.stringify(wrong)}. Also: ${JSON.stringify(others)}`,
  );
}
