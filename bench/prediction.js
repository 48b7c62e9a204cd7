// Fits one file with the defaults and scores the predictions of another.
// Usage: node bench/prediction.js TRAINING_FILE TEST_FILE RESPONSE
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { readFile } from "#src/data/read/read-table.js";
import { allRows } from "#src/data/rows.js";
import { predict } from "#src/engine/engine.js";
import { onThisThread } from "#src/engine/fit.js";
import { runRounds } from "#src/engine/run/rounds.js";
import { mean } from "#src/math/statistics.js";
import { outcomesOn } from "#src/regression/design/outcomes.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";

const [training, test, response] = process.argv.slice(2);
if (!response) throw new Error("Usage: node bench/prediction.js TRAINING_FILE TEST_FILE RESPONSE");

const spec = { model: { type: "regression", response }, run: { seed: 1 } };
const { problem, checkpoints } = await runRounds(readFileSync(training), spec, {}, onThisThread);
const table = await readFile(readFileSync(test), {}, STANDARD_LIMITS);
const { outline } = problem;
const { y } = outcomesOn(outline, table, allRows(table.rows));

const logLoss = (row, i) => -Math.log(y[i] === 1 ? row.mean : 1 - row.mean);
const isCovered = ({ predictiveInterval: [lower, upper] }, i) => Number(lower <= y[i] && y[i] <= upper);
const [measure, score] =
  outline.spec.family === "logistic" ? ["Log loss", logLoss] : ["Coverage of 95% predictive intervals", isCovered];
const figure = mean(predict(problem, checkpoints, table).map(score)).toFixed(3);
console.log("| Test file | Rows | Measure | Value |\n|---|---|---|---|");
console.log(`| \`${basename(test)}\` | ${table.rows} | ${measure} | ${figure} |`);
