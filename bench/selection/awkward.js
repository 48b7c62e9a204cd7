// Looks for a fit that is converged and wrong. TABLES and FIRST choose how many tables, and from which seed. KIND is a
// pattern for the kinds' names, or for that of their source.
import { fit } from "#src/index.js";
import { range } from "#src/math/statistics.js";
import { awkwardTable, KINDS } from "../../test/support/awkward-tables.js";
import { rounded, table } from "../reproduce/markdown.js";

const TABLES = Number(process.env.TABLES ?? 2000);
const FIRST = Number(process.env.FIRST ?? 0);
const CPU_SECONDS = 5;

function cpuSecondsSince(start) {
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

/** The limit is on CPU time, so that a busy machine gives the same counts. There is no result beyond it. */
async function fitInTime(columns, spec) {
  const [start, limit] = [process.cpuUsage(), new AbortController()];
  const watch = setInterval(() => cpuSecondsSince(start) > CPU_SECONDS && limit.abort(), 50);
  try {
    return await fit({ columns }, spec, { signal: limit.signal });
  } catch (error) {
    if (!limit.signal.aborted) throw error;
  } finally {
    clearInterval(watch);
  }
}

async function attempt(kind, seed) {
  const { columns, model, checked, faultsOf } = awkwardTable(kind, seed);
  const result = await fitInTime(columns, { model, run: { seed } });
  const isConverged = result?.diagnostics.converged ?? false;
  const faults = isConverged ? faultsOf(result) : [];
  if (!isConverged || faults.length > 0)
    console.error(`${kind}, ${seed}, ${model.family ?? model.type}: ${faults.join("; ") || "not converged"}`);
  const seconds = result?.cpuSeconds ?? CPU_SECONDS;
  return { kind, isChecked: checked > 0, isConverged, isWrong: faults.length > 0, seconds };
}

function rowOf(label, runs) {
  const counts = ["isChecked", "isConverged", "isWrong"].map((key) => runs.filter((run) => run[key]).length);
  const seconds = runs.map((run) => run.seconds).sort((a, b) => a - b);
  return [label, runs.length, ...counts, rounded(seconds[runs.length >> 1], 2)];
}

export async function awkward() {
  const pattern = new RegExp(process.env.KIND ?? "");
  const kinds = Object.entries(KINDS).flatMap(([source, own]) =>
    own.filter((kind) => pattern.test(`${source}: ${kind}`)),
  );
  const runs = [];
  for (const i of range(TABLES))
    runs.push(await attempt(kinds[i % kinds.length], FIRST + Math.floor(i / kinds.length)));
  const rows = kinds.slice(0, TABLES).map((kind) =>
    rowOf(
      kind,
      runs.filter((run) => run.kind === kind),
    ),
  );
  const head = [
    "Kind",
    "Tables",
    "Checked",
    `Converged in ${CPU_SECONDS} CPU s`,
    "Converged and wrong",
    "Median seconds",
  ];
  return table(head, [...rows, rowOf("All", runs)]);
}
