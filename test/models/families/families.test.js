import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { predict } from "#src/engine/result/products.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { unpenalisedMode } from "#src/regression/maximum-likelihood.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { familyName } from "#src/spec/model.js";
import { codesOf, fitted, Job, named, refusalOf, regression } from "../../engine/drive.js";
import { extrasFor } from "../../support/plain-families.js";
import { generate, tableOf } from "../../support/tables.js";
import reference from "./reference.json" with { type: "json" };
import { referenceTable } from "./reference-tables.js";

const quick = { run: { targetEss: 300, chains: 2 } };
const rowsOf = (data, rows) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, rows.map((row) => cells[row])]));

function tableFor(family, options) {
  const data = generate({ family, ...options });
  const extras = extrasFor(family, data.y.length);
  return { data: { ...data, ...extras.data }, model: extras.model };
}

function predictionsOf(job, data) {
  job.finish();
  return predict(job.problem, job.checkpoints, tableOf(data));
}

describe.each(Object.keys(reference))("%s, with every variable forced and a wide prior, agrees with R", (family) => {
  const { logLikelihood, names, estimates, se, rows, risks, medians } = reference[family];
  const model = {
    ...extrasFor(family, 0).model,
    weights: "w",
    alwaysInclude: ["x1", "x2", "g"],
    prior: { coefficient: { type: "normal", sd: 100 }, intercept: { sd: 100 } },
  };
  const newJob = () => new Job(referenceTable(family), regression(model, { run: { targetEss: 2000, chains: 1 } }));

  test("on the highest likelihood", () => {
    const { problem, table } = newJob();
    withArena((arena) => {
      const built = new RegressionModel(problem.outline, table, arena);
      expect(unpenalisedMode(built, arena, range(built.width)).fit.selection.logLikelihood).toBeCloseTo(
        logLikelihood,
        2,
      );
    });
  });

  test("on the estimates and their errors", () => {
    const job = newJob();
    const { parameters, warnings } = job.finish();
    expect(parameters.map(({ name }) => name).sort()).toEqual(names.toSorted());
    names.forEach((name, i) => {
      expect(Math.abs(named(parameters, name).mean - estimates[i]) / se[i], name).toBeLessThan(0.2);
      expect(Math.abs(named(parameters, name).sd / se[i] - 1), name).toBeLessThan(0.07);
    });
    expect(warnings).toEqual([]);
    for (const [i, row] of (rows ? predict(job.problem, job.checkpoints, tableOf(rows)) : []).entries()) {
      expect(row.mean / risks[i]).toBeCloseTo(1, 1);
      expect(Math.abs(row.medianTime - medians[i])).toBeLessThanOrEqual(1);
    }
  });
});

