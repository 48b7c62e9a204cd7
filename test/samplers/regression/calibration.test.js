// Simulation-based calibration (Talts and others 2018): where the parameters and then the rows are drawn from the prior, a true
// value's rank among the posterior's draws is uniform. Whole fits are checked, from the spec to the exported draws.
import { expect, test } from "vitest";
import { fitModel } from "#src/index.js";
import { Random } from "#src/math/random.js";
import { mean, range, sum } from "#src/math/statistics.js";
import { fromPrior } from "../../support/from-prior.js";
import { PLAIN_FAMILIES } from "../../support/plain-families.js";

const TABLES = Number(process.env.TABLES ?? 32);
/** In standard errors. About 300 figures are held to it. */
const BOUND = 4;

const CASES = [
  ...Object.keys(PLAIN_FAMILIES).map((family) => [family, "two columns"]),
  ["logistic", "an exchangeable factor"],
  ["poisson", "an interaction"],
  ["gaussian", "a curve"],
  ["logistic", "random intercepts"],
  ["gaussian", "random slopes"],
  ["poisson", "zero inflation"],
  ["gamma", "a hurdle"],
  ["gaussian", "dispersion"],
  ["student-t", "censoring"],
  ["gaussian", "known variances"],
];

/** By parameter, the share of the draws below the true value. Ties, as at zero, are broken at random. */
async function ranksIn({ model, columns, truth }, seed, random) {
  const fitted = await fitModel({ columns }, { model, run: { seed, chains: 1, warmup: 48, iterations: 128 } });
  const [head, ...lines] = fitted
    .draws()
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const ranks = Object.entries(truth).map(([name, value]) => {
    expect(head).toContain(name);
    const draws = lines.map((cells) => Number(cells[head.indexOf(name)]));
    const [below, tied] = [draws.filter((draw) => draw < value), draws.filter((draw) => draw === value)];
    return [name, (below.length + random.uniform() * (tied.length + 1)) / (draws.length + 1)];
  });
  // The prior's own draws would have uniform ranks too, but not once those are turned by the rows (Modrák and others 2023).
  const [, ofX] = ranks.find(([name]) => /^x(@1)?$/.test(name));
  const rises = sum(columns.x.map((x, row) => x * Math.asinh(columns.y[row]))) > 0;
  return Object.fromEntries([...ranks, ["x, turned by the rows", rises ? ofX : 1 - ofX]]);
}

/** The figures whose ranks lie to one side, or are too far out or too far in. `spoil` changes what is fitted. */
async function faultsOf(family, term, spoil = () => {}) {
  const random = new Random("calibration", family, term);
  const tables = [];
  for (const seed of range(TABLES)) {
    const made = fromPrior(family, term, random);
    spoil(made);
    tables.push(await ranksIn(made, seed, random));
  }
  return Object.keys(tables[0]).flatMap((name) => {
    const gaps = tables.map((ranks) => ranks[name] - 0.5);
    const scores = {
      side: mean(gaps) * Math.sqrt(12 * TABLES),
      spread: (mean(gaps.map((gap) => gap * gap)) - 1 / 12) * Math.sqrt(180 * TABLES),
    };
    return Object.entries(scores).flatMap(([what, z]) =>
      Math.abs(z) < BOUND ? [] : `${what} of ${name}: ${z.toFixed(1)}`,
    );
  });
}

test.each(CASES)("the ranks are uniform under %s, with %s", async (family, term) => {
  expect(await faultsOf(family, term)).toEqual([]);
});

const weighing = (weight) => (made) => {
  made.model.weights = "w";
  made.columns.w = made.columns.y.map(() => weight);
};
const shifting = ({ model, columns }) => {
  model.offset = "shift";
  columns.shift = columns.x.map((x) => 0.3 * x);
};

test.each([
  ["intervals of half their width", weighing(4), /^spread/],
  ["a slope that is one sd too low", shifting, /^side of x:/],
])("a planted bias is caught: %s", async (_, spoil, fault) => {
  expect(await faultsOf("poisson", "two columns", spoil)).toContainEqual(expect.stringMatching(fault));
});
