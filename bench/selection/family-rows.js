// The problems of the families benchmark: each family alone, and then each key that changes one.
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { familyName } from "#src/spec/model.js";
import { alternating, generated } from "./generated.js";

const WIDTH = 100;
/** The candidates for zeros and for the spread, of which x2 matters. */
const FURTHER = range(10).map((j) => `x${j + 1}`);

const isZero = (x2, random) => random.uniform() < 1 / (1 + Math.exp(1 - 0.7 * x2));
const withZeros = ({ y, x2 }, random) => ({ y: isZero(x2, random) ? 0 : y });
const until = (y, limit) => ({ y: Math.min(y, limit), seen: Number(y <= limit), truth: y });

/**
 * Each has a family, its keys, and a row's new cells from its plain response `y`, its linear predictor `eta`, `x2` and its
 * number. `truth` is what a predictive interval is for, where that is not y. A row whose y is undefined is left out.
 */
const KEYS = {
  "weibull, event": ["weibull", { event: "seen" }, ({ y }, random) => until(y, 4 * random.uniform())],
  "gaussian, censoring at limits": [
    "gaussian",
    { censoring: { lower: -1, upper: 2 } },
    ({ y }) => ({ y: Math.min(2, Math.max(-1, y)), truth: y }),
  ],
  "lognormal, censoring.until": [
    "lognormal",
    { censoring: { until: "to" } },
    ({ y }, _, from = 2 ** Math.floor(Math.log2(y))) => ({
      y: Math.min(8, from),
      to: y > 8 ? null : 2 * from,
      truth: y,
    }),
  ],
  "gaussian, knownVariance": [
    "gaussian",
    { knownVariance: "v" },
    ({ y }, random, v = 2 * random.uniform()) => ({ y: y + Math.sqrt(v) * random.normal(), v }),
  ],
  "gaussian, dispersion": [
    "gaussian",
    { dispersion: FURTHER },
    ({ y, eta, x2 }) => ({ y: eta + (y - eta) * Math.exp(0.3 * x2) }),
  ],
  "poisson, zeroInflation": ["poisson", { zeroInflation: FURTHER }, withZeros],
  "poisson, zeroInflation alone": [
    "poisson",
    { zeroInflation: true },
    ({ y }, random) => withZeros({ y, x2: 0 }, random),
  ],
  "negative-binomial, zeroInflation": ["negative-binomial", { zeroInflation: FURTHER }, withZeros],
  "poisson, hurdle": ["poisson", { hurdle: FURTHER }, (row, random) => (row.y > 0 ? withZeros(row, random) : {})],
  "gamma, hurdle": ["gamma", { hurdle: FURTHER }, withZeros],
  "cox, entry": ["cox", { entry: "from" }, ({ y }, random, from = 2 * random.uniform()) => ({ y: from + y, from })],
  "cox, strata": ["cox", { strata: "site" }, ({ y, row }) => ({ y: y * (1 + (row % 5)), site: row % 5 })],
  "logistic, strata of 5": ["logistic", { strata: "set" }, ({ y, row }) => ({ y, set: Math.floor(row / 5) })],
  "logistic, strata of 100": ["logistic", { strata: "set" }, ({ y, row }) => ({ y, set: Math.floor(row / 100) })],
};

export const FAMILY_ROWS = [...familyName.options, ...Object.keys(KEYS)];

/** Ten of 100 columns have effects of ±0.5. */
export function problemOf(name, rows, seed) {
  const effects = alternating(0.5);
  if (!KEYS[name]) {
    const plain = generated({ family: name, rows, width: WIDTH, effects, seed });
    return { ...plain, truth: plain.columns.y };
  }
  const [[family, keys, cellsOf], random] = [KEYS[name], new Random("keys", name, seed)];
  const { columns, model } = generated({ family, rows: 3 * rows, width: WIDTH, effects, seed });
  const etaOf = (row) => effects.reduce((total, effect, k) => total + effect * columns[`x${10 * k + 1}`][row], 0);
  const kept = columns.y
    .map((y, row) => [row, cellsOf({ y, eta: etaOf(row), x2: columns.x2[row], row }, random)])
    .filter(([, { y }]) => y !== undefined)
    .slice(0, rows);
  const old = Object.entries(columns).map(([column, cells]) => [column, kept.map(([row]) => cells[row])]);
  const changed = Object.keys(kept[0][1]).map((column) => [column, kept.map(([, cells]) => cells[column])]);
  const { truth, ...all } = Object.fromEntries([...old, ...changed]);
  return { columns: all, model: { ...model, ...keys }, truth: truth ?? all.y };
}
