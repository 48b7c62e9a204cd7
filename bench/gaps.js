// The accuracy and speed of `missing: "model"`, as Markdown. Usage: node bench/gaps.js [coverage] [speed]
import { fit } from "tempera";
import { mean, range } from "#src/math/statistics.js";
import { confoundedTrial, withGaps } from "../test/support/gappy-tables.js";
import { generate } from "../test/support/tables.js";
import { rounded, table } from "./reproduce/markdown.js";
import { timed } from "./selection/generated.js";

const TRIALS = 200;
const percent = (flags) => `${(100 * mean(flags.map(Number))).toFixed(1)}%`;

/** How often the 95% interval of a forced treatment that does nothing covers zero. Nothing here depends on the machine. */
async function coverage() {
  const rows = [];
  for (const missing of ["model", "drop", "impute"]) {
    const intervals = { treated: [], severity: [] };
    for (const seed of range(TRIALS).map((i) => 101 + i)) {
      const model = { type: "regression", response: "y", alwaysInclude: ["treated"], missing };
      const run = { seed, chains: 2, warmup: 100, iterations: 400 };
      const { parameters } = await fit({ columns: confoundedTrial({ seed }) }, { model, run });
      for (const { name, interval } of parameters) intervals[name]?.push(interval);
    }
    const covers = (name, truth) => percent(intervals[name].map(([low, high]) => low < truth && high > truth));
    rows.push([`\`${missing}\``, covers("treated", 0), covers("severity", 2)]);
  }
  return table(["`missing`", "Covers the treatment's 0", "Covers the confounder's 2"], rows);
}

/** 1,000 × 50, where ten columns matter and all correlate at 0.3, with a tenth of the cells missing. */
async function speed() {
  const rows = [];
  for (const family of ["gaussian", "logistic"]) {
    const slopes = range(50).map((j) => (j < 10 ? (-1) ** j * (0.1 + 0.05 * j) : 0));
    const columns = withGaps(generate({ family, rows: 1000, slopes, correlation: 0.3 }), 0.1);
    const model = { type: "regression", response: "y", family, missing: "model" };
    const { seconds, diagnostics } = await timed({ columns, model });
    rows.push([family, diagnostics.iterations, diagnostics.converged ? rounded(seconds, 2) : "not converged"]);
  }
  return table(["1,000 × 50, a tenth missing", "Iterations", "Standard seconds"], rows);
}

const SECTIONS = { coverage, speed };
const asked = process.argv.slice(2);
if (asked.some((name) => !Object.hasOwn(SECTIONS, name))) {
  throw new Error(`The sections are ${Object.keys(SECTIONS).join(", ")}.`);
}
for (const name of asked.length > 0 ? asked : Object.keys(SECTIONS))
  console.log(`\n## ${name}\n\n${await SECTIONS[name]()}`);
