// Wide and tall logistic tables, beside cv.glmnet on each. ROWS is a pattern for the rows, SEEDS the number of wide tables in
// one, FIRST the first table's seed, and LIMIT the standard seconds that each may take.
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
const FIRST = Number(process.env.FIRST ?? 0);
const PRIORS = { "default prior": {}, "a = 1": { prior: { inclusion: { type: "beta-binomial", a: 1 } } } };
const WIDE = [
  { label: "500 × 5,000, effects of ±0.6", rows: 500, width: 5000, effects: alternating(0.6), hasPeer: true },
  { label: "500 × 10,000, fading effects", rows: 500, width: 10_000, effects: FADING },
];
const SHAPES = [
  ...WIDE.flatMap((shape) =>
    Object.entries(PRIORS).map(([name, keys]) => ({ ...shape, label: `${shape.label}, ${name}`, keys, tables: SEEDS })),
  ),
  { label: "500,000 × 30, fading effects", rows: 500_000, width: 30, effects: FADING, tables: Math.min(3, SEEDS) },
];

function secondsOfGlmnet({ y, ...x }) {
  const folder = mkdtempSync(join(tmpdir(), "tempera-bench-"));
  try {
    writeFileSync(
      join(folder, "x"),
      Buffer.concat(Object.values(x).map((column) => Buffer.from(Float64Array.from(column).buffer))),
    );
    const before = slowness();
    return runR("peers.R", { method: "glmnet", x: join(folder, "x"), y }) / ((before + slowness()) / 2);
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
  const [rows, pattern, hasGlmnet] = [[], new RegExp(process.env.ROWS ?? ""), hasPackage("glmnet")];
  const show = (seconds) => (seconds < Infinity ? rounded(seconds, 2) : "not converged");
  for (const { label, keys, hasPeer, tables, ...shape } of SHAPES.filter(({ label }) => pattern.test(label))) {
    const runs = [];
    for (const i of range(tables)) {
      const { columns, model } = generated({ ...shape, family: "logistic", seed: FIRST + i });
      const run = await measure({ columns, model: { ...model, ...keys } });
      runs.push({ ...run, ofPeer: hasPeer && hasGlmnet ? secondsOfGlmnet(columns) : undefined });
      console.error(`${label}, table ${FIRST + i}: ${JSON.stringify(runs[i])}`);
    }
    const count = (holds) => `${runs.filter(holds).length} of ${tables}`;
    const ofPeer = median(runs.map((run) => run.ofPeer));
    rows.push([
      label,
      show(median(runs.map((run) => run.seconds))),
      count((run) => run.seconds <= LIMIT),
      ...(ofPeer ? [show(ofPeer), count((run) => run.seconds <= run.ofPeer)] : [hasPeer ? "needs glmnet" : "", ""]),
      runs.map((run) => `${show(run.seconds)} (${(100 * run.largeShare).toFixed(1)}%)`).join(", "),
    ]);
  }
  const each = `Each table, with the share of its draws that have ${LARGE_MODEL} variables or more`;
  return table(["Table", "Median standard seconds", `Within ${LIMIT}`, "cv.glmnet's", "Within that", each], rows);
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
