// Leave-one-out from the draws, against R's loo and against refitting without each row.
import { describe, expect, test } from "vitest";
import { drawsOf } from "#src/engine/result/products.js";
import { withArena } from "#src/math/kernels/arena.js";
import { smoothTail } from "#src/math/pareto-smoothing.js";
import { Random } from "#src/math/random.js";
import { normalLogDensity } from "#src/math/special.js";
import { mean, range, sum, variance, weightedSum } from "#src/math/statistics.js";
import { SparseVector } from "#src/models/observation.js";
import { DrawStore } from "#src/posterior/draw-store.js";
import { Draws } from "#src/posterior/draws.js";
import { outcomesOn } from "#src/regression/design/outcomes.js";
import { familyOf } from "#src/regression/families/choose-family.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { describeFit } from "#src/regression/summaries/fit/fit-scores.js";
import { forEachRow } from "#src/regression/summaries/linear-predictors.js";
import { scoring } from "#src/regression/summaries/scored-rows.js";
import { forecastOf } from "#src/regression/summaries/scores.js";
import { familyName } from "#src/spec/model.js";
import { resultSchema } from "#src/spec/result.js";
import { fitted, Job, regression } from "../engine/drive.js";
import { extrasFor } from "../support/plain-families.js";
import { generate } from "../support/tables.js";
import reference from "./loo.json" with { type: "json" };
import { draws, table } from "./loo-case.js";

const rowsOf = (data, rows) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, rows.map((row) => cells[row])]));

describe("on the same draws, R's loo agrees", () => {
  test("on each row's Pareto k and log score", () => {
    table.y.forEach((y, row) => {
      const logDensity = ({ intercept, slope, sigma }) => normalLogDensity(y, intercept + slope * table.x1[row], sigma);
      const densities = Float64Array.from(draws, logDensity).map(Math.exp);
      const weights = densities.map((density) => 1 / density);
      expect(smoothTail(weights)).toBeCloseTo(reference.k[row], 8);
      expect(Math.log(weightedSum(densities, weights) / sum(weights))).toBeCloseTo(reference.logScores[row], 8);
    });
  });

  test("on the result's figures, which leave even weights unsmoothed", () => {
    const store = new DrawStore({ draws: 1e6, entries: 1e6, firstStride: 1 });
    draws.forEach(({ intercept, slope, sigma }, i) => {
      const draw = new SparseVector(5);
      for (const [quantity, value] of [0, intercept, slope, sigma, 1].entries()) draw.put(quantity, value);
      store.offer(i + 1, draw);
    });
    const job = new Job(table, regression());
    const { fit } = withArena((arena) =>
      describeFit(new RegressionModel(job.problem.outline, job.table, arena), new Draws([store.state])),
    );
    expect(fit.logScore.estimate).toBeCloseTo(reference.estimate, 3);
    expect(fit.logScore.se).toBeCloseTo(reference.se, 3);
    expect(fit.r2).toBeCloseTo(reference.r2, 3);
    expect(fit.unreliableRows).toBe(reference.k.filter((k) => k > 0.7).length);
    expect(fit.unreliableRows).toBe(1);
  });
});

/** Each row's forecast by a fit without it. Nothing is standardised, so that every fit has the same prior. */
function refitted(data, model) {
  const all = new Job(data, regression(model)).table;
  return range(all.rows).map((row) => {
    const others = range(all.rows).filter((each) => each !== row);
    const job = new Job(rowsOf(data, others), regression(model, { run: { chains: 1, iterations: 500, warmup: 150 } }));
    for (const task of job.plan.tasks) job.slice(task);
    const [{ outline }, rows] = [job.problem, Int32Array.of(row)];
    let forecast;
    const visit = scoring(familyOf(model).predictive(outline), outcomesOn(outline, all, rows), (_, [scored]) => {
      forecast = forecastOf(scored, row);
    });
    forEachRow(outline, drawsOf(job.problem, job.checkpoints), all, rows, visit);
    return forecast;
  });
}

describe.each(["gaussian", "logistic", "negative-binomial", "ordinal"])("%s agrees with refitting", (family) => {
  const data = generate({ family, rows: 40, slopes: family === "negative-binomial" ? [0.5, 0.2] : [1, 0.4] });
  const model = { ...extrasFor(family, 40).model, standardize: false };
  const scoreOf = (forecasts) => -mean(forecasts.map(({ logLoss }) => logLoss));

  test("without each row, with and without variables", () => {
    const { fit } = fitted(data, model);
    const forecasts = refitted(data, model);
    const expected = forecasts.map((each) => each.expected[0]);
    expect(Math.abs(fit.logScore.estimate - scoreOf(forecasts))).toBeLessThan(0.015);
    const never = { prior: { inclusion: { type: "bernoulli", probability: 1e-12 } } };
    expect(Math.abs(fit.logScore.baseline - scoreOf(refitted(data, { ...model, ...never })))).toBeLessThan(0.015);
    if (family === "gaussian" || family === "negative-binomial") {
      const r2 = 1 - sum(data.y.map((y, row) => (y - expected[row]) ** 2)) / (39 * variance(data.y));
      // For skewed counts, R² varies by about 0.015 from seed to seed, either way.
      expect(Math.abs(fit.r2 - r2)).toBeLessThan(family === "gaussian" ? 0.03 : 0.06);
    }
  });
});

