import { describe, expect, test } from "vitest";
import { predict } from "#src/engine/engine.js";
import { foldOf } from "#src/engine/validation/folds.js";
import { Random } from "#src/math/random.js";
import { logGamma } from "#src/math/special.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { resultSchema } from "#src/spec/result.js";
import { generate, tableOf } from "../support/tables.js";
import { after, codesOf, fitted, Job, refusalOf, regression } from "./drive.js";

const validation = { folds: 3, baselines: ["lasso", "stepwise"] };
const quick = { validation, run: { chains: 2, targetEss: 300 } };
const FAMILIES = ["gaussian", "logistic", "poisson"];
const rowsOf = (data, keep) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.filter((_, row) => keep(row))]));

describe("folds", () => {
  const data = generate({ family: "logistic", rows: 103, level: -1.5 });
  const foldsFor = (seed) => new Job(data, regression({}, { validation: { folds: 5 }, run: { seed } })).problem.folds;

  test("follow the seed, and share out the rows and each class evenly", () => {
    expect(foldsFor(1)).toEqual(foldsFor(1));
    expect(foldsFor(1)).not.toEqual(foldsFor(2));
    const folds = foldsFor(1);
    for (const counts of [(y) => y, (y) => 1 - y, () => 1]) {
      const shares = range(5).map((fold) => sum(data.y.filter((_, row) => folds[row] === fold).map(counts)));
      expect(Math.max(...shares) - Math.min(...shares)).toBeLessThanOrEqual(1);
    }
  });

  test("learn scales, fills and levels without the rows that they hold out", () => {
    const { x1, y } = generate({ rows: 30 });
    const gappy = { x: x1.with(3, null), kind: range(30).map((row) => (row === 0 ? "rare" : "ab"[row % 2])), y };
    const job = new Job(gappy, regression({ missing: "impute" }, quick));
    const { folds } = job.problem;
    const { outline } = foldOf(job.problem, job.table, folds[0]);
    const kept = rowsOf(gappy, (row) => folds[row] !== folds[0]);
    expect(outline.encoding.terms[1].levels).toEqual(["a", "b"]);
    expect(outline.encoding.fills[0]).toBeCloseTo(mean(kept.x.filter((x) => x !== null)), 12);
    expect(outline.response.scale).toBeCloseTo(Math.sqrt(variance(kept.y)), 12);
    for (const { logLoss } of job.finish().validation.methods) expect(logLoss.estimate).toBeGreaterThan(1);
  });
});

