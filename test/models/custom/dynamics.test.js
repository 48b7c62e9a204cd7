// Recursions, states, hidden chains and joint normals, against answers that are worked out another way.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { logSumExp, normalLogDensity } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";
import { flat, wholeModel } from "./whole-model.js";

const random = new Random("dynamics");
const g = [..."abaabbabab"];
const [x, y] = [0, 1].map(() => g.map(() => random.normal()));
const w = g.map((_, row) => (row % 3 === 2 ? Number.NaN : random.normal()));
const SERIES = [..."ab"].map((level) => range(g.length).filter((row) => g[row] === level));
const logLikelihoodOf = (spec, data = { g, x, y, w }) =>
  wholeModel(data, { parameters: flat("a b"), ...spec }).logLikelihood;

describe("series", () => {
  test("an ARMA model starts again in each series, after the row that its plain lag needs", () => {
    const terms = SERIES.flatMap((rows) => {
      let error = 0.25;
      return rows.slice(1).map((row, i) => {
        error = y[row] - 0.6 * y[rows[i]] + 0.3 * error;
        return normalLogDensity(error, 0, 1);
      });
    });
    const define = { m: "a * lag(y, 1) + b * lag(e, 1, 0.25)", e: "y - m" };
    expect(logLikelihoodOf({ series: { by: "g" }, define, likelihood: "y ~ normal(m, 1)" })(0.6, -0.3)).toBeCloseTo(
      sum(terms),
      11,
    );
  });

  test("a start drops no row, and a gap in the earlier row still does", () => {
    const wanted = sum(y.map((each, row) => each * (row < 2 ? 3 : 2 * w[row - 2])).filter(Number.isFinite));
    expect(logLikelihoodOf({ logLikelihood: "y * lag(a * w, 2, b)" })(2, 3)).toBeCloseTo(wanted, 11);
  });

  test("each of several likelihoods takes the rows that have its values", () => {
    const terms = [
      ...y.map((each) => normalLogDensity(each, 1, 1)),
      ...w.map((each, row) => normalLogDensity(each, 2 * x[row], 1)),
    ];
    const found = logLikelihoodOf({ likelihood: ["y ~ normal(a, 1)", "w ~ normal(b * x, 1)"] })(1, 2);
    expect(found).toBeCloseTo(sum(terms.filter(Number.isFinite)), 11);
  });
});

