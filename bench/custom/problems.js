// The models that are fitted beside Stan. Each has Tempera's model, a table, a program in stan/ and that program's data.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";

/** Every table here is plain numbers under a header. */
function columnsOf(file) {
  const lines = readFileSync(file, "utf8").trim().split("\n");
  const [names, ...rows] = lines.map((line) => line.trim().split(","));
  return Object.fromEntries(names.map((name, j) => [name, rows.map((row) => Number(row[j]))]));
}

function rowsOf(columns) {
  const entries = Object.entries(columns);
  return entries[0][1].map((_, i) => Object.fromEntries(entries.map(([name, values]) => [name, values[i]])));
}

const asItIs = (columns) => ({ N: Object.values(columns)[0].length, ...columns });

/** `termsOf` gives a row's response and then its predictors, or nothing for a row that is left out. */
const linear = (termsOf, priors) => (columns) => {
  const rows = rowsOf(columns).map(termsOf).filter(Boolean);
  const flat = { slope_sd: 0, sigma_nu: 1, sigma_scale: 0, has_intercept: 0 };
  const [X, y] = [rows.map((row) => row.slice(1)), rows.map((row) => row[0])];
  return { N: y.length, K: X[0].length, X, y, ...flat, ...priors };
};

function electionCounts(columns) {
  const cells = new Map();
  for (const { y, ...row } of rowsOf(columns)) {
    const key = JSON.stringify(row);
    const cell = cells.get(key) ?? { ...row, people: 0, y: 0 };
    cells.set(key, { ...cell, people: cell.people + 1, y: cell.y + y });
  }
  const rows = [...cells.values()];
  const X = rows.map(({ black, female, v_prev_full }) => [1, black, female, v_prev_full, female * black]);
  const merged = Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
  return { ...asItIs(merged), X };
}

/** Five weekly weights of each of 30 animals, with the means and spreads that Gelfand and others (1990) found for rats. */
function growthCurves() {
  const random = new Random("rats");
  const lines = range(30).map(() => [242 + 14.6 * random.normal(), 6.2 + 0.52 * random.normal()]);
  const [rat, day] = [range(150).map((i) => 1 + (i % 30)), range(150).map((i) => 8 + 7 * Math.floor(i / 30))];
  return { rat, day, y: rat.map((j, i) => lines[j - 1][0] + lines[j - 1][1] * (day[i] - 22) + 6.1 * random.normal()) };
}

const RATS = {
  type: "custom",
  parameters: {
    alpha: { by: "rat", prior: "normal(mu_alpha, sigma_alpha)" },
    beta: { by: "rat", prior: "normal(mu_beta, sigma_beta)" },
    ...Object.fromEntries(["mu_alpha", "mu_beta"].map((name) => [name, { prior: "normal(0, 100)" }])),
    ...Object.fromEntries(["sigma_y", "sigma_alpha", "sigma_beta"].map((name) => [name, { prior: "flat", lower: 0 }])),
  },
  likelihood: "y ~ normal(alpha[rat] + beta[rat] * (day - mean(day)), sigma_y)",
};

const PILOTS = {
  type: "custom",
  parameters: {
    a: { by: "group_id", prior: "normal(10 * mu_a, sigma_a)" },
    b: { by: "scenario_id", prior: "normal(10 * mu_b, sigma_b)" },
    ...Object.fromEntries(["mu_a", "mu_b"].map((name) => [name, { prior: "normal(0, 1)" }])),
    ...Object.fromEntries(["sigma_a", "sigma_b", "sigma_y"].map((name) => [name, { prior: "uniform(0, 100)" }])),
  },
  likelihood: "y ~ normal(a[group_id] + b[scenario_id], sigma_y)",
};

/** Stan would take many minutes over these at its usual length. */
const SHORT = { chains: 1, iterations: 300 };

/** Those with no `model` are the reference case of their name. */
const PROBLEMS = {
  "custom-autoregression": {
    program: "linear",
    stanData: linear(({ y }, i, rows) => i >= 5 && [y, 1, ...range(5).map((k) => rows[i - k - 1].y)], {
      slope_sd: 10,
      sigma_scale: 2.5,
    }),
  },
  "custom-diamonds": {
    program: "linear",
    stanData: linear((row) => [row.y, ...range(24).map((j) => row[`x${j + 1}`]), 1], {
      slope_sd: 1,
      sigma_nu: 3,
      sigma_scale: 10,
      has_intercept: 1,
    }),
    length: SHORT,
  },
  "custom-eight-schools": { program: "eight-schools" },
  "custom-election": {
    program: "linear",
    stanData: linear((row) => {
      const ages = [2, 3, 4].map((age) => Number(row.age_discrete === age));
      return [row.partyid7, 1, row.real_ideo, row.race_adj, ...ages, row.educ1, row.gender, row.income];
    }),
  },
  "custom-kidscore": {
    program: "linear",
    stanData: linear(({ kid_score, mom_hs, mom_iq }) => [kid_score, 1, mom_hs, mom_iq, mom_hs * mom_iq], {
      sigma_scale: 2.5,
    }),
  },
  "custom-two-normals": { program: "two-normals" },
  "language-garch": { program: "garch" },
  "language-gp-counts": { program: "gp-counts" },
  "language-hidden-chain": { program: "hidden-chain" },
  "language-lynx-and-hare": { program: "lynx-and-hare" },
  "crossed-election": { program: "election", stanData: electionCounts, length: SHORT },
  pilots: {
    program: "pilots",
    model: PILOTS,
    table: (shared) => columnsOf(join(shared, "data/posteriordb/pilots.csv")),
  },
  rats: { program: "rats", model: RATS, table: growthCurves },
};

export const NAMES = Object.keys(PROBLEMS);

/** `shared` is the folder that holds `cases/` and `data/`. */
export function problemOf(name, shared) {
  const { program, stanData = asItIs, length, model, table } = PROBLEMS[name];
  const given = model ? undefined : JSON.parse(readFileSync(join(shared, "cases", `${name}.json`)));
  const columns = model ? table(shared) : columnsOf(join(shared, "cases", given.data));
  return { model: model ?? given.spec.model, columns, program, stanData: stanData(columns), length };
}
