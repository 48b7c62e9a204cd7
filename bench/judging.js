// The CPU time that judging a regression adds to its job: the fit, the prior's sway and the groups.
// Usage: node bench/judging.js [FILE SPEC]...
import { readFileSync } from "node:fs";
import { readFile, readInline } from "#src/data/read/read-table.js";
import { onThisThread } from "#src/engine/fit.js";
import { drawsOf } from "#src/engine/result/products.js";
import { runRounds } from "#src/engine/run/rounds.js";
import { withArena } from "#src/math/kernels/arena.js";
import { range } from "#src/math/statistics.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { correlationsIn } from "#src/regression/summaries/correlations.js";
import { credibleSets } from "#src/regression/summaries/credible-sets.js";
import { describeFit } from "#src/regression/summaries/fit/fit-scores.js";
import { describeSensitivity } from "#src/regression/summaries/prior-sensitivity.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { extrasFor } from "../test/support/plain-families.js";
import { generate } from "../test/support/tables.js";

const REPEATS = 5;

function generated(family, rows, columns, more = {}) {
  const { data, model } = extrasFor(family, rows);
  const table = { ...generate({ family, rows, slopes: range(columns).map((j) => (j < 10 ? 0.3 : 0)) }), ...data };
  const name = [family, `${rows} × ${columns}`, more.prior?.coefficient.type].filter(Boolean).join(", ");
  return [name, { columns: table }, { model: { type: "regression", response: "y", ...model, ...more } }];
}

function milliseconds(work) {
  const times = range(REPEATS).map(() => {
    const start = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  return times.sort((a, b) => a - b)[REPEATS >> 1].toFixed(0);
}

const given = process.argv.slice(2);
const jobs = range(given.length / 2).map((i) => [
  given[2 * i],
  readFileSync(given[2 * i]),
  JSON.parse(given[2 * i + 1]),
]);
if (jobs.length === 0) {
  for (const family of ["gaussian", "logistic", "negative-binomial", "ordinal", "multinomial", "cox"]) {
    jobs.push(generated(family, 1000, 100));
  }
  jobs.push(
    generated("gaussian", 1000, 100, { prior: { coefficient: { type: "g" } } }),
    generated("gaussian", 50_000, 20),
  );
}

console.log("| Table | Job (ms) | `fit` | `priorSensitivity` | `groups` |\n|---|--:|--:|--:|--:|");
for (const [name, data, spec] of jobs) {
  const { problem, checkpoints, result } = await runRounds(data, { ...spec, run: { seed: 1 } }, {}, onThisThread);
  const table = await (data instanceof Uint8Array ? readFile : readInline)(data, {}, STANDARD_LIMITS);
  const times = withArena((arena) => {
    const [model, draws] = [new RegressionModel(problem.outline, table, arena), drawsOf(problem, checkpoints)];
    return [
      () => describeFit(model, draws),
      () => describeSensitivity(model, draws, result),
      () => credibleSets(problem.outline, draws, result.variables, correlationsIn(model)),
    ].map(milliseconds);
  });
  console.log(`| ${name} | ${(1000 * result.cpuSeconds).toFixed(0)} | ${times.join(" | ")} |`);
}
