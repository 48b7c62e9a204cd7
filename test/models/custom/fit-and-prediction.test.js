// Leave-one-out scores, fitted curves, and predictions from series, classes and joint normals.
import { describe, expect, test } from "vitest";
import { predict } from "#src/engine/engine.js";
import { normalLogDensity } from "#src/math/special.js";
import { mean, range, sum } from "#src/math/statistics.js";
import { predictionsCsv } from "#src/report/prediction-table.js";
import { curveSection } from "#src/report/sections/curve-section.js";
import { Job } from "../../engine/drive.js";
import { tableOf } from "../../support/tables.js";

function fitted(data, model) {
  const run = { seed: 1, chains: 2, iterations: 2000 };
  const job = new Job(data, { model: { type: "custom", ...model }, run });
  return { result: job.finish(), on: (rows) => predict(job.problem, job.checkpoints, tableOf(rows)) };
}

/** So that every answer is exact. */
const ONE = { a: { prior: "normal(1, 1e-7)" } };
const x = range(40).map((row) => row / 10);
const y = x.map((each, row) => 2 * each + Math.sin(5 * row));

test("the log score is that of exact leave-one-out, and the curve shows no row", () => {
  const { result } = fitted({ x, y }, { parameters: { b: { prior: "flat" } }, likelihood: "y ~ normal(b * x, 1)" });
  const [xx, xy] = [sum(x.map((each) => each * each)), sum(x.map((each, i) => each * y[i]))];
  const exact = x.map((own, i) =>
    normalLogDensity(y[i], (own * (xy - own * y[i])) / (xx - own * own), Math.sqrt(xx / (xx - own * own))),
  );
  expect(Math.abs(result.fit.logScore.estimate - mean(exact))).toBeLessThan(0.005);
  const [{ outcome, along, bins, line }] = result.fit.curves;
  expect([outcome, along, bins.map(({ count }) => count)]).toEqual(["y", "x", range(8).map(() => 5)]);
  expect(bins[0].observed).toBeCloseTo(mean(y.slice(0, 5)), 12);
  expect(line.at(-1).mean / line.at(-1).x).toBeCloseTo(xy / xx, 1.7);
  expect(curveSection(result).source).toContain("Residuals of y");
});

test("a likelihood that is one sum has no score", () => {
  expect(fitted({ x, y }, { parameters: ONE, logLikelihood: "sum(normal_lpdf(y, a, 1))" }).result.fit).toBeUndefined();
});

