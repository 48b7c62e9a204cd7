// One reading or one fit in a new process, as a user's first would be. It prints the CPU seconds of all its threads.
// Usage: node cold.js read|fit|arrays|again FILE, where `again` times the second of two fits of arrays.
import { readFileSync } from "node:fs";
import { readFile } from "#src/data/read/read-table.js";
import { numbersOf } from "#src/data/values.js";
import { fit } from "#src/index.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";

const [work, path] = process.argv.slice(2);
const spec = { model: { type: "regression", response: "y" }, run: { seed: 1 } };
const read = () => readFile(readFileSync(path), {}, STANDARD_LIMITS);
const listsOf = ({ columns }) =>
  Object.fromEntries(columns.map((column) => [column.name, Array.from(numbersOf(column))]));
const columns = ["arrays", "again"].includes(work) ? listsOf(await read()) : undefined;

/** Parquet is read by a child process. */
function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  const fields = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1).split(" ");
  return (user + system) / 1e6 + (Number(fields[13]) + Number(fields[14])) / 100;
}

if (work === "again") await fit({ columns }, { ...spec, run: { seed: 2 } });
globalThis.gc();
const before = cpuSeconds();
const outcome = work === "read" ? await read() : await fit(columns ? { columns } : readFileSync(path), spec);
process.once("beforeExit", () => {
  console.log(JSON.stringify({ seconds: cpuSeconds() - before, converged: outcome.diagnostics?.converged }));
});
