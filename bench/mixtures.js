// Effective samples of a mixture's slowest component mean per CPU second: tempered, the thesis's algorithm and JAGS.
//   node bench/mixtures.js [folder that holds galaxy_rg.csv]
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readFile } from "#src/data/read/read-table.js";
import { firstPlan, mainSlotsOf, prepare, Session, threadCpuSeconds } from "#src/engine/engine.js";
import { sampleOf } from "#src/engine/run/sample.js";
import { mixingOf } from "#src/math/autocorrelation.js";
import { kernels } from "#src/math/kernels/kernels.js";
import { memory } from "#src/math/kernels/memory.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { FIRST_PARAMETER } from "#src/models/observation.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { table as markdownTable, rounded } from "./reproduce/markdown.js";
import { sixNormals } from "./six-normals.js";

const CHAINS = 4;
const RUNS = {
  tempered: { iterations: 25_000, thin: 1 },
  "adaptive-pt": { warmup: 50_000, iterations: 150_000, thin: 5 },
  jags: { warmup: 500, iterations: 25_000 },
};
const SCALAR_ITERATIONS = 10_000;
const GALAXY_PRIOR = { mean: { mean: 20, sd: 10 }, variance: { shape: 11, rate: 10 }, concentration: 1 };

/** The SIMD kernel's job as a plain loop, with one exponential a term and one logarithm a row. */
function scalarLogLikelihood(heap, yAddress, rows, termsAddress, components) {
  const [firstRow, firstTerm] = [yAddress / 8, termsAddress / 8];
  let total = 0;
  for (let row = firstRow; row < firstRow + rows; row++) {
    let density = 0;
    for (let at = firstTerm; at < firstTerm + 3 * components; at += 3) {
      const gap = heap[row] - heap[at];
      density += Math.exp(heap[at + 2] + heap[at + 1] * gap * gap);
    }
    total += Math.log(density);
  }
  return total;
}

function onScalarLikelihood(work) {
  const simd = kernels.mixtureLogLikelihood;
  kernels.mixtureLogLikelihood = scalarLogLikelihood.bind(undefined, new Float64Array(memory.buffer));
  try {
    return work();
  } finally {
    kernels.mixtureLogLikelihood = simd;
  }
}

/** Gives `means[k][chain]`, the draws of each component's mean, and the CPU seconds that they took after warm-up. */
function runTempera({ table, model }, type) {
  const spec = specSchema.parse({ model, sampler: { type }, run: { seed: 1, chains: CHAINS, ...RUNS[type] } });
  const problem = prepare(spec, table, STANDARD_LIMITS);
  const session = new Session(problem, table);
  const advance = (iterations, from = {}) => {
    const start = threadCpuSeconds();
    const run = (task) => [task.slot, session.run({ ...task, iterations }, from[task.slot], () => false).checkpoint];
    const checkpoints = Object.fromEntries(firstPlan(problem.spec).tasks.map(run));
    return { checkpoints, seconds: threadCpuSeconds() - start };
  };
  const { iterations } = RUNS[type];
  const warm = advance(0).checkpoints;
  const { checkpoints, seconds } = advance(iterations, warm);
  const scalar = type === "adaptive-pt" && onScalarLikelihood(() => advance(SCALAR_ITERATIONS, warm));
  session.release();

  const { draws } = sampleOf(checkpoints, mainSlotsOf(problem.spec));
  const length = draws.count / CHAINS;
  const byChain = (column) => range(CHAINS).map((chain) => column.subarray(chain * length, (chain + 1) * length));
  const means = range(model.components).map((k) => byChain(draws.column(FIRST_PARAMETER + k)));
  return { means, seconds, scalarSeconds: scalar && (scalar.seconds * iterations) / SCALAR_ITERATIONS };
}

function jagsFiles({ table, model }) {
  const { components, prior } = model;
  const y = table.columns.find(({ name }) => name === model.response).values;
  const random = new Random("jags");
  const vector = (values) => `c(${[...values].join(", ")})`;
  const start = (chain) => `mu <- ${vector(range(components).map(() => y[random.below(y.length)]))}
".RNG.name" <- "base::Mersenne-Twister"
".RNG.seed" <- ${chain + 1}`;
  return {
    "model.bug": `model {
  for (i in 1:${y.length}) { z[i] ~ dcat(w); y[i] ~ dnorm(mu[z[i]], tau[z[i]]) }
  for (k in 1:${components}) {
    mu[k] ~ dnorm(${prior.mean.mean}, ${prior.mean.sd ** -2})
    tau[k] ~ dgamma(${prior.variance.shape}, ${prior.variance.rate})
  }
  w ~ ddirch(alpha)
}`,
    "data.R": `y <- ${vector(y)}\nalpha <- ${vector(range(components).map(() => prior.concentration))}`,
    ...Object.fromEntries(range(CHAINS).map((chain) => [`start${chain}.R`, start(chain)])),
    "run.cmd": [
      "model in model.bug",
      "data in data.R",
      `compile, nchains(${CHAINS})`,
      ...range(CHAINS).map((chain) => `parameters in start${chain}.R, chain(${chain + 1})`),
      "initialize",
      `update ${RUNS.jags.warmup}`,
      "monitor mu",
      `update ${RUNS.jags.iterations}`,
      "coda mu",
    ].join("\n"),
  };
}

