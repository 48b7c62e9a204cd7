// Each family's speed beside logistic's, and the coverage of its predictive intervals. SEEDS sets how many tables a
// speed is the median of, and ROWS is a regular expression that chooses among the rows, such as 'zero|hurdle'.
import { onThisThread } from "#src/engine/fit.js";
import { predict } from "#src/engine/result/products.js";
import { runRounds } from "#src/engine/run/rounds.js";
import { mean, range } from "#src/math/statistics.js";
import { tableOf } from "../../test/support/tables.js";
import { rounded, table } from "../reproduce/markdown.js";
import { FAMILY_ROWS, problemOf } from "./family-rows.js";
import { median, timed } from "./generated.js";

const [ROWS, NEW_ROWS] = [1000, 2000];
const SEEDS = Number(process.env.SEEDS ?? 3);
const CHOSEN = new RegExp(process.env.ROWS ?? "");

/** Of the slowest quantity that the stop rule watches. */
async function speedOf(name) {
  const speeds = [];
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { diagnostics, seconds } = await timed(problemOf(name, ROWS, seed), { targetEss: 2000 });
    speeds.push(diagnostics.minEss / seconds);
  }
  return median(speeds);
}

async function coverageOf(name) {
  const { columns, model, truth } = problemOf(name, ROWS + NEW_ROWS, 1);
  const part = (from, to) =>
    Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, cells.slice(from, to)]));
  const { problem, checkpoints } = await runRounds(
    { columns: part(0, ROWS) },
    { model, run: { seed: 1 } },
    {},
    onThisThread,
  );
  const intervals = predict(problem, checkpoints, tableOf(part(ROWS))).map((row) => row.predictiveInterval);
  const covers = (i) => Number(intervals[i][0] <= truth[ROWS + i] && truth[ROWS + i] <= intervals[i][1]);
  return intervals[0] ? mean(range(NEW_ROWS).map(covers)).toFixed(3) : "";
}

export async function families() {
  await speedOf("logistic");
  const rows = [];
  for (const name of FAMILY_ROWS.filter((each) => each === "logistic" || CHOSEN.test(each)))
    rows.push([name, await speedOf(name), await coverageOf(name)]);
  const [, ofLogistic] = rows.find(([name]) => name === "logistic");
  const shown = rows.map(([name, speed, coverage]) => [
    name.replace(/^[\w-]+|(?<=, )[\w.]+/g, "`$&`"),
    rounded(speed, 2),
    rounded(speed / ofLogistic, 2),
    coverage,
  ]);
  return table(["Family", "Effective samples a standard second", "Over logistic's", "Coverage"], shown);
}