describe("states", () => {
  /** One state on the last row, at a = 1. */
  const solved = (states, t, name, more = {}, series = {}) =>
    logLikelihoodOf(
      { series: { time: "t", from: 0, ...series }, states, logLikelihood: `a * ${name} * (t == ${t.at(-1)})` },
      { t, ...more },
    )(1, 0);

  test.each([1e-20, 1, 1e20])("decay keeps its relative precision in units of %d", (unit) => {
    expect(
      solved({ p: { start: `${unit} * a`, rate: "-2 * p" } }, [0, 3, 3, 7.5], "p") / (unit * Math.exp(-15)),
    ).toBeCloseTo(1, 5.7);
  });

  test("an oscillator keeps its phase, and time is continuous in a rate", () => {
    const states = {
      p: { start: "a", rate: "q" },
      q: { start: "0", rate: "-p" },
      r: { start: "0", rate: "t * cos(t)" },
    };
    expect(solved(states, [25], "p")).toBeCloseTo(Math.cos(25), 5.7);
    expect(solved(states, [1, 25], "r")).toBeCloseTo(25 * Math.sin(25) + Math.cos(25) - 1, 5);
  });

  test.each([0.3, 0.77, 1.7, 2, 2.9, 3.95])("a rate that jumps at %d, between rows, is followed", (end) => {
    const states = { p: { start: "a", rate: `ifelse(t < ${end}, 5, 0) - p` } };
    expect(solved(states, [4], "p") / ((5 - 4 * Math.exp(-end)) * Math.exp(end - 4))).toBeCloseTo(1, 5.7);
  });

  test.each([
    ["(t > b) - 0.3 * p", (rest) => (1 - Math.exp(-0.3 * rest)) / 0.3],
    ["max(0, t - b)", (rest) => rest ** 2 / 2],
  ])("a state at 0 is switched on between rows by the rate %s", (rate, exact) => {
    const spec = { series: { time: "t", from: 0 }, states: { p: { start: "0", rate } }, logLikelihood: "p * (t == 8)" };
    const found = logLikelihoodOf(spec, { t: [1, 2, 8] });
    for (const b of range(60).map((i) => i / 15.1)) expect(found(0, b) / exact(8 - b), `at ${b}`).toBeCloseTo(1, 5.7);
  });

  test("a small state beside a vast one keeps its own precision", () => {
    const states = { p: { start: "1e11", rate: "-0.01 * p" }, q: { start: "1e-9 * a", rate: "2 * q" } };
    expect(solved(states, [10], "log(q)")).toBeCloseTo(Math.log(1e-9) + 20, 5.7);
  });

  test("a lone state is followed far down, and one that ends in rounding error still ends", () => {
    expect(solved({ p: { start: "a", rate: "-p" } }, [1, 10, 60], "log(p)")).toBeCloseTo(-60, 5);
    expect(solved({ p: { start: "a", rate: "1 - exp(p)" } }, [200], "p")).toBeCloseTo(0, 12);
  });

  test("a column holds the previous row's value in its own series, and rows without an outcome count", () => {
    const data = {
      g: [..."ababa"],
      t: [1, 1, 2, 5, 4],
      dose: [3, 100, 5, 100, 1000],
      y: [Number.NaN, 0, Number.NaN, Number.NaN, 1],
    };
    const spec = {
      series: { by: "g", time: "t" },
      states: { p: { start: "b", rate: "a * dose" } },
      logLikelihood: "y * p",
    };
    expect(logLikelihoodOf(spec, data)(2, 0.5)).toBeCloseTo(0.5 + 2 * (3 * 1 + 5 * 2), 9);
  });

  test("Robertson's stiff reactions are solved over nine decades", () => {
    const states = {
      p: { start: "a", rate: "-0.04 * p + 1e4 * q * r" },
      q: { start: "0", rate: "0.04 * p - 1e4 * q * r - 3e7 * q^2" },
      r: { start: "0", rate: "3e7 * q^2" },
    };
    // Hairer and Wanner's values at t = 40, and the Test Set for IVP Solvers' at 1e11.
    expect(solved(states, [40], "p") / 0.7158270687).toBeCloseTo(1, 6);
    expect(solved(states, [40], "q") / 9.185534764e-6).toBeCloseTo(1, 6);
    expect(solved(states, [1e11], "p") / 0.2083340149701255e-7).toBeCloseTo(1, 5);
  });

  test("a solution that blows up has no density", () => {
    const spec = { series: { time: "t", from: 0 }, states: { p: { start: "a", rate: "p^2" } }, logLikelihood: "p" };
    const found = logLikelihoodOf(spec, { t: [1] });
    expect(found(0.5, 0)).toBeCloseTo(1, 6);
    expect(found(1.5, 0)).toBe(-Infinity);
  });
});

describe("hidden chains", () => {
  const start = [0.2, 0.5, 0.3];
  const moves = [
    [0.7, 0.3, 0],
    [0.1, 0.6, 0.3],
    [0.25, 0.25, 0.5],
  ];
  const paths = (length) =>
    length === 0 ? [[]] : paths(length - 1).flatMap((path) => [0, 1, 2].map((k) => [...path, k]));

  test.each([[moves], [undefined]])("are summed over every path, and move on across a gap: %#", (transition) => {
    const ofSeries = (rows) =>
      logSumExp(
        paths(rows.length).map((path) =>
          sum(
            path.map(
              (k, i) =>
                Math.log((i > 0 && transition ? transition[path[i - 1]] : start)[k]) +
                (normalLogDensity(w[rows[i]], 0.4 * (k + 1), 0.8) || 0),
            ),
          ),
        ),
      );
    const hidden = { r: { start: JSON.stringify(start), transition: JSON.stringify(transition) } };
    const found = logLikelihoodOf({ series: { by: "g" }, hidden, likelihood: "w ~ normal(a * r, b)" })(0.4, 0.8);
    expect(found).toBeCloseTo(sum(SERIES.map(ofSeries)), 11);
  });

  test("a class that no move leads to can come back from any depth", () => {
    const hidden = { r: { start: "[0.5, 0.5]", transition: "[[1, 0], [0, 1]]" } };
    const found = logLikelihoodOf({ hidden, logLikelihood: "a * (r == y)" }, { y: [2, 1, 1] })(-2000, 0);
    expect(found).toBeCloseTo(Math.log(0.5) - 2000, 8);
    const late = logLikelihoodOf({ hidden, logLikelihood: "a * (r == y)" }, { y: [2, 1, 1] })(2000, 0);
    expect(late).toBeCloseTo(Math.log(0.5) + 4000, 8);
  });

  test("start is read on first rows alone, and transition on the others", () => {
    const data = { t: [1, 2, 4], first: [0.25, Number.NaN, Number.NaN], y: [1, 1, 1] };
    const define = { stay: "[a, b, b][t - 1] / (t - lag(t, 1))" };
    const hidden = { r: { start: "[first, 1 - first]", transition: "[[stay, 1 - stay], [0, 1]]" } };
    const found = logLikelihoodOf({ define, hidden, likelihood: ["y ~ bernoulli(r == 1)", "a ~ uniform(0, 2)"] }, data);
    expect(found(0.9, 0.6)).toBeCloseTo(Math.log((0.25 * 0.9 * 0.3) / 2), 12);
  });

  test("densities that would underflow do not", () => {
    const hidden = { r: { start: "[0.5, 0.5]", transition: "[[0.5, 0.5], [0.5, 0.5]]" } };
    const found = logLikelihoodOf({ hidden, logLikelihood: "a * r + 0 * y" })(-5000, 0);
    expect(found).toBeCloseTo(10 * (Math.log(0.5) - 5000), 8);
  });
});

