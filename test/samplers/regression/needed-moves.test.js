// For each move that is there to reach a part of the posterior, a table that is answered rightly with it and not without.
import { expect, test } from "vitest";
import { fit } from "#src/engine/fit.js";
import { Random } from "#src/math/random.js";
import { inverseLogit, normalLogDensity } from "#src/math/special.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { factorProposal } from "#src/regression/sampling/moves/factor-proposal.js";
import { flatSideFlip } from "#src/regression/sampling/moves/flat-side-flip.js";
import { modeJump } from "#src/regression/sampling/moves/mode-jump.js";
import { varianceProposal } from "#src/regression/sampling/moves/variance-proposal.js";
import { without } from "../../support/lone-moves.js";

/** For each level, the responses in its rows. */
function grouped(levels, rows, spread, draw) {
  const random = new Random("levels", levels, spread);
  const groups = range(levels).map(() => {
    const effect = spread * random.normal();
    return range(rows).map(() => draw(effect, random));
  });
  return { groups, columns: { level: groups.flatMap((group, i) => group.map(() => `L${100 + i}`)), y: groups.flat() } };
}

const inclusionOf = (name) => (result) => {
  const { probability, mcse } = result.variables.find((each) => each.name === name).inclusion;
  return { mean: probability, mcse };
};

/**
 * An answer is good if it claims an error under `precision`, and is within four such errors of the exact one. In tables as small
 * as these a mode jump can stand in for the other moves, so they are tried without it.
 */
async function expectNeeded(kind, { columns, model, iterations, read, exact, precision }) {
  const run = async () => {
    const spec = { model: { type: "regression", response: "y", ...model }, run: { seed: 1, chains: 2, iterations } };
    const fitted = () => fit({ columns }, spec);
    const result = await (kind === modeJump ? fitted() : without(modeJump, fitted));
    const { mean: found, mcse } = read(result);
    const isGood = result.diagnostics.sampler === "auto" && mcse < precision && Math.abs(found - exact) < 4 * mcse;
    return { found, mcse, exact, isGood };
  };
  expect(await run()).toMatchObject({ isGood: true });
  expect(await without(kind, run)).toMatchObject({ isGood: false });
}

test("a variance proposal weighs a factor that pays only at the small variance that it leaves", () => {
  // Each level has the rows m - 1, m and m + 1, and the m are spread so that the Bayes factor is exactly 1.
  const [levels, rows] = [20, 60];
  const unexplained = ((1 + rows) ** ((rows - levels) / (rows - 1)) - 1) / rows;
  const step = Math.sqrt((2 * levels * (1 / unexplained - 1)) / (3 * (levels - 1) * variance(range(levels))));
  const y = range(rows).map((i) => step * (i % levels) + Math.floor(i / levels));
  const columns = { level: range(rows).map((i) => `L${i % levels}`), y };
  const model = { prior: { coefficient: { type: "g" }, inclusion: { type: "bernoulli", probability: 0.5 } } };
  return expectNeeded(varianceProposal, {
    columns,
    model,
    iterations: 2000,
    read: inclusionOf("level"),
    exact: 0.5,
    precision: 0.05,
  });
});

test("a factor proposal weighs a logistic factor with nearly separated levels", () => {
  const SD = 6;
  const { groups, columns } = grouped(30, 5, 1.9025, (effect, random) =>
    Number(random.uniform() < inverseLogit(effect)),
  );
  // With no intercept the levels are independent, and the baseline is the same in both models.
  const grid = range(1201).map((i) => (i - 600) / 15);
  const factorOf = (group) => {
    const likelihood = (eta) => (2 * inverseLogit(eta)) ** sum(group) * (2 * inverseLogit(-eta)) ** (5 - sum(group));
    return sum(grid.map((eta) => likelihood(eta) * Math.exp(normalLogDensity(eta, 0, SD)))) / 15;
  };
  const exact = inverseLogit(sum(groups.slice(1).map((group) => Math.log(factorOf(group)))));
  expect(exact).toBeCloseTo(0.46, 2);
  const model = { intercept: false, standardize: false, prior: { coefficient: { type: "normal", sd: SD } } };
  return expectNeeded(factorProposal, {
    columns,
    model,
    iterations: 1200,
    read: inclusionOf("level"),
    exact,
    precision: 0.1,
  });
});

// A rare row's η is all but ±∞ under the prior, so half of the prior fits it and half does not: the Bayes factor is
// ½ / P(that row), which is 1 where the classes are even. There are more such dummies than the search for modes refits.
test("a flip onto the flat side weighs dummies that one row in 100,000 has", () => {
  const rare = range(10).map((j) => [`rare${j}`, range(12).map((row) => Number(row === j + 2))]);
  const columns = { ...Object.fromEntries(rare), y: range(12).map((row) => Number(row === 1)) };
  columns.w = range(12).map((row) => (row < 2 ? 50_000 : 1));
  const least = (result) => rare.map(([name]) => inclusionOf(name)(result)).sort((a, b) => a.mean - b.mean)[0];
  const model = { weights: "w", prior: { inclusion: { type: "bernoulli", probability: 0.2 } } };
  return expectNeeded(flatSideFlip, {
    columns,
    model,
    iterations: 1000,
    read: least,
    exact: 0.2,
    precision: 0.02,
  });
});

// Every row has a mirror image, so the slopes 1 and -1 are equally likely, and the mean slope is 0.
test("a mode jump weighs two robust fits, each of which ignores the other's rows", () => {
  const random = new Random("two lines");
  const far = range(12)
    .map(() => [6 + random.normal() / 4, random.normal() / 10])
    .map(([x, noise]) => [x, x + noise]);
  const near = range(40).map(() => [random.normal() / 50, random.normal() / 10]);
  const rows = [...far, ...near].flatMap(([x, y]) => [
    [x, y],
    [x, -y],
  ]);
  const columns = { x: rows.map(([x]) => x), y: rows.map(([, y]) => y) };
  expect(mean(columns.y)).toBeCloseTo(0, 9);
  const model = { family: "student-t", alwaysInclude: ["x"] };
  const read = ({ parameters }) => ({ ...parameters[1], mcse: parameters[1].sd > 0.9 ? parameters[1].mcse : Infinity });
  return expectNeeded(modeJump, { columns, model, iterations: 1000, read, exact: 0, precision: 0.1 });
});
