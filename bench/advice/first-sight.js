// Fits R's tables with advice followed, and says of each whether it got its labelled model or, if not, a warning.
// Usage: node bench/advice/first-sight.js LABELS [TARGET ESS] [PATTERN]. Needs Rscript.
// With a target of 0 no chain is run, and the warnings are those of the quick fit.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { amended } from "#src/data/amend.js";
import { withComputed } from "#src/data/computed.js";
import { readFile } from "#src/data/read/read-table.js";
import { prepare } from "#src/engine/prepare.js";
import { fit } from "#src/index.js";
import { foreseeMisfits } from "#src/regression/checks/run-checks.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";

const [file, targetEss = 400, pattern = ""] = process.argv.slice(2);
const LETTERS = { gaussian: "g", "student-t": "g", logistic: "b", "beta-binomial": "b", poisson: "c", ordinal: "o" };
Object.assign(LETTERS, { "negative-binomial": "c", lognormal: "l", gamma: "l", multinomial: "m", cox: "x" });
const MISFITS = ["separation", "hazards_not_proportional", "odds_not_proportional"];

/** The labelled needs that a model lacks. Of those that | parts, any one will do. */
function lacking({ families, needs }, { model, format = {} }, variables, parameters) {
  const groupings = [model.randomIntercept ?? [], Object.keys(model.randomSlopes ?? {}), model.strata ?? []].flat();
  const isFactor = (name) => groupings.includes(name) || (variables.includes(name) && !parameters.includes(name));
  const isBent = (name) => format.logarithms?.includes(name) || variables.includes(`curve(${name})`) || isFactor(name);
  const holds = {
    unit: (name) => isFactor(name) || groupings.includes(name.split(":").toReversed().join(":")),
    out: (name) => !parameters.includes(name),
    bent: isBent,
    size: (name) => [model.exposure, model.offset, model.trials].some((each) => each?.includes(name)) || isBent(name),
  };
  const isMet = (need) => {
    const [role, name] = need.split("=");
    return holds[role]?.(name) ?? (name ? JSON.stringify(model[role] ?? "").includes(name) : !!model[role]);
  };
  return [
    ...(families.includes(LETTERS[model.family]) ? [] : [model.family]),
    ...needs.filter((need) => !need.split("|").some(isMet)),
  ];
}

async function outcomeOf(label, bytes) {
  const spec = { model: { type: "regression", response: label.response }, advice: "follow" };
  if (Number(targetEss) > 0) {
    const result = await fit(bytes, { ...spec, run: { seed: 1, targetEss: Number(targetEss), maxSeconds: 30 } });
    const { checks, warnings, variables, parameters, diagnostics, cpuSeconds } = result;
    const names = [variables, parameters].map((all) => all.map(({ name }) => name));
    const warned = warnings.map(({ code }) => code).filter((code) => checks.includes(code) || MISFITS.includes(code));
    const note = `${diagnostics.converged ? "converged" : "NOT converged"} in ${cpuSeconds.toFixed(1)} s`;
    return { spec: result.spec, lacks: lacking(label, result.spec, ...names), warned, note };
  }
  const table = await readFile(bytes, {}, STANDARD_LIMITS);
  const { spec: filled, outline } = prepare(specSchema.parse(spec), table, STANDARD_LIMITS);
  const misfits = foreseeMisfits(
    outline,
    withComputed(amended(table, filled.format), filled.model),
    filled.format ?? {},
  );
  const lacks = lacking(label, filled, outline.variables, outline.parameters);
  return { spec: filled, lacks, warned: misfits.map(({ code }) => code), note: "" };
}

function inBrief({ model: { type, response, prior, intercept, standardize, missing, predictors, ...rest }, format }) {
  return JSON.stringify({ ...rest, ...format }, (_, value) => (value?.length === 0 ? undefined : value)).replaceAll(
    '"',
    "",
  );
}

const labels = readFileSync(file, "utf8")
  .split("\n")
  .filter((line) => /^\w/.test(line))
  .map((line) => line.split(" "))
  .map(([name, response, families, ...needs]) => ({ name, response, families, needs }))
  .filter(({ name }) => new RegExp(pattern).test(name));
const folder = mkdtempSync(join(tmpdir(), "tempera-tables-"));
const tally = { right: 0, warned: 0, refused: 0, silent: 0 };
try {
  execFileSync("Rscript", [
    fileURLToPath(new URL("dump.R", import.meta.url)),
    folder,
    ...labels.map(({ name }) => name),
  ]);
  for (const label of labels) {
    const path = join(folder, `${label.name}.csv`);
    if (!existsSync(path)) continue;
    const { spec, lacks, warned, note } = await outcomeOf(label, readFileSync(path)).catch((error) => ({
      note: error.status ? error.message : error.stack,
    }));
    const verdict = !spec ? "refused" : lacks.length === 0 ? "right" : warned.length > 0 ? "warned" : "silent";
    tally[verdict]++;
    console.log(label.name, verdict, spec ? `[${lacks}] [${warned}] ${inBrief(spec)}` : "", note);
  }
} finally {
  rmSync(folder, { recursive: true });
}
console.log(tally);