describe("joint normals", () => {
  function jointLogDensity(residuals, covariance) {
    const factor = new CholeskyDecomposition(new Matrix(covariance));
    const solution = factor.solve(Matrix.columnVector(residuals)).to1DArray();
    return sum(
      residuals.map(
        (r, i) => -0.5 * (r * solution[i] + Math.log(2 * Math.PI)) - Math.log(factor.lowerTriangularMatrix.get(i, i)),
      ),
    );
  }

  test("a Gaussian process is one normal over the rows", () => {
    const covariance = x.map((p, i) =>
      x.map((q, j) => 2 * Math.exp(-Math.abs(p - q)) + (g[i] === g[j]) + (i === j) * (1 + p * p)),
    );
    const spec = {
      define: { near: "exp(-abs(x - other(x)))" },
      likelihood: "y ~ gp(a * x, b * near + (g == other(g)), 1 + x^2)",
    };
    expect(logLikelihoodOf(spec)(0.3, 2)).toBeCloseTo(
      jointLogDensity(
        y.map((each, i) => each - 0.3 * x[i]),
        covariance,
      ),
      11,
    );
  });

  test("a multivariate normal is one on each row", () => {
    const [R, sds] = [
      [
        [1, 0.5, -0.2],
        [0.5, 1, 0.3],
        [-0.2, 0.3, 1],
      ],
      [1, 2, 0.5],
    ];
    const covariance = R.map((row, i) => row.map((r, j) => r * sds[i] * sds[j]));
    const terms = y.map((each, row) => jointLogDensity([each - 0.3 * x[row], x[row] - 2, w[row]], covariance));
    const likelihood = `[y, x, w] ~ multi_normal([a * x, b, 0], [1, 2, 0.5], ${JSON.stringify(R)})`;
    expect(logLikelihoodOf({ likelihood })(0.3, 2)).toBeCloseTo(sum(terms.filter(Number.isFinite)), 11);
  });
});

test.each([
  ["categorical([0.2, 0.5, 0.3])", [0.2, 0.5, 0.3]],
  ["categorical_logit([a, a + log(2), a])", [0.25, 0.5, 0.25]],
  ["ordered_logistic(a, [a, a + log(3)])", [0.5, 0.25, 0.25]],
  ["truncated(poisson(2), 1, 3)", [0.375, 0.375, 0.25]],
  ["truncated(discrete_uniform(-4, 3), 0.5, inf)", [1 / 3, 1 / 3, 1 / 3]],
])("%s gives its classes the chances %j", (law, chances) => {
  chances.forEach((chance, k) => {
    expect(Math.exp(logLikelihoodOf({ likelihood: `y ~ ${law}` }, { y: [k + 1] })(0.7, 0))).toBeCloseTo(chance, 12);
  });
});

test("a half-normal may be truncated at its own end", () => {
  const found = logLikelihoodOf({ likelihood: "y ~ truncated(halfnormal(a), from, 50)" }, { y: [1, 1], from: [0, 0] });
  expect(found(1, 0)).toBeCloseTo(2 * (Math.LN2 + normalLogDensity(1, 0, 1)), 10);
});

test("a normal that is truncated far out in a tail keeps its digits", () => {
  // R: dnorm(40.01, log = TRUE) - pnorm(-40, log.p = TRUE)
  const found = logLikelihoodOf({ likelihood: "y ~ truncated(normal(a, 1), 40, 50)" }, { y: [40.01] })(0, 0);
  expect(found).toBeCloseTo(-0.5 * 40.01 ** 2 - 0.5 * Math.log(2 * Math.PI) + 804.608442013754, 8);
});
