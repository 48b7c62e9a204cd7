// The regressions on which the baselines are compared with R. reference.R reads them from here.
import { generate } from "../../support/tables.js";

const slopes = [0.7, -0.5, 0.3, 0.15, 0, 0, 0, 0.1];

function withFactorAndOffset(family) {
  const data = generate({ family, rows: 150, slopes, correlation: 0.5, level: 0.3, seed: 2 });
  const { x2, x3, ...rest } = data;
  return { ...rest, kind: x2.map((x) => (x < -0.5 ? "a" : x < 0.5 ? "b" : "c")), known: x3.map((x) => 0.3 * x) };
}

/** x3 is the best single predictor, and of no use once the two of which it is a noisy sum are in. */
function withProxy(family) {
  const data = generate({ family, rows: 300, slopes: [0.8, 0.8, 0, 0], seed: 3 });
  return { ...data, x3: data.x3.map((noise, i) => data.x1[i] + data.x2[i] + 0.6 * noise) };
}

export const CASES = ["gaussian", "logistic", "poisson"].flatMap((family) => [
  { name: `${family}, plain`, model: { family }, data: generate({ family, rows: 120, slopes, correlation: 0.5 }) },
  {
    name: `${family}, with a factor, an offset and a forced variable`,
    model: { family, offset: "known", alwaysInclude: ["x5"] },
    data: withFactorAndOffset(family),
  },
  { name: `${family}, with a proxy that enters first`, model: { family }, data: withProxy(family) },
  {
    name: `${family}, with no intercept`,
    model: { family, intercept: false },
    data: generate({ family, rows: 100, slopes, seed: 4 }),
  },
]);

export const WIDE = {
  name: "more columns than rows",
  model: { family: "gaussian" },
  data: generate({ rows: 40, slopes: [2, -1.5, 1, ...new Array(57).fill(0)], seed: 5 }),
};
