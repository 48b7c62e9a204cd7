// Looks for a fit that is converged and wrong. TABLES and FIRST choose how many tables, and from which seed. KIND is a
// pattern for the kinds' names, or for that of their source. PROCESSES share the tables, and begin none after STOP_AFTER seconds.
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { mean, range } from "#src/math/statistics.js";
import { KINDS } from "../../test/support/awkward-tables.js";
import { groupBy } from "../../test/support/plain-table.js";
import { rounded, table } from "../reproduce/markdown.js";

const TABLES = Number(process.env.TABLES ?? 2000);
const FIRST = Number(process.env.FIRST ?? 0);
const PROCESSES = Number(process.env.PROCESSES ?? availableParallelism());
const STOP_AFTER = Number(process.env.STOP_AFTER ?? Infinity);
const CPU_SECONDS = 5;
const COUNTS = {
  Checked: "isChecked",
  [`Converged in ${CPU_SECONDS} CPU s`]: "isConverged",
  "Converged and wrong": "isWrong",
  "Ended in an error": "isFailed",
};

/** Takes tasks from the front of the list, so that those which were run are its first ones. */
async function work(tasks, runs, end) {
  const child = fork(new URL("awkward-process.js", import.meta.url));
  while (tasks.length > 0 && performance.now() < end) {
    child.send(tasks.shift());
    runs.push(...(await once(child, "message")).slice(0, 1));
  }
  child.disconnect();
}

function rowOf(label, runs) {
  const counts = Object.values(COUNTS).map((key) => runs.filter((run) => run[key]).length);
  const times = ["seconds", "ofReference"].map((key) => rounded(mean(runs.map((run) => run[key])), 2));
  return [label, runs.length, ...counts, ...times];
}

export async function awkward() {
  const pattern = new RegExp(process.env.KIND ?? "");
  const kinds = Object.entries(KINDS).flatMap(([source, own]) =>
    own.filter((kind) => pattern.test(`${source}: ${kind}`)),
  );
  const tasks = range(TABLES).map((i) => ({
    kind: kinds[i % kinds.length],
    seed: FIRST + Math.floor(i / kinds.length),
    limit: CPU_SECONDS,
  }));
  const [runs, end] = [[], performance.now() + 1000 * STOP_AFTER];
  await Promise.all(range(PROCESSES).map(() => work(tasks, runs, end)));
  const rows = [...groupBy(runs, (run) => run.kind)].map(([kind, own]) => rowOf(kind, own));
  const head = ["Kind", "Tables", ...Object.keys(COUNTS), "Mean seconds of a fit", "Of its reference"];
  return table(head, [...rows, rowOf("All", runs)]);
}
