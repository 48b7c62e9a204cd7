// How the CPU time of a default run grows with the columns and with the rows.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fit } from "#src/index.js";
import { Random } from "#src/math/random.js";
import { inverseLogit } from "#src/math/special.js";
import { range } from "#src/math/statistics.js";
import { rounded, table } from "../reproduce/markdown.js";

/** In wide logistic data, fading effects leave much of the posterior on large models that fit the noise. */
const EFFECTS = {
  clear: [1, -1, 1, -1, 1, -1, 1, -1, 1, -1],
  fading: [1, -1, 0.7, -0.7, 0.5, -0.5, 0.3, -0.3, 0.1, -0.1],
};
const MOST_SECONDS = 40;
const NEIGHBOUR_CORRELATION = 0.5;
const SEEDS = [1, 2, 3];

/** Each column is correlated with the one before, and ten evenly spaced ones matter. */
export function sparseColumns(family, effects, rows, width) {
  const random = new Random("scaling", family, rows, width);
  const columns = {};
  const eta = new Float64Array(rows);
  let column = range(rows).map(() => random.normal());
  for (let j = 0; j < width; j++) {
    const fresh = Math.sqrt(1 - NEIGHBOUR_CORRELATION ** 2);
    column = column.map((before) => NEIGHBOUR_CORRELATION * before + fresh * random.normal());
    columns[`x${j + 1}`] = column;
    const effect = EFFECTS[effects][(10 * j) / width] ?? 0;
    for (let i = 0; i < rows; i++) eta[i] += effect * column[i];
  }
  const draw = (value) =>
    family === "gaussian" ? value + random.normal() : Number(random.uniform() < inverseLogit(value));
  return { columns: { ...columns, y: [...eta].map(draw) } };
}

/** The median over seeds, or infinity once a run has not converged. */
async function costOf(data) {
  const seconds = [];
  for (const seed of SEEDS) {
    const spec = { model: { type: "regression", response: "y" }, run: { seed, maxSeconds: MOST_SECONDS } };
    const { cpuSeconds, diagnostics } = await fit(data, spec);
    if (!diagnostics.converged) return Infinity;
    seconds.push(cpuSeconds);
  }
  return seconds.sort((a, b) => a - b)[SEEDS.length >> 1];
}

const show = (seconds) => (seconds < Infinity ? `${rounded(seconds, 2)} s` : `over ${MOST_SECONDS} s`);

const WIDER = ["500 × 1,000 to 500 × 10,000", [500, 1000], [500, 10_000]];
const TALLER = ["10,000 × 30 to 100,000 × 30", [10_000, 30], [100_000, 30]];
const PAIRS = [
  ["gaussian", "fading", WIDER],
  ["logistic", "clear", WIDER],
  ["logistic", "fading", WIDER],
  ["gaussian", "fading", TALLER],
  ["logistic", "fading", TALLER],
];

export async function scaling() {
  const rows = [];
  for (const [family, effects, [label, small, large]] of PAIRS) {
    const cost = (size) => costOf(sparseColumns(family, effects, ...size));
    const [before, after] = [await cost(small), await cost(large)];
    const ratio = after + before < Infinity ? `${rounded(after / before, 2)} ×` : "";
    rows.push([`${label}, ${family}, ${effects} effects`, show(before), show(after), ratio]);
  }
  return table(["Rows × columns", "Smaller", "Larger", "Ratio"], rows);
}

export async function colon(folder) {
  const path = join(folder, "colon.csv");
  if (!existsSync(path)) return "Skipped: this needs colon.csv.";
  return `The colon data (62 × 2,000, logistic) converge in ${show(await costOf(readFileSync(path)))}.`;
}