/** As `runTempera`, or undefined where JAGS is not installed. */
function runJags(problem) {
  if (spawnSync("sh", ["-c", "command -v jags"]).status !== 0) return undefined;
  const cwd = mkdtempSync(join(tmpdir(), "tempera-jags-"));
  try {
    for (const [name, text] of Object.entries(jagsFiles(problem))) writeFileSync(join(cwd, name), `${text}\n`);
    const { status, stdout, stderr } = spawnSync("sh", ["-c", "jags run.cmd && times"], { cwd, encoding: "utf8" });
    if (status !== 0) throw new Error(`JAGS failed: ${stdout}${stderr}`);
    const ofChildren = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
    const seconds = ofChildren.reduce((total, [, minutes, rest]) => total + 60 * minutes + Number(rest), 0);
    const chains = range(CHAINS).map((chain) => {
      const lines = readFileSync(join(cwd, `CODAchain${chain + 1}.txt`), "utf8")
        .trim()
        .split("\n");
      return Float64Array.from(lines, (line) => Number(line.trim().split(/\s+/)[1]));
    });
    const { iterations } = RUNS.jags;
    const ofComponent = (k) => chains.map((values) => values.subarray(k * iterations, (k + 1) * iterations));
    return { means: range(problem.model.components).map(ofComponent), seconds };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** Chains that disagree have correlations at every lag, so the draws are thinned as far as loses nothing. */
function effectiveSize(chains) {
  for (let stride = 16; ; stride /= 2) {
    const thinned = chains.map((values) => values.filter((_, i) => i % stride === 0));
    const { ess } = mixingOf(thinned);
    if (stride === 1 || ess < (CHAINS * thinned[0].length) / 10) return ess;
  }
}

function inOrder(means) {
  const ordered = means.map((chains) => chains.map((values) => values.slice()));
  for (const chain of range(CHAINS)) {
    for (const draw of range(means[0][chain].length)) {
      const sorted = means.map((chains) => chains[chain][draw]).sort((a, b) => a - b);
      for (const [rank, value] of sorted.entries()) ordered[rank][chain][draw] = value;
    }
  }
  return ordered;
}

function compare(name, problem) {
  const slowest = (means) => Math.min(...means.map(effectiveSize));
  const measure = (run) => run && { ...run, ess: slowest(run.means), orderedEss: slowest(inOrder(run.means)) };
  const thesis = measure(runTempera(problem, "adaptive-pt"));
  const runs = [
    ["`tempered`", measure(runTempera(problem, "auto"))],
    ["`adaptive-pt`", thesis],
    ["`adaptive-pt`, scalar likelihood", { ...thesis, seconds: thesis.scalarSeconds }],
    ["JAGS", measure(runJags(problem))],
  ];
  const baseline = thesis.ess / thesis.scalarSeconds;
  return runs.map(([method, run]) => {
    if (!run) return [`${name}: ${method} is not installed`, "", "", "", "", ""];
    const { ess, orderedEss, seconds } = run;
    const figures = [seconds, ess, ess / seconds, ess / seconds / baseline, orderedEss / seconds];
    return [`${name}: ${method}`, ...figures.map((figure) => rounded(figure))];
  });
}

/** Resolves to Markdown. Without a `folder` that holds galaxy_rg.csv, the galaxies are left out. */
async function mixtures(folder) {
  const file = folder && join(folder, "galaxy_rg.csv");
  const rows = [];
  if (file && existsSync(file)) {
    const table = await readFile(readFileSync(file), {}, STANDARD_LIMITS);
    const model = { type: "normal-mixture", response: table.columns[0].name, components: 4, prior: GALAXY_PRIOR };
    rows.push(...compare("Galaxies", { table, model }));
  }
  const missing = rows.length > 0 ? "" : " The galaxies were left out: give a folder that holds `galaxy_rg.csv`.";
  rows.push(...compare("Six normals", sixNormals()));
  const header = ["Data and method", "CPU s", "ESS", "ESS per CPU s", "Against scalar", "Ordered ESS per CPU s"];
  return `${markdownTable(header, rows)}

ESS is that of the slowest component mean over ${CHAINS} chains. As labelled, it counts crossings between modes, and an ESS of about ${CHAINS} or less means that there were none. The last column first sorts each draw's means, which needs no crossing. Tempera's warm-up is not timed. The scalar row has the ESS of the row above, with the time per iteration of ${rounded(SCALAR_ITERATIONS)} iterations of the same chains on a plain JavaScript likelihood.${missing}`;
}

console.log(await mixtures(process.argv[2]));
