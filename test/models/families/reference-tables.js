// The generated tables on which the families are compared with R. Run it to write them for reference.R.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Random } from "#src/math/random.js";
import { generate } from "../../support/tables.js";

export function referenceTable(family) {
  const random = new Random("reference", family);
  const data = generate({ family, rows: 1500, slopes: [0.6, -0.3], correlation: 0.4, level: 0.3 });
  const table = {
    x1: data.x1.map((x) => 50 + 10 * x),
    x2: data.x2,
    g: data.y.map(() => "abc"[random.below(3)]),
    w: data.y.map(() => 1 + random.below(2)),
    y: data.y,
  };
  if (family !== "cox") return table;
  const limits = data.y.map(() => 3 * random.uniform());
  const y = data.y.map((time, i) => Math.ceil(40 * Math.min(time, limits[i])));
  return { ...table, y, event: data.y.map((time, i) => Number(time <= limits[i])) };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const families = ["probit", "negative-binomial", "ordinal", "multinomial", "cox", "gamma"];
  writeFileSync(
    process.argv[2],
    JSON.stringify(Object.fromEntries(families.map((name) => [name, referenceTable(name)]))),
  );
}
