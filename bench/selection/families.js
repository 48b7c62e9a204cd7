// Each family's speed beside logistic's, and the coverage of its predictive intervals.
import { onThisThread } from "#src/engine/fit.js";
import { predict } from "#src/engine/result/products.js";
import { runRounds } from "#src/engine/run/rounds.js";
import { mean, range } from "#src/math/statistics.js";
import { familyName } from "#src/spec/model.js";
import { tableOf } from "../../test/support/tables.js";
import { rounded, table } from "../reproduce/markdown.js";
import { alternating, generated, median, timed } from "./generated.js";

const [ROWS, NEW_ROWS] = [1000, 2000];

/** Of the slowest quantity that the stop rule watches. */
async function speedOf(family) {
  const speeds = [];
  for (const seed of [1, 2, 3]) {
    const problem = generated({ family, rows: ROWS, width: 100, effects: alternating(0.5), seed });
    const { diagnostics, seconds } = await timed(problem, { targetEss: 2000 });
    speeds.push(diagnostics.minEss / seconds);
  }
  return median(speeds);
}

async function coverageOf(family) {
  const { columns, model } = generated({ family, rows: ROWS + NEW_ROWS, width: 100, effects: alternating(0.5) });
  const part = (from, to) =>
    Object.fromEntries(Object.entries(columns).map(([name, cells]) => [name, cells.slice(from, to)]));
  const { problem, checkpoints } = await runRounds(
    { columns: part(0, ROWS) },
    { model, run: { seed: 1 } },
    {},
    onThisThread,
  );
  const intervals = predict(problem, checkpoints, tableOf(part(ROWS))).map((row) => row.predictiveInterval);
  const covers = (i) => Number(intervals[i][0] <= columns.y[ROWS + i] && columns.y[ROWS + i] <= intervals[i][1]);
  return intervals[0] ? mean(range(NEW_ROWS).map(covers)).toFixed(3) : "";
}

export async function families() {
  await speedOf("logistic");
  const rows = [];
  for (const family of familyName.options) rows.push([family, await speedOf(family), await coverageOf(family)]);
  const [, ofLogistic] = rows.find(([family]) => family === "logistic");
  const shown = rows.map(([family, speed, coverage]) => [
    `\`${family}\``,
    rounded(speed, 2),
    rounded(speed / ofLogistic, 2),
    coverage,
  ]);
  return table(["Family", "Effective samples a standard second", "Over logistic's", "Coverage"], shown);
}
