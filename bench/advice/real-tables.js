// Fits R's tables with advice followed, and says of each whether it got its labelled model or, if not, a warning.
// Usage: node bench/advice/real-tables.js [--only PATTERN] [--quick] [--folder FOLDER] LABELS. It needs Rscript.
// With --quick no chain is run, and the warnings are those of the quick fit. A folder keeps the tables between runs.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { readFile } from "#src/data/read/read-table.js";
import { foreseenIn } from "#src/engine/follow-checks.js";
import { prepare } from "#src/engine/prepare.js";
import { fit } from "#src/index.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { lacking, readLabels } from "./labels.js";

const MISFITS = ["separation", "hazards_not_proportional", "odds_not_proportional"];
const isDoubt = (code) => code.startsWith("possible_");
/** Of CPU. A run that takes longer counts as unconverged. */
const MOST_SECONDS = 30;

const options = { only: { type: "string", default: "" }, quick: { type: "boolean" }, folder: { type: "string" } };
const { values, positionals } = parseArgs({ allowPositionals: true, options });

async function fitted(bytes, asked) {
  const result = await fit(bytes, { ...asked, run: { seed: 1, maxSeconds: 1.5 * MOST_SECONDS } });
  const { spec, checks, warnings, diagnostics, cpuSeconds } = result;
  const [variables, parameters] = [result.variables, result.parameters].map((all) => all.map(({ name }) => name));
  const warned = warnings
    .map(({ code }) => code)
    .filter((code) => checks.includes(code) || MISFITS.includes(code) || isDoubt(code));
  return { spec, variables, parameters, warned, isUnconverged: !diagnostics.converged || cpuSeconds > MOST_SECONDS };
}

async function foreseen(bytes, asked) {
  const table = await readFile(bytes, {}, STANDARD_LIMITS);
  const problem = prepare(specSchema.parse(asked), table, STANDARD_LIMITS);
  return { ...problem.outline, spec: problem.spec, warned: foreseenIn(problem, table).map(({ code }) => code) };
}

function inBrief({ model: { type, response, prior, intercept, standardize, missing, predictors, ...rest }, format }) {
  const text = JSON.stringify({ ...rest, ...format }, (_, value) => (value?.length === 0 ? undefined : value));
  return text.replaceAll('"', "");
}

async function judge(label, bytes) {
  const asked = { model: { type: "regression", response: label.response }, advice: "follow" };
  try {
    const outcome = await (values.quick ? foreseen : fitted)(bytes, asked);
    const { spec, warned, isUnconverged } = outcome;
    const { needs, wishes } = lacking(label, outcome);
    const verdict =
      needs.length > 0 ? (warned.length > 0 ? "warned" : "silent") : wishes.length > 0 ? "simpler" : "right";
    return { verdict, isUnconverged, account: `lacks [${[...needs, ...wishes]}] warned [${warned}] ${inBrief(spec)}` };
  } catch (error) {
    if (!error.status) throw error;
    return { verdict: "refused", account: error.message };
  }
}

const labels = readLabels(positionals[0]).filter(({ name }) => new RegExp(values.only).test(name));
const folder = values.folder ?? mkdtempSync(join(tmpdir(), "tempera-tables-"));
const pathOf = (name) => join(folder, `${name}.csv`);
const tally = { right: 0, simpler: 0, warned: 0, refused: 0, silent: 0, unconverged: 0, "not installed": 0 };
try {
  const absent = labels.map(({ name }) => name).filter((name) => !existsSync(pathOf(name)));
  if (absent.length > 0) execFileSync("Rscript", [join(import.meta.dirname, "dump.R"), folder, ...absent]);
  for (const label of labels) {
    if (!existsSync(pathOf(label.name))) {
      tally["not installed"]++;
      continue;
    }
    const before = process.cpuUsage();
    const { verdict, isUnconverged = false, account } = await judge(label, readFileSync(pathOf(label.name)));
    const { user, system } = process.cpuUsage(before);
    tally[verdict]++;
    tally.unconverged += isUnconverged;
    console.log(
      label.name,
      verdict,
      `${((user + system) / 1e6).toFixed(1)} s${isUnconverged ? " UNCONVERGED" : ""}`,
      account,
    );
  }
} finally {
  if (!values.folder) rmSync(folder, { recursive: true });
}
console.log(tally);