describe("predictions", () => {
  test("of states start when the fit did, and name each outcome", () => {
    const { on } = fitted(
      { t: [2, 3], p: [1, 1], q: [1, Number.NaN] },
      {
        parameters: ONE,
        series: { time: "t" },
        states: { s: { start: "a", rate: "-s" } },
        likelihood: ["p ~ normal(s, 1)", "q ~ exponential(s)"],
      },
    );
    const [early, late] = on({ t: [1, 5] });
    expect(early.error).toMatch(/starts at 2/);
    expect(late.mean).toBeCloseTo(Math.exp(-3), 6);
    expect(late.outcomes.q.mean).toBeCloseTo(Math.exp(3), 3);
    expect(predictionsCsv([late]).split("\n")[0]).toMatch(/^row,mean\[p\],lower\[p\],.*,predictiveUpper\[q\],error$/);
  });

  test("of a recursion read the new rows, and stop at a gap", () => {
    const { on } = fitted(
      { y },
      { parameters: ONE, define: { m: "lag(a * m + y, 1, 10)" }, likelihood: "y ~ normal(m, 1)" },
    );
    const found = on({ y: [1, 2, Number.NaN, 4] });
    expect(found.slice(0, 3).map((each) => Math.round(each.mean))).toEqual([10, 11, 13]);
    expect(found[3].error).toMatch(/a gap before it/);
  });

  test("of a hidden chain follow the outcomes before each row, if there are any", () => {
    const hidden = { r: { start: "[1, 0]", transition: "[[0.9, 0.1], [0.2, 0.8]]" } };
    const { on } = fitted({ y: [0, 0] }, { parameters: ONE, hidden, likelihood: "y ~ normal(100 * a * (r - 1), 1)" });
    const meansOn = (rows) => on(rows).map((each) => Math.round(each.mean));
    expect(meansOn({ y: [0, 100, Number.NaN, Number.NaN] })).toEqual([0, 10, 80, 66]);
    expect(meansOn({ z: [1, 2, 3] })).toEqual([0, 10, 17]);
    // P(y > 100.67) = 0.1 × 0.25
    expect(on({ z: [1, 2] })[1].predictiveInterval[1]).toBeCloseTo(100.67, 1);
  });

  test("of a hidden chain start on the row that the fit did", () => {
    const hidden = { r: { start: "[1, 0]", transition: "[[0.5, 0.5], [0, 1]]" } };
    const { on } = fitted(
      { y: [0, 0] },
      { parameters: ONE, hidden, likelihood: "y ~ normal(10 * a * (r - 1) + 0 * lag(y, 1), 1)" },
    );
    expect(on({ y: [0, 0.1, Number.NaN] }).map((each) => Math.round(each.mean))).toEqual([Number.NaN, 0, 5]);
  });

  test.each([
    ["normal(0, a), 10, inf", 10.09809],
    ["normal(0, a), -11, -10", -10.09807],
    ["exponential(a), 50, inf", 51],
  ])("of truncated(%s) keep their digits far out", (law, wanted) => {
    const { on } = fitted(
      { y: [wanted] },
      { parameters: ONE, likelihood: [`y ~ truncated(${law})`, "0 * y + 2 ~ categorical([0.1, 0.9])"] },
    );
    const [{ mean: found, outcomes }] = on({ z: [0] });
    expect(found).toBeCloseTo(wanted, 4);
    expect(Object.values(outcomes)[1]).toMatchObject({ class: "2" });
  });

  const KERNEL = "a * 0.5^abs(x - other(x))";
  test("of a Gaussian process are given the rows that have an outcome", () => {
    const { on } = fitted({ x, y }, { parameters: ONE, likelihood: `y ~ gp(0, ${KERNEL}, 1)` });
    const [, fresh] = on({ x: [0, 1], y: [4, Number.NaN] });
    expect(fresh.mean).toBeCloseTo(1, 5);
    expect(fresh.predictiveInterval[1]).toBeCloseTo(1 + 1.96 * Math.sqrt(2 - 0.125), 2);
    expect(() => on({ x: [1] })).toThrow(/Send the fitted rows too/);
  });

  test("of a new level of a Gaussian process are given the fitted levels", () => {
    const parameters = { ...ONE, f: { by: "g", prior: `gp(0, ${KERNEL}, 0)` } };
    const { on } = fitted({ g: ["p"], x: [0], y: [2] }, { parameters, likelihood: "y ~ normal(f[g], 0.01)" });
    const [, fresh] = on({ g: ["p", "q"], x: [0, 1] });
    expect(Math.abs(fresh.mean - 1)).toBeLessThan(0.06);
    expect(Math.abs(fresh.interval[1] - 1 - 1.96 * Math.sqrt(0.75))).toBeLessThan(0.15);
    expect(on({ g: ["q"], x: [1] })[0].error).toMatch(/a row for each fitted level/);
  });

  test("of a new group draw its correlated effects together", () => {
    const parameters = { b: { by: "g", size: 2, prior: "multi_normal([1, 2], 1, -0.875)" } };
    const { on } = fitted({ g: ["p", "q"], y: [3, 3] }, { parameters, likelihood: "y ~ normal(b[g, 1] + b[g, 2], 1)" });
    const [{ mean: centre, interval }] = on({ g: ["r"] });
    expect(Math.abs(centre - 3)).toBeLessThan(0.05);
    expect(Math.abs(interval[1] - 3.98)).toBeLessThan(0.1);
  });

  test("of classes are their probabilities, and a truncated outcome has its own mean", () => {
    const [ofClasses] = fitted({ y: [1] }, { parameters: ONE, likelihood: "y ~ categorical([0.2, 0.5, 0.3])" }).on({
      z: [0],
    });
    expect(ofClasses).toMatchObject({ class: "2", probabilities: { 3: expect.closeTo(0.3, 9) } });
    const [cut] = fitted({ y: [1] }, { parameters: ONE, likelihood: "y ~ truncated(normal(0, a), 0, inf)" }).on({
      z: [0],
    });
    expect(cut.mean).toBeCloseTo(Math.sqrt(2 / Math.PI), 5);
    expect(cut.predictiveInterval[1]).toBeCloseTo(2.2414, 2);
    const [count] = fitted({ y: [1] }, { parameters: ONE, likelihood: "y ~ truncated(poisson(a), 1, inf)" }).on({
      z: [0],
    });
    expect(count.mean).toBeCloseTo(1 / (1 - Math.exp(-1)), 5);
  });
});
