// Each sampler, and JAGS, on the two logistic posteriors of the 2015 paper. ROWS is a pattern for the rows, and LIMIT
// the seconds that each of Tempera's samplers gets.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fit } from "#src/index.js";
import { mixingOf } from "#src/math/autocorrelation.js";
import { mean } from "#src/math/statistics.js";
import { inline, readArrhythmia, SYNTHETIC_ROWS, synthetic } from "../reproduce/data.js";
import { rounded, table } from "../reproduce/markdown.js";
import { hasPackage, runR } from "./peers.js";
import { inclusionsOf, speedOf } from "./speed.js";

const ROWS = ["auto", "adaptive-ims", "gvs", "kuo-mallick", "rjmcmc", "JAGS", "auto, default priors"].filter((name) =>
  new RegExp(process.env.ROWS ?? "").test(name),
);
const SECONDS = { tempera: Number(process.env.LIMIT ?? 20), jags: 90 };

function sample(data, type, seed) {
  const run = { seed, targetEss: 1e9, maxSeconds: SECONDS.tempera };
  return fit(inline(data), { model: data.model, sampler: { type }, run });
}

/** JAGS is given the ideal pseudo-priors and a good start, free of charge. */
function speedOfJags({ x, y, model }, reference) {
  const inclusions = inclusionsOf(reference).map(({ probability }) => probability);
  const means = reference.parameters.map((beta, j) => beta.mean / inclusions[j]);
  const variances = reference.parameters.map(
    (beta, j) => (beta.sd ** 2 + beta.mean ** 2) / inclusions[j] - means[j] ** 2,
  );
  const data = { x: x.map((column) => [...column]), y: [...y], sd: model.prior.coefficient.sd };
  const { draws, seconds } = runR("jags.R", { ...data, inclusions, means, variances, seconds: SECONDS.jags });
  const found = draws.map((series) => {
    const half = series.length >> 1;
    const { ess, variance } = mixingOf(
      [series.slice(0, half), series.slice(-half)].map((part) => Float64Array.from(part)),
    );
    return { probability: mean(series), mcse: Math.sqrt(variance / ess) };
  });
  return speedOf(found, inclusionsOf(reference), seconds);
}

async function speedOfSampler(data, type, reference) {
  const result = await sample(data, type, 1);
  return speedOf(inclusionsOf(result), inclusionsOf(reference ?? (await sample(data, "auto", 0))), result.cpuSeconds);
}

async function speedsOn(data) {
  const show = (speed) => (speed ? rounded(speed, 2) : "not converged");
  const [reference, speeds] = [await sample(data, "auto", 0), []];
  for (const name of ROWS) {
    if (name === "JAGS") speeds.push(hasPackage("rjags") ? show(speedOfJags(data, reference)) : "skipped: no rjags");
    else if (!name.endsWith("default priors")) speeds.push(show(await speedOfSampler(data, name, reference)));
    else speeds.push(show(await speedOfSampler({ ...data, model: { type: "regression", response: "y" } }, "auto")));
  }
  return speeds;
}

export async function samplers(folder) {
  const path = join(folder, "arrhythmia.data");
  const onSynthetic = await speedsOn(synthetic("logistic", SYNTHETIC_ROWS.logistic, "bench"));
  const onArrhythmia = existsSync(path) ? await speedsOn(await readArrhythmia(path)) : [];
  const rows = ROWS.map((name, i) => [name, onSynthetic[i], onArrhythmia[i] ?? "skipped: no file"]);
  return table(["Sampler", "Synthetic, 1,000 × 100", "Arrhythmia, 452 × 257"], rows);
}
