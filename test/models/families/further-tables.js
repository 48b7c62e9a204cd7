// The generated tables on which the further models are compared with R. Run it to write them for further.R.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { PLAIN_FAMILIES } from "../../support/plain-families.js";

const isZero = (x2, random) => random.uniform() < 1 / (1 + Math.exp(0.8 - 0.7 * x2));

function positive(draw) {
  const y = draw();
  return y > 0 ? y : positive(draw);
}

function until(time, limit) {
  return { y: Math.min(time, limit), seen: Number(time <= limit) };
}

/** Each has its keys, and a row's columns from `draw`, which gives a response of the plain family at a multiple of its noise. */
export const FURTHER = {
  beta: [{ family: "beta" }, (draw) => ({ y: draw() })],
  "beta-binomial": [{ family: "beta-binomial", trials: "trials" }, (draw) => ({ y: draw(), trials: 6 })],
  weibull: [{ family: "weibull", event: "seen" }, (draw, _, random) => until(draw(), 8 * random.uniform())],
  robust: [{ family: "student-t", event: "seen" }, (draw, _, random) => until(draw(), 4 * random.uniform())],
  tobit: [
    { family: "gaussian", censoring: { lower: 0, upper: 2 } },
    (draw) => ({ y: Math.min(2, Math.max(0, draw())) }),
  ],
  intervals: [
    { family: "lognormal", censoring: { until: "to" } },
    (draw) => {
      const start = Math.floor(draw());
      return start > 7 ? { y: 8, to: null } : { y: start || null, to: start + 1 };
    },
  ],
  meta: [
    { family: "gaussian", knownVariance: "v" },
    (draw, _, random) => {
      const v = 2 * random.uniform();
      return { y: draw(Math.sqrt(v + 0.5)), v };
    },
  ],
  inflated: [
    { family: "poisson", zeroInflation: ["x2"] },
    (draw, x2, random) => ({ y: isZero(x2, random) ? 0 : draw() }),
  ],
  "hurdle counts": [
    { family: "negative-binomial", hurdle: ["x2"] },
    (draw, x2, random) => ({ y: isZero(x2, random) ? 0 : positive(draw) }),
  ],
  "hurdle costs": [
    { family: "gamma", hurdle: ["x2"], dispersion: ["x2"] },
    (draw, x2, random) => ({ y: isZero(x2, random) ? 0 : draw(Math.exp(-0.4 * x2)) }),
  ],
  dispersion: [{ family: "gaussian", dispersion: ["x2"] }, (draw, x2) => ({ y: draw(3 * Math.exp(0.3 * x2)) })],
};

export function furtherTable(name, rows = 800) {
  const [[{ family }, columnsOf], random] = [FURTHER[name], new Random("further", name, rows)];
  const { draw, usual = [] } = PLAIN_FAMILIES[family];
  const all = range(rows).map(() => {
    const [z, x2] = [random.normal(), 0.5 + random.normal()];
    const drawn = (multiple = 1) => draw([1 + 0.4 * z - 0.2 * x2], [usual[0] * multiple], random);
    return { x1: 50 + 10 * z, x2, ...columnsOf(drawn, x2, random) };
  });
  return Object.fromEntries(Object.keys(all[0]).map((column) => [column, all.map((row) => row[column])]));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const tables = Object.keys(FURTHER).map((name) => [name, furtherTable(name)]);
  writeFileSync(process.argv[2], JSON.stringify(Object.fromEntries(tables)));
}
