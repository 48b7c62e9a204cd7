// Wide and tall tables with every default, beside susieR and glmnet. SEEDS sets how many tables of a logistic shape,
// and LIMIT the standard seconds that each may take.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fit } from "#src/index.js";
import { mean, range } from "#src/math/statistics.js";
import { rounded, table } from "../reproduce/markdown.js";
import { slowness } from "../slowness.js";
import { alternating, FADING, fitWithSizes, generated, median, timed } from "./generated.js";
import { hasPackage, runR } from "./peers.js";

const SEEDS = Number(process.env.SEEDS ?? 10);
const LIMIT = Number(process.env.LIMIT ?? 30);
const SHAPES = [
  {
    family: "logistic",
    rows: 500,
    width: 5000,
    effects: alternating(0.6),
    label: "±0.6",
    peer: "glmnet",
    tables: SEEDS,
    within: 6,
  },
  { family: "logistic", rows: 500, width: 10_000, effects: FADING, label: "fading", tables: SEEDS, within: 30 },
  {
    family: "gaussian",
    rows: 1000,
    width: 20_000,
    effects: alternating(0.3),
    inBlocks: true,
    label: "blocks",
    tables: 3,
    peer: "susieR",
    within: 30,
  },
  { family: "logistic", rows: 500_000, width: 30, effects: FADING, label: "fading", tables: 3, within: 15 },
];

function peerSeconds(method, { y, ...x }) {
  if (!hasPackage(method)) return `needs ${method}`;
  const folder = mkdtempSync(join(tmpdir(), "tempera-bench-"));
  try {
    writeFileSync(
      join(folder, "x"),
      Buffer.concat(Object.values(x).map((column) => Buffer.from(Float64Array.from(column).buffer))),
    );
    return `${method} ${rounded(runR("peers.R", { method, x: join(folder, "x"), y }) / slowness(), 2)}`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The share of the posterior on models of this size or more, which in these tables can only fit the noise. */
const LARGE_MODEL = 45;

async function measure(data) {
  const { diagnostics, seconds, sizes } = await timed(data, { maxSeconds: LIMIT * slowness() }, fitWithSizes);
  return {
    seconds: diagnostics.converged ? seconds : Infinity,
    largeShare: mean(sizes.map((size) => Number(size >= LARGE_MODEL))),
  };
}

export async function shapes() {
  const rows = [];
  const show = (seconds) => (seconds < Infinity ? rounded(seconds, 2) : "not converged");
  for (const { label, peer, tables = 1, within, ...shape } of SHAPES) {
    const runs = [];
    for (const seed of range(tables)) runs.push(await measure(generated({ ...shape, seed })));
    const seconds = runs.map((run) => run.seconds);
    rows.push([
      `${shape.family}, ${shape.rows} × ${shape.width}, ${label}`,
      show(median(seconds)),
      `${seconds.filter((each) => each <= within).length} of ${tables} in ${within} s`,
      peer ? peerSeconds(peer, generated({ ...shape, seed: 0 }).columns) : "",
      runs.map((run) => `${show(run.seconds)} (${(100 * run.largeShare).toFixed(1)}%)`).join(", "),
    ]);
  }
  const each = `Each table, with the share of its draws that have ${LARGE_MODEL} variables or more`;
  return table(["Table", "Median standard seconds", "Converged", "Peer's standard seconds", each], rows);
}

export async function colon(folder) {
  const path = join(folder, "colon.csv");
  if (!existsSync(path)) return "Skipped: this needs colon.csv.";
  const { cpuSeconds } = await fit(readFileSync(path), {
    model: { type: "regression", response: "y" },
    run: { seed: 1 },
  });
  return `The colon data (62 × 2,000, logistic) take ${rounded(cpuSeconds / slowness(), 2)} standard seconds.`;
}
