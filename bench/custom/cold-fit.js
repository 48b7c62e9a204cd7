// Fits in a fresh process, so that all of a fit's work counts: every thread's, and the JavaScript engine's compiling.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { fit } from "#src/index.js";

const SCRIPT = fileURLToPath(import.meta.url);

/** The engine is taken to be warm, as a running service's is, once fits have taken this many CPU seconds. */
const WARMING_SECONDS = 2.5;

/** The `first` fit's result, and with `alsoWarm` that of a `warm` one with another seed. Each has its CPU `seconds`. */
export function fitInNewProcess(data, model, seed, alsoWarm = false) {
  const input = JSON.stringify({ data, model, seed, alsoWarm });
  return JSON.parse(execFileSync(process.execPath, [SCRIPT], { input, maxBuffer: 2 ** 28 }));
}

async function timedFit(data, model, seed) {
  const start = process.cpuUsage();
  const result = await fit(data, { model, run: { seed } });
  const { user, system } = process.cpuUsage(start);
  if (!result.diagnostics.converged) throw new Error(result.warnings[0].message);
  return { ...result, seconds: (user + system) / 1e6 };
}

if (process.argv[1] === SCRIPT) {
  const { data, model, seed, alsoWarm } = JSON.parse(readFileSync(0, "utf8"));
  const first = await timedFit(data, model, seed);
  for (let spent = first.seconds; alsoWarm && spent < WARMING_SECONDS; )
    spent += (await timedFit(data, model, seed)).seconds;
  console.log(JSON.stringify({ first, warm: alsoWarm && (await timedFit(data, model, 100 + seed)) }));
}