describe("scores", () => {
  test("equal those of the exact Student t predictive under the g-prior, and of least squares", () => {
    const { x1, y: noisy } = generate({ rows: 45, slopes: [1] });
    const known = x1.map((_, row) => row % 4);
    const data = { x1, known, y: noisy.map((y, row) => 50 + 7 * y + known[row]) };
    const g = 10;
    const model = { alwaysInclude: ["x1"], offset: "known", prior: { coefficient: { type: "g", g } } };
    const job = new Job(data, regression(model, { validation }));
    const { folds } = job.problem;
    const exact = range(45).map((row) => {
      const fit = rowsOf({ x: x1, y: data.y.map((y, i) => y - known[i]) }, (i) => folds[i] !== folds[row]);
      const [n, x, y] = [fit.y.length, x1[row] - mean(fit.x), data.y[row] - known[row] - mean(fit.y)];
      const [xx, yy] = [(n - 1) * variance(fit.x), (n - 1) * variance(fit.y)];
      const slope = sum(fit.x.map((value, i) => (value - mean(fit.x)) * fit.y[i])) / xx;
      const shrink = g / (1 + g);
      const spread = (yy - shrink * slope ** 2 * xx) * (1 + 1 / n + (shrink * x * x) / xx);
      const squared = (y - shrink * slope * x) ** 2;
      const constant = logGamma((n - 1) / 2) - logGamma(n / 2) + Math.log(Math.PI * spread) / 2;
      const noise = (yy - slope ** 2 * xx) / (n - 2);
      const plugIn = (Math.log(2 * Math.PI * noise) + (y - slope * x) ** 2 / noise) / 2;
      return { squared, loss: constant + (n / 2) * Math.log1p(squared / spread), plugIn };
    });
    const [bayes, , stepwise] = job.finish().validation.methods;
    const losses = exact.map(({ loss }) => loss);
    expect(bayes.logLoss.estimate).toBeCloseTo(mean(losses), 2);
    expect(bayes.logLoss.se).toBeCloseTo(Math.sqrt(variance(losses) / 45), 2);
    expect(bayes.squaredError.estimate / mean(exact.map(({ squared }) => squared))).toBeCloseTo(1, 2);
    expect(stepwise.logLoss.estimate).toBeCloseTo(mean(exact.map(({ plugIn }) => plugIn)), 8);
    const differences = exact.map(({ plugIn, loss }) => plugIn - loss);
    expect(stepwise.logLossDifference.estimate).toBeCloseTo(mean(differences), 2);
    expect(stepwise.logLossDifference.se).toBeCloseTo(Math.sqrt(variance(differences) / 45), 2);
  });

  test("equal those of separate jobs that predict each fold", () => {
    const data = generate({ family: "logistic", rows: 90, slopes: [2, 0, -1] });
    const job = new Job(data, regression({}, { validation: { folds: 3 } }));
    const { folds } = job.problem;
    const misses = range(3).flatMap((fold) => {
      const [kept, held] = [false, true].map((isHeld) => rowsOf(data, (row) => (folds[row] === fold) === isHeld));
      const own = new Job(kept, regression());
      own.finish();
      return predict(own.problem, own.checkpoints, tableOf(held)).map((row, i) => Math.abs(held.y[i] - row.mean));
    });
    const [{ logLoss, absoluteError, errorRate }] = job.finish().validation.methods;
    expect(logLoss.estimate).toBeCloseTo(mean(misses.map((miss) => -Math.log(1 - miss))), 2);
    expect(absoluteError.estimate).toBeCloseTo(mean(misses), 2);
    expect(Math.abs(errorRate.estimate - mean(misses.map((miss) => Number(miss > 0.5))))).toBeLessThan(1.5 / 90);
  });

  test.each(FAMILIES)("of a %s model with an offset are near those of the truth", (family) => {
    const { x3, ...data } = generate({ family, rows: 400, slopes: [0.6, 0, 1], level: 0.3 });
    const losses = {
      gaussian: (y, eta) => (Math.log(2 * Math.PI) + (y - eta) ** 2) / 2,
      logistic: (y, eta) => Math.log1p(Math.exp(eta)) - y * eta,
      poisson: (y, eta) => Math.exp(eta) - y * eta + logGamma(y + 1),
    };
    const truth = mean(data.y.map((y, i) => losses[family](y, 0.3 + 0.6 * data.x1[i] + x3[i])));
    const model = { family, offset: "x3", standardize: false };
    const result = resultSchema.parse(fitted({ ...data, x3 }, model, quick));
    expect(result.validation).toMatchObject({ folds: 3, rows: 400, converged: true });
    expect(result.validation.methods.map(({ method }) => method)).toEqual(["bayes", "lasso", "stepwise"]);
    for (const { logLoss } of result.validation.methods) expect(Math.abs(logLoss.estimate - truth)).toBeLessThan(0.02);
  });
});

