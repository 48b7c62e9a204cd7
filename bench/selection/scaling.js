// How the CPU time of a default run grows with the columns and with the rows.
import { fit } from "#src/index.js";
import { Random } from "#src/math/random.js";
import { inverseLogit } from "#src/math/special.js";
import { quantileOfSorted, range } from "#src/math/statistics.js";
import { rounded, table } from "../reproduce/markdown.js";

const EFFECTS = [1, -1, 0.7, -0.7, 0.5, -0.5, 0.3, -0.3, 0.1, -0.1];
const NEIGHBOUR_CORRELATION = 0.5;
const SEEDS = [1, 2, 3];

/** Each column is correlated with the one before, and ten evenly spaced ones matter. */
export function sparseColumns(family, rows, width) {
  const random = new Random("scaling", family, rows, width);
  const columns = {};
  const eta = new Float64Array(rows);
  let column = range(rows).map(() => random.normal());
  for (let j = 0; j < width; j++) {
    const fresh = Math.sqrt(1 - NEIGHBOUR_CORRELATION ** 2);
    column = column.map((before) => NEIGHBOUR_CORRELATION * before + fresh * random.normal());
    columns[`x${j + 1}`] = column;
    const effect = EFFECTS[(j * EFFECTS.length) / width] ?? 0;
    for (let i = 0; i < rows; i++) eta[i] += effect * column[i];
  }
  const draw = (value) =>
    family === "gaussian" ? value + random.normal() : Number(random.uniform() < inverseLogit(value));
  return { columns: { ...columns, y: [...eta].map(draw) } };
}

/** The median over seeds. A run that does not converge has no cost to report. */
export async function costOf(data, model) {
  const seconds = [];
  for (const seed of SEEDS) {
    const { cpuSeconds, diagnostics } = await fit(data, { model, run: { seed } });
    if (!diagnostics.converged) throw new Error(`A run with seed ${seed} did not converge.`);
    seconds.push(cpuSeconds);
  }
  return quantileOfSorted(
    seconds.sort((a, b) => a - b),
    0.5,
  );
}

const PAIRS = [
  ["logistic", [500, 1000], [500, 10_000]],
  ["gaussian", [500, 1000], [500, 10_000]],
  ["logistic", [10_000, 30], [100_000, 30]],
  ["gaussian", [10_000, 30], [100_000, 30]],
];

export async function scaling() {
  const rows = [];
  const shape = (size) => size.map((count) => rounded(count)).join(" × ");
  for (const [family, small, large] of PAIRS) {
    const cost = (size) => costOf(sparseColumns(family, ...size), { type: "regression", response: "y", family });
    const [before, after] = [await cost(small), await cost(large)];
    const figures = [`${rounded(before, 2)} s`, `${rounded(after, 2)} s`, `${rounded(after / before, 2)} ×`];
    rows.push([`${family}, ${shape(small)} against ${shape(large)}`, ...figures]);
  }
  return table(["Rows × columns", "Smaller", "Larger", "Ratio"], rows);
}