describe("frequencies give the posterior of the rows written out", () => {
  /** All that the posterior depends on: the scaling, the priors, and the likelihood at some coefficients. */
  function posteriorOf(data, model) {
    const { problem, table } = new Job(
      data,
      regression({ ...model, curves: true, interactions: true, missing: "impute" }),
    );
    return withArena((arena) => {
      const built = new RegressionModel(problem.outline, table, arena);
      const { likelihood, design, width, outline } = built;
      const [columns, values, eta] = [
        arena.integers(width),
        arena.doubles(width),
        arena.doubles(design.columns.height),
      ];
      columns.set(range(width));
      values.set(range(width).map((j) => 0.2 * Math.sin(j + 1)));
      design.columns.combine(eta, likelihood.offset, columns, values, width);
      const logLikelihood =
        likelihood.evaluate(eta, Float64Array.from(likelihood.own?.initial ?? [])) + likelihood.logConstant;
      const { encoding, response, spec } = outline;
      const scaling = [...encoding.centres, ...encoding.scales, ...encoding.fills, response.centre, response.scale];
      return [logLikelihood, ...scaling, spec.prior.coefficient.g ?? 0, ...outline.priorInclusion];
    });
  }
  const expectSame = (found, expected) => {
    expect(found.length).toBe(expected.length);
    for (const [i, value] of expected.entries()) expect(found[i]).toBeCloseTo(value, 8);
  };
  const withFactor = (data) => ({ ...data, x1: data.x1.with(3, null), g: data.y.map((_, i) => "abc"[i % 3]) });

  test.each(familyName.options)("for weights under %s, where a weight of 0 is an absent row", (family) => {
    const property = fc.property(fc.nat(), (seed) => {
      const random = new Random(seed);
      const { data, model } = tableFor(family, { rows: 40, seed });
      const w = data.y.map(() => random.below(5));
      const prior = family === "lognormal" ? { coefficient: { type: "g" } } : {};
      const written = rowsOf(
        withFactor(data),
        w.flatMap((count, row) => range(count).map(() => row)),
      );
      expectSame(
        posteriorOf({ ...withFactor(data), w }, { ...model, prior, weights: "w" }),
        posteriorOf(written, { ...model, prior }),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 5 });
  });

  test.each(["logistic", "probit"])("for trials under %s", (family) => {
    const property = fc.property(fc.nat(), (seed) => {
      const random = new Random(seed);
      const data = withFactor(generate({ rows: 40, seed }));
      const n = data.y.map(() => random.below(6));
      const y = n.map((trials) => random.below(trials + 1));
      const written = rowsOf(
        data,
        n.flatMap((count, row) => range(count).map(() => row)),
      );
      written.y = n.flatMap((count, row) => range(count).map((i) => Number(i < y[row])));
      expectSame(posteriorOf({ ...data, n, y }, { family, trials: "n" }), posteriorOf(written, { family }));
    });
    fc.assert(property, { seed: 1, numRuns: 5 });
  });

  test.each([
    ["gaussian", { coefficient: { type: "zellner-siow" } }],
    ["gaussian", {}],
    ["logistic", {}],
  ])("and so do the draws, under %s with %j", (family, prior) => {
    const data = generate({ family, rows: 25, slopes: [0.5, 0, 0.2] });
    const w = data.y.map((_, i) => i % 4);
    const written = rowsOf(
      data,
      w.flatMap((count, row) => range(count).map(() => row)),
    );
    const [weighted, plain] = [fitted({ ...data, w }, { prior, weights: "w" }), fitted(written, { prior })];
    for (const [i, { mean: found, mcse }] of weighted.parameters.entries()) {
      expect(Math.abs(found - plain.parameters[i].mean)).toBeLessThan(4 * Math.hypot(mcse, plain.parameters[i].mcse));
    }
  });
});

describe("predictions", () => {
  const split = (family) => {
    const { data, model } = tableFor(family, { rows: 3600, slopes: [0.6, 0, 0.3], level: 1 });
    const fresh = rowsOf(data, range(600));
    const job = new Job(
      rowsOf(
        data,
        range(3000).map((row) => 600 + row),
      ),
      regression(model, { run: { iterations: 100, chains: 1 } }),
    );
    return { y: fresh.y, predictions: predictionsOf(job, fresh) };
  };

  test.each([
    ["lognormal", 0.97],
    ["student-t", 0.97],
    ["negative-binomial", 1],
  ])("under %s, predictive intervals cover new responses", (family, most) => {
    const { y, predictions } = split(family);
    const covered = mean(
      predictions.map(({ predictiveInterval: [lower, upper] }, i) => Number(lower <= y[i] && y[i] <= upper)),
    );
    expect(covered).toBeGreaterThanOrEqual(0.93);
    expect(covered).toBeLessThanOrEqual(most);
    expect(mean(predictions.map((each) => each.mean)) / mean(y)).toBeCloseTo(1, 0.6);
  });

  test.each(["ordinal", "multinomial"])("under %s, the classes come as often as was said", (family) => {
    const { y, predictions } = split(family);
    for (const { probabilities, class: likeliest } of predictions) {
      expect(4 * mean(Object.values(probabilities))).toBeCloseTo(1, 12);
      expect(probabilities[likeliest]).toBe(Math.max(...Object.values(probabilities)));
    }
    for (const k of range(4)) {
      const scores = predictions.map(
        ({ probabilities }, i) => (Number(y[i] === k) - probabilities[k]) * (1 + probabilities[k]),
      );
      expect(Math.abs(mean(scores))).toBeLessThan(0.07);
    }
  });
});

test.each([
  ["negative-binomial", "squaredError"],
  ["multinomial", "errorRate"],
  ["cox", "concordance"],
])("cross-validation of %s gives %s, and finds that a true variable helps", (family, score) => {
  const { data, model } = tableFor(family, { rows: 150, slopes: [1, 0] });
  const scoresWith = (predictors) =>
    fitted(data, { ...model, predictors }, { ...quick, validation: { folds: 3 } }).validation.methods[0];
  const [helped, blind] = [scoresWith(["x1"]), scoresWith(["x2"])];
  expect(helped.logLoss.estimate).toBeLessThan(blind.logLoss.estimate);
  expect(helped[score].estimate > blind[score].estimate).toBe(score === "concordance");
  expect(helped[score].se).toBeGreaterThan(0);
});

describe("warnings", () => {
  const codes = (data, model) => codesOf(fitted(data, model, quick));

  test.each(familyName.options)("a table that suits %s gets none", (family) => {
    const { data, model } = tableFor(family, { rows: 200 });
    expect(codes(data, model)).toEqual([]);
  });

  test.each(["logistic", "poisson", "ordinal", "cox"])("a level that decides the response under %s", (family) => {
    const { data, model } = tableFor(family, { rows: 200 });
    const g = data.y.map((_, i) => "abc"[i % 3]);
    const key = family === "cox" ? "event" : "y";
    expect(codes({ ...data, g, [key]: data[key].map((y, i) => (g[i] === "b" ? 0 : y)) }, model)).toContain(
      "quasi_separation",
    );
  });

  test("a level with no rows is fitted, and said to be rare", () => {
    const { data } = tableFor("ordinal", { rows: 200 });
    for (const family of ["ordinal", "multinomial"]) {
      const result = fitted(data, { family, levels: [-1, 0, 1, 1.5, 2, 3] }, quick);
      expect(result.diagnostics.converged).toBe(true);
      expect(result.warnings.find(({ code }) => code === "rare_class").message).toContain('"-1" (0), "1.5" (0)');
    }
  });

  test("no events", () => {
    const { data, model } = tableFor("cox", {});
    expect(codes({ ...data, event: data.event.map(() => 0) }, model)).toEqual(["no_events"]);
  });

  test("odds and hazards that are not proportional, though the variable has no effect on average", () => {
    const random = new Random("spread");
    const x = range(400).map((i) => i % 2);
    const latent = x.map((value) => (1 + 2 * value) * random.normal());
    const y = latent.map((value) => [-1, 0, 1].filter((cut) => cut < value).length);
    expect(codes({ x, y }, { family: "ordinal" })).toEqual(["odds_not_proportional"]);
    expect(codes({ x, y: latent.map(Math.exp), e: x.map(() => 1) }, { event: "e" })).toEqual([
      "hazards_not_proportional",
    ]);
  });

  test("counts that are Poisson, and successes that vary too much", () => {
    expect(codes(generate({ family: "poisson", rows: 200 }), { family: "negative-binomial" })).toEqual([
      "heavy_tail",
      "nearly_poisson",
    ]);
    const { x1, y } = generate({ family: "logistic" });
    expect(codes({ x1, y: y.map((each) => 3 + 14 * each), n: y.map(() => 20) }, { trials: "n" })).toEqual([
      "overdispersion",
    ]);
  });
});

test("text with three values is multinomial, against its first class", () => {
  const { x1, y } = generate({ family: "multinomial" });
  const { parameters } = fitted({ x1, y: y.map((k) => ["ash", "elm", "oak", "oak"][k]) }, {}, quick);
  expect(parameters.map(({ name }) => name)).toEqual(["(Intercept)@elm", "(Intercept)@oak", "x1@elm", "x1@oak"]);
});

test.each([
  [{ weights: "v" }, { v: [1, 2, -3, 1] }, "model.weights", /-3.* in row 3/],
  [{ weights: "v" }, { v: [0.1, 0.2, 0.3, 0.4] }, "model.weights", /frequencies/],
  [{ trials: "v" }, { v: [5, 5, 2, 5] }, "model.response", /3.* in row 3.*more successes/],
  [{ trials: "v" }, { v: [5, 0, 5, 5] }, "model.response", /2.* in row 2.*more successes/],
  [{ trials: "v" }, { v: [5, 5.5, 5, 5] }, "model.trials", /5\.5.* in row 2/],
  [{ family: "lognormal" }, { y: [1, 0, 2, 3] }, "model.response", /0.* in row 2/],
  [{ family: "negative-binomial" }, { y: [1, 0, 2.5, 3] }, "model.response", /2\.5.* in row 3/],
  [{ levels: ["a", "b"] }, { y: ["a", "b", "a", "c"] }, "model.levels", /"c" in row 4/],
  [{ family: "ordinal" }, { y: ["a", "b", "a", "c"] }, "model.levels", /in order/],
  [{ family: "cox" }, {}, "model.event", /needs event/],
  [{ event: "v" }, { v: [0, 1, 2, 1] }, "model.event", /more than two/],
  [{ event: "v" }, { v: [0, 1, 1, 1], y: [1, -2, 3, 4] }, "model.response", /-2.* in row 2/],
  [{ family: "poisson", trials: "v" }, { v: [5, 5, 5, 5] }, "model.trials", /logistic, probit or beta-binomial/],
  [{ family: "multinomial", offset: "v" }, { v: [5, 5, 5, 5] }, "model.offset", /takes no offset/],
  [
    { family: "student-t", prior: { coefficient: { type: "zellner-siow" } } },
    {},
    "model.prior.coefficient",
    /gaussian or lognormal/,
  ],
  [{ family: "gamma" }, { y: [1, 0, 2, 3] }, "model.response", /0.* in row 2.*hurdle/],
  [{ family: "beta", hurdle: true }, { y: [0, 0.5, 1, 0.2] }, "model.response", /1.* in row 3/],
  [{ family: "beta-binomial" }, {}, "model.trials", /needs trials/],
  [
    { censoring: { until: "v" } },
    { v: [2, 1, null, 5] },
    "model.censoring.until",
    /row 2 .*ends at 1, before it starts at 2/,
  ],
  [{ censoring: { until: "v" } }, { v: [null, "soon", "b", "b"] }, "model.censoring.until", /"soon" in row 2/],
  [{ knownVariance: "v" }, { v: [1, 2, -3, 1] }, "model.knownVariance", /-3.* in row 3/],
  [{ family: "poisson", hurdle: true, zeroInflation: true }, {}, "model.zeroInflation", /Keep one/],
  [{ family: "lognormal", hurdle: true, censoring: { upper: 3 } }, {}, "model.hurdle", /no censoring/],
  [{ family: "poisson", dispersion: ["x"] }, {}, "model.dispersion", /takes no dispersion/],
  [{ dispersion: ["y"] }, {}, "model.dispersion.0", /also the response/],
  [{ dispersion: ["x"], prior: { coefficient: { type: "g" } } }, {}, "model.prior.coefficient", /g-prior/],
  [{ weights: "y" }, {}, "model.weights", /cannot be the response/],
])("%j on %j is refused", (model, columns, path, message) => {
  const data = { x: [0.3, 0.1, 0.9, 0.4], y: [1, 2, 3, 4], ...columns };
  expect(refusalOf(data, regression(model))).toEqual({ status: 422, path, message: expect.stringMatching(message) });
});
