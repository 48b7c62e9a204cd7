// Compiles the programs in stan/ once, and runs them. CmdStan is found by $CMDSTAN, or beside `cmdstan_model` on the PATH.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { mixingOf } from "#src/math/autocorrelation.js";
import { mean, range, sum } from "#src/math/statistics.js";

const CACHE = process.env.STAN_CACHE ?? join(tmpdir(), "tempera-stan");

function findCmdStan() {
  const beside = process.env.PATH.split(delimiter).map((folder) => join(folder, "cmdstan"));
  const home = [process.env.CMDSTAN, ...beside].find((folder) => folder && existsSync(join(folder, "makefile")));
  if (!home) throw new Error("This needs CmdStan, as from conda-forge. Set CMDSTAN to its folder.");
  return home;
}

/** The path of the executable. Its name has the program's hash, so an edit compiles it again. */
export function compiled(program) {
  const source = readFileSync(new URL(`stan/${program}.stan`, import.meta.url));
  const hash = createHash("sha256").update(source).digest("hex").slice(0, 8);
  const executable = join(CACHE, `${program.replaceAll("-", "_")}_${hash}`);
  if (existsSync(executable)) return executable;
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(`${executable}.stan`, source);
  const home = findCmdStan();
  // conda-forge keeps its compiler in the folder above.
  const env = { ...process.env, PATH: `${dirname(home)}${delimiter}${process.env.PATH}` };
  execFileSync("make", ["-C", home, "PRECOMPILED_HEADERS=true", executable], { env, stdio: "pipe" });
  return executable;
}

/** Each column's draws, by Tempera's name for it. */
function drawsIn(file) {
  const lines = readFileSync(file, "utf8").split("\n");
  const [names, ...rows] = lines.filter((line) => line && !line.startsWith("#")).map((line) => line.split(","));
  const column = (j) => Float64Array.from(rows, (row) => Number(row[j]));
  return new Map(names.map((name, j) => [name.replace(/\.(\d+)$/, "[$1]"), column(j)]));
}

/** By the estimator that Tempera uses, on split chains. */
function summaryOf(name, chains) {
  const half = chains[0].length >> 1;
  const { ess, variance } = mixingOf(chains.flatMap((draws) => [draws.slice(0, half), draws.slice(-half)]));
  return { name, mean: mean(chains.map(mean)), ess, mcse: Math.sqrt(variance / ess) };
}

/** NUTS with its defaults. `seconds` is the CPU time of warm-up and sampling, and `chains` has each one's draws. */
export function runStan(program, data, { seed, chains = 4, iterations = 1000 }) {
  const executable = compiled(program);
  const folder = mkdtempSync(join(tmpdir(), "tempera-stan-run-"));
  try {
    writeFileSync(join(folder, "data.json"), JSON.stringify(data));
    const settings = `sample num_chains=${chains} num_warmup=${iterations} num_samples=${iterations} random seed=${seed}`;
    const script = `"$0" ${settings} data file=data.json output file=draws.csv refresh=0 >/dev/null 2>&1 && times`;
    const times = execFileSync("bash", ["-c", script, executable], { cwd: folder, encoding: "utf8" });
    const seconds = sum([...times.split("\n")[1].matchAll(/(\d+)m([\d.]+)s/g)].map(([, m, s]) => 60 * m + Number(s)));
    const each = range(chains).map((k) => drawsIn(join(folder, chains > 1 ? `draws_${k + 1}.csv` : "draws.csv")));
    const of = (name) => each.map((draws) => draws.get(name));
    const names = [...each[0].keys()].filter((name) => !name.endsWith("__"));
    const parameters = names.map((name) => summaryOf(name, of(name)));
    return { seconds, parameters, divergences: sum(of("divergent__").map(sum)), chains: each };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
