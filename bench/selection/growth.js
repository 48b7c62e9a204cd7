// `auto` beside BMS on the growth data of Fernández, Ley and Steel (2001). BMS keeps no chain, so for both the error of a
// run is the spread of many independent ones.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readFile } from "#src/data/read/read-table.js";
import { fit } from "#src/index.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { rounded, table } from "../reproduce/markdown.js";
import { hasPackage, runR } from "./peers.js";
import { inclusionsOf, speedOf } from "./speed.js";

const RUNS = 30;
const ITERATIONS = { auto: 30_000, bms: 60_000 };
const withPrior = (prior) => ({ type: "regression", response: "y", prior });
const UNIFORM = withPrior({ coefficient: { type: "g" }, inclusion: { type: "bernoulli", probability: 0.5 } });
/** BMS's own defaults. */
const RANDOM = withPrior({ coefficient: { type: "g" }, inclusion: { type: "beta-binomial", a: 1, b: 1 } });

function speedOfRuns(runs, reference) {
  const found = reference.map((_, j) => {
    const estimates = runs.map(({ inclusions }) => inclusions[j]);
    return { probability: mean(estimates), mcse: Math.sqrt(variance(estimates) / runs.length) };
  });
  return speedOf(found, reference, sum(runs.map(({ seconds }) => seconds)));
}

async function speedOfAuto(bytes, model, reference) {
  const runs = [];
  for (const seed of range(RUNS)) {
    const result = await fit(bytes, { model, run: { seed: seed + 1, chains: 1, iterations: ITERATIONS.auto } });
    runs.push({ inclusions: inclusionsOf(result).map(({ probability }) => probability), seconds: result.cpuSeconds });
  }
  return speedOfRuns(runs, inclusionsOf(reference));
}

async function speedOfBms(bytes, mprior, reference) {
  const read = await readFile(bytes, {}, STANDARD_LIMITS);
  const names = ["y", ...reference.variables.map(({ name }) => name)];
  const columns = Object.fromEntries(
    names.map((name) => [name, [...read.columns.find((each) => each.name === name).values]]),
  );
  const job = { mprior, columns, runs: RUNS, warmup: ITERATIONS.bms / 30, iterations: ITERATIONS.bms };
  return speedOfRuns(runR("bms.R", job), inclusionsOf(reference));
}

/** `mprior` is BMS's name for the model's prior. */
async function speedsUnder(bytes, model, mprior) {
  const reference = await fit(bytes, { model, run: { seed: 0, targetEss: 30_000 } });
  return {
    ours: await speedOfAuto(bytes, model, reference),
    theirs: await speedOfBms(bytes, mprior, reference),
  };
}

export async function growth(folder) {
  const path = join(folder, "datafls.csv");
  if (!existsSync(path) || !hasPackage("BMS")) return "Skipped: this needs datafls.csv, and R with BMS and jsonlite.";
  const bytes = readFileSync(path);
  const uniform = await speedsUnder(bytes, UNIFORM, "uniform");
  const random = await speedsUnder(bytes, RANDOM, "random");
  const shown = [
    ["g-prior, uniform on models", uniform.ours, uniform.theirs],
    ["g-prior, uniform on sizes", random.ours, random.theirs],
  ].map(([priors, ours, theirs]) => [
    priors,
    ...[ours, theirs].map((speed) => (speed ? rounded(speed, 2) : "not converged")),
    ours && theirs ? `${rounded(ours / theirs, 2)} ×` : "",
  ]);
  return table(["Priors", "`auto`", "BMS", "Ratio"], shown);
}