test.each(familyName.options)("%s has a fit in bins of several rows, which beats the baseline", (family) => {
  const { data, model } = extrasFor(family, 120);
  const result = fitted({ ...generate({ family, rows: 120 }), ...data }, model, {
    run: { chains: 1, iterations: 1600 },
  });
  const { logScore, calibration, residuals } = resultSchema.parse(result).fit;
  expect(logScore.estimate).toBeGreaterThan(logScore.baseline + 0.03);
  for (const bins of calibration?.map((each) => each.bins) ?? [residuals]) {
    expect(bins.map(({ count }) => count)).toEqual(new Array(10).fill(12));
    // Over all the bins, a model with an intercept is right on average.
    const misses = bins.map((bin) => (calibration ? bin.observed - bin.predicted : bin.mean / bin.sd));
    expect(Math.abs(mean(misses))).toBeLessThan(calibration ? 0.02 : 0.3);
  }
});

test("successes out of trials are left out one at a time, as if written out", () => {
  const grouped = { x: [0, 1, 2, 3], y: [2, 4, 9, 13], n: [15, 15, 15, 15] };
  const rows = range(60).map((i) => Math.floor(i / 15));
  const written = { x: rows, y: rows.map((row, i) => Number(i % 15 < grouped.y[row])) };
  const [fit, other] = [
    fitted(grouped, { family: "logistic", trials: "n" }).fit,
    fitted(written, { predictors: ["x"] }).fit,
  ];
  for (const key of ["estimate", "se", "baseline"]) expect(fit.logScore[key]).toBeCloseTo(other.logScore[key], 2);
  expect(fit.auc).toBeCloseTo(other.auc, 10);
  expect(fit.calibration[0].bins.map(({ observed }) => observed)).toEqual(grouped.y.map((y) => y / 15));
});

test("a tall table is sampled evenly, however it is sorted", () => {
  const data = generate({ rows: 12_000, slopes: [1, 0] });
  const { fit } = fitted(
    rowsOf(
      data,
      range(12_000).sort((a, b) => data.y[a] - data.y[b]),
    ),
  );
  expect(fit).toMatchObject({ rows: 2000, unreliableRows: 0, r2: expect.closeTo(0.5, 1) });
  expect(fit.logScore.se).toBeCloseTo(Math.sqrt(0.5 / 2000), 2);
  expect(Math.abs(fit.logScore.estimate - normalLogDensity(1, 0, 1))).toBeLessThan(3 * fit.logScore.se);
});

describe("ranking leaves out both rows of a pair", () => {
  test("the AUC is that of exact posteriors without each pair", () => {
    const data = generate({ family: "logistic", rows: 40, slopes: [1, 0.4] });
    const { fit } = fitted(data, { alwaysInclude: ["x1", "x2"], standardize: false });
    const axis = range(21).map((i) => 0.25 * (i - 10));
    const grid = axis.flatMap((a) => axis.flatMap((b) => axis.map((c) => [a, b + 0.8, c + 0.3])));
    const chances = range(40).map((row) =>
      grid.map(([a, b, c]) => 1 / (1 + Math.exp(-a - b * data.x1[row] - c * data.x2[row]))),
    );
    const likelihoods = chances.map((each, row) => each.map((p) => (data.y[row] ? p : 1 - p)));
    const posterior = grid.map(([a, b, c], at) =>
      likelihoods.reduce((density, each) => density * each[at], Math.exp(-(a * a) / 200 - (b * b + c * c) / 2)),
    );
    const lead = (i, j) =>
      sum(posterior.map((w, at) => (w / likelihoods[i][at] / likelihoods[j][at]) * (chances[i][at] - chances[j][at])));
    const [failures, successes] = [0, 1].map((y) => range(40).filter((row) => data.y[row] === y));
    const exact = mean(successes.flatMap((i) => failures.map((j) => Number(lead(i, j) > 0))));
    expect(Math.abs(fit.auc - exact)).toBeLessThan(0.02);
  });

  const random = new Random("ties");
  const treated = range(300).map((row) => row % 2);
  const noise = Object.fromEntries(range(4).map((j) => [`n${j}`, treated.map(() => random.normal())]));
  const cured = treated.map((x) => Number(random.uniform() < 0.3 + 0.4 * x));
  const times = treated.map((x) => random.gamma(1) * Math.exp(-x));
  /** Of the pairs that `compares` takes, the share whose first row is the more treated, with ties counting half. */
  const shareOf = (compares) =>
    mean(
      range(300).flatMap((i) => range(300).flatMap((j) => (compares(i, j) ? (1 + treated[i] - treated[j]) / 2 : []))),
    );

  test.each([
    ["tie", {}, 1e-9],
    ["nearly tie, beside noise", noise, 0.035],
  ])("where predictions %s", (_, others, slack) => {
    const long = { run: { iterations: 2000 } };
    const { auc } = fitted({ treated, ...others, y: cured }, {}, long).fit;
    expect(Math.abs(auc - shareOf((i, j) => cured[i] > cured[j]))).toBeLessThan(slack);
    const { concordance } = fitted(
      { treated, ...others, y: times, died: times.map(() => 1) },
      { event: "died" },
      long,
    ).fit;
    expect(Math.abs(concordance - shareOf((i, j) => times[i] < times[j]))).toBeLessThan(slack);
  });

  test("a model that has no variable ranks as chance does", () => {
    const never = { prior: { inclusion: { type: "bernoulli", probability: 1e-12 } } };
    expect(fitted({ ...noise, y: cured }, never).fit.auc).toBe(0.5);
  });
});
