// Generated tables that keep their family's assumptions, or plainly break one.
import { Random } from "#src/math/random.js";

const logistic = (eta) => 1 / (1 + Math.exp(-eta));
const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i));

function poisson(random, mean) {
  let count = 0;
  const wait = () => -Math.log(random.uniform());
  for (let time = wait(); time < mean; time += wait()) count++;
  return count;
}
function share(random, mean, shape) {
  const a = random.gamma(mean * shape);
  return Math.min(1 - 1e-9, Math.max(1e-9, a / (a + random.gamma((1 - mean) * shape))));
}
const binomial = (random, chance) => repeat(12, () => random.uniform() < chance).filter(Boolean).length;
const logisticNoise = (random) => -Math.log(1 / random.uniform() - 1);
const gumbel = (random) => -Math.log(-Math.log(random.uniform()));
function censored(random, time) {
  const end = -4 * Math.log(random.uniform());
  return { y: Math.min(time, end), died: Number(time <= end) };
}

/** By name: a row's response from η and a multiple `s` of the usual noise, and the spec's keys. */
const KINDS = {
  gaussian: [(r, eta, s) => ({ y: eta + s * r.normal() })],
  lognormal: [(r, eta, s) => ({ y: Math.exp(0.5 * (eta + s * r.normal())) })],
  "student-t": [(r, eta, s) => ({ y: eta + (0.8 * s * r.normal()) / Math.sqrt(r.gamma(2) / 2) })],
  gamma: [(r, eta, s) => ({ y: (Math.exp(0.5 * eta) * r.gamma(5 / s ** 2)) / (5 / s ** 2) })],
  beta: [(r, eta, s) => ({ y: share(r, logistic(0.5 * eta), 20 / s ** 2) })],
  weibull: [(r, eta, s) => censored(r, Math.exp(0.5 * eta - 0.4 * s * gumbel(r))), { event: "died" }],
  logistic: [(r, eta) => ({ y: Number(1.5 * eta + logisticNoise(r) > 0) })],
  probit: [(r, eta) => ({ y: Number(eta + r.normal() > 0) })],
  trials: [(r, eta) => ({ y: binomial(r, logistic(0.6 * eta)), n: 12 }), { family: "logistic", trials: "n" }],
  "beta-binomial": [(r, eta) => ({ y: binomial(r, share(r, logistic(0.8 * eta), 10)), n: 12 }), { trials: "n" }],
  poisson: [(r, eta) => ({ y: poisson(r, Math.exp(1.3 + 0.5 * eta)) })],
  "negative-binomial": [(r, eta) => ({ y: poisson(r, (Math.exp(1.8 + 0.6 * eta) * r.gamma(5)) / 5) })],
  "zero-inflated": [
    (r, eta) => ({ y: r.uniform() < 0.25 ? 0 : poisson(r, Math.exp(1.5 + 0.5 * eta)) }),
    { family: "poisson", zeroInflation: true },
  ],
  ordinal: [(r, eta) => ({ y: Math.max(1, Math.min(4, Math.ceil(2 + (1.5 * eta + logisticNoise(r)) / 1.5))) })],
  multinomial: [
    (r, eta) => {
      const utilities = [0, 1.5 * eta, -0.5 * eta].map((each) => each + gumbel(r));
      return { y: "abc"[utilities.indexOf(Math.max(...utilities))] };
    },
  ],
  cox: [(r, eta) => censored(r, -Math.log(r.uniform()) * Math.exp(-eta)), { event: "died" }],
};

const ALL = Object.keys(KINDS);
const COUNTS = ["poisson", "negative-binomial"];
const WITH_NOISE = ["gaussian", "lognormal", "student-t", "gamma", "beta", "weibull"];
const NOISE = repeat(25, (i) => `noise${i}`);
const onlyNoise = {
  kinds: ALL,
  rows: 60,
  eta: ({ signal }) => -signal,
  row: (_, r) => Object.fromEntries(NOISE.map((name) => [name, r.normal()])),
};
const grouped = { exclude: [], randomIntercept: "site" };

/** What each adds to η or does to a row, the keys that it is fitted with, and the kinds that can have it. */
export const FAULTS = {
  none: { kinds: ALL },
  "none, with groups": { kinds: ALL, eta: ({ u }) => 0.8 * u, model: grouped },
  "none, with only noise": onlyNoise,
  curvature: { kinds: ALL, eta: ({ a }) => 0.8 * (Math.min(a * a, 5) - 1) },
  missed_interaction: { kinds: ALL, eta: ({ a, b }) => 0.8 * a * b },
  unmodelled_groups: { kinds: ALL, eta: ({ u }) => 0.9 * u },
  varying_slopes: { kinds: ALL, eta: ({ u, v, a }) => 0.6 * u + v * a, model: grouped },
  serial_correlation: { kinds: ALL, eta: ({ drift }) => 1.5 * drift },
  excess_zeros: { kinds: COUNTS, row: (row, r) => ({ y: r.uniform() < 0.25 ? 0 : row.y }) },
  overdispersion: { kinds: ["poisson", "trials"], eta: ({ own }) => 1.1 * own },
  uneven_spread: { kinds: WITH_NOISE, spread: ({ b }) => Math.exp(0.5 * Math.max(-2, Math.min(2, b))) },
  heavy_tails: {
    kinds: ["gaussian", "lognormal", "gamma", "negative-binomial"],
    row: ({ y }, _, i, kind) => i % 100 === 7 && { y: kind === "gaussian" ? y + 12 : 100 * (y + 1) },
  },
  leak: {
    kinds: ALL,
    row: ({ y, a }, _, __, kind) => ({ copy: /logistic|probit|ordinal|multi/.test(kind) ? `is ${y}` : y - a }),
  },
  poor_fit: { ...onlyNoise, model: { alwaysInclude: NOISE } },
};

export function misfitTable(kind, fault, seed, rows = FAULTS[fault].rows ?? 300) {
  const [random, [respond, keys], { eta, spread, row: alter, model }] = [
    new Random(kind, fault, seed),
    KINDS[kind],
    FAULTS[fault],
  ];
  const sites = repeat(25, () => ({ u: random.normal(), v: random.normal() }));
  let drift = random.normal();
  const records = repeat(rows, (i) => {
    const [a, b, c, own, site] = [...repeat(4, () => random.normal()), random.below(sites.length)];
    drift = 0.85 * drift + 0.53 * random.normal();
    const arm = random.below(3);
    const signal = 0.6 * a - 0.4 * b + 0.3 * (arm - 1);
    const hidden = { a, b, own, drift, signal, ...sites[site] };
    const seen = { a, b, c, arm: "xyz"[arm], site: `s${site}`, day: i + 1 };
    const row = {
      ...seen,
      ...respond(random, signal + (eta?.(hidden) ?? 0), spread?.(hidden) ?? 1),
    };
    return { ...row, ...alter?.(row, random, i, kind) };
  });
  const data = Object.fromEntries(Object.keys(records[0]).map((name) => [name, records.map((row) => row[name])]));
  return { data, model: { type: "regression", response: "y", family: kind, exclude: ["site"], ...keys, ...model } };
}