describe("a cross-validated run", () => {
  const data = generate({ family: "logistic" });

  test.each(FAMILIES)(
    "of a %s model has the same bits however it is sliced, and leaves the main fit alone",
    (family) => {
      const own = generate({ family });
      const whole = fitted(own, { family }, quick);
      const random = new Random(family);
      expect(new Job(own, regression({ family }, quick)).finish(() => after(1 + random.below(150)))).toEqual(whole);
      const spec = { ...whole.spec, validation: undefined };
      expect({ ...whole, spec, validation: undefined }).toEqual(fitted(own, { family }, { run: quick.run }));
    },
  );

  test("of fixed length says when folds have not converged, and can be extended", () => {
    const job = new Job(data, regression({}, { validation, run: { chains: 2, iterations: 40 } }));
    const short = job.finish();
    expect(short.validation.converged).toBe(false);
    expect(codesOf(short)).toEqual(["not_converged", "validation_not_converged"]);
    const longer = fitted(data, {}, { validation, run: { chains: 2, iterations: 100 } });
    expect(job.extend({ iterations: 100 }).finish()).toEqual(longer);
    expect(job.extend({ targetEss: 500 }).finish()).toMatchObject({ validation: { converged: true }, warnings: [] });
  });

  test("gives what it has at maxSeconds, and loses nothing by it", () => {
    const job = new Job(data, regression({}, { validation, run: { chains: 2, iterations: 900, targetEss: 100 } }));
    const advance = (isChosen, pause) => {
      for (const task of job.plan.tasks.filter(isChosen)) job.slice(task, pause?.());
      return job.merge("timeout", 600).result;
    };
    const mainOnly = advance(({ fold }) => fold === undefined);
    expect(mainOnly.diagnostics.converged).toBe(true);
    expect(mainOnly.validation).toBeUndefined();
    expect(codesOf(mainOnly)).toEqual(["validation_incomplete"]);

    const begun = advance(
      ({ baseline }) => baseline !== "stepwise",
      () => after(300),
    );
    expect(begun.validation).toMatchObject({ converged: false, rows: 60, methods: [{ method: "bayes" }] });
    expect(codesOf(begun)).toEqual(["validation_not_converged", "validation_incomplete", "validation_incomplete"]);

    const uncut = new Job(data, { ...job.problem.spec, run: { ...job.problem.spec.run, maxSeconds: 1200 } }).finish();
    expect(job.extend({ maxSeconds: 1200 }).finish()).toEqual(uncut);
  });

  test("does not let a slow baseline hold the chains up, and its progress only ends with the last task", () => {
    const job = new Job(data, regression({}, { validation, run: { chains: 2, iterations: 1100, targetEss: 100 } }));
    for (const chainsLeft of [8, 0]) {
      for (const task of job.plan.tasks) expect(job.slice(task, task.baseline && after(1))).toBe(true);
      const { next, progress, result } = job.merge("round");
      expect(next.tasks.length).toBe(chainsLeft + 6);
      expect(progress.fraction).toBeLessThan(1);
      expect(result).toMatchObject({ partial: true, diagnostics: { converged: chainsLeft === 0 } });
    }
    expect(job.slice(job.plan.tasks[0], after(1))).toBe(false);
    expect(job.finish().validation.methods.length).toBe(3);
  });
});

describe("validation is refused", () => {
  const data = generate({ rows: 12 });
  const lone = range(12).map((row) => Number(row === 4));
  const gPrior = { alwaysInclude: ["x1", "x2"], prior: { coefficient: { type: "g" } } };

  test("for a model that is no regression", () => {
    const model = { type: "normal-mixture", response: "y", components: 2 };
    expect(refusalOf(data, { model, validation })).toMatchObject({ status: 422, path: "validation" });
  });

  test.each([
    ["more folds than rows", data, {}, 13, /12 rows cannot make 13 folds/],
    ["too few rows left", generate({ rows: 5 }), {}, 2, /leaves 2 of the rows/],
    ["a class of one row", { ...data, y: lone }, {}, 3, /"y" has only one value/],
    ["one count that is not zero", { ...data, y: lone }, { family: "poisson" }, 3, /"y" has only one value/],
    ["a constant response", { ...data, y: lone }, { family: "gaussian" }, 3, /is constant/],
    ["no predictor left", { x: lone, y: data.y }, {}, 3, /Every predictor is constant/],
    ["forced variables that become collinear", { ...data, x2: data.x1.with(0, 9) }, gPrior, 3, /"x2" is collinear/],
  ])("for %s", (_, own, model, folds, message) => {
    const refusal = refusalOf(own, regression(model, { validation: { folds } }));
    expect(refusal).toMatchObject({ status: 422, path: "validation.folds", message: expect.stringMatching(message) });
  });
});
