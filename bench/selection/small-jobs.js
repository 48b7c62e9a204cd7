// The time of a small job through the library, once Node has compiled it. AGAINST names a built checkout of another version,
// which then takes turns with this one on the same tables and seeds.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { fit } from "#src/index.js";
import { range } from "#src/math/statistics.js";
import { generate } from "../../test/support/tables.js";
import { rounded, table } from "../reproduce/markdown.js";

const SEEDS = { unmeasured: 10, measured: 31 };
const FAMILIES = ["gaussian", "logistic", "poisson", "negative-binomial", "student-t", "ordinal", "cox"];
const SHAPES = [
  { rows: 30, slopes: [1, 0.4, 0] },
  { rows: 200, slopes: [0.8, 0.4, 0.2, 0.1, 0, 0, 0, 0] },
];

async function millisecondsOf(fits, columns, model) {
  const times = fits.map(() => []);
  for (const seed of range(SEEDS.unmeasured + SEEDS.measured)) {
    for (const [i, each] of fits.entries()) {
      const start = performance.now();
      await each({ columns }, { model, run: { seed } });
      if (seed >= SEEDS.unmeasured) times[i].push(performance.now() - start);
    }
  }
  return times.map((own) => own.sort((a, b) => a - b)[SEEDS.measured >> 1]);
}

export async function smallJobs() {
  const { AGAINST } = process.env;
  const other = AGAINST && (await import(pathToFileURL(resolve(AGAINST, "dist/src/index.js"))));
  const rows = [];
  for (const family of FAMILIES) {
    for (const shape of SHAPES) {
      const columns = generate({ family, correlation: 0.3, ...shape });
      if (family === "cox") columns.event = columns.y.map((_, row) => Number(row % 4 > 0));
      const model = { type: "regression", response: "y", family, ...(columns.event && { event: "event" }) };
      const [own, others] = await millisecondsOf(other ? [fit, other.fit] : [fit], columns, model);
      const beside = other ? [rounded(others), rounded(own / others, 3)] : [];
      rows.push([`\`${family}\``, `${shape.rows} × ${shape.slopes.length}`, rounded(own), ...beside]);
    }
  }
  return table(["Family", "Table", "Median ms", ...(other ? ["The other version's", "Ratio"] : [])], rows);
}
