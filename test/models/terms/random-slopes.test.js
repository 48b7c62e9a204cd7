import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { fitModel, loadModel } from "tempera";
import { describe, expect, test } from "vitest";
import { MODEL_FLAGS } from "#src/cli/model-flags.js";
import { BlockDiagonal } from "#src/math/block-diagonal.js";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { overNewGroups } from "#src/regression/summaries/new-groups.js";
import { Covariance } from "#src/regression/terms/covariance.js";
import { after, Job, named, refusalOf, regression } from "../../engine/drive.js";
import { PLAIN_FAMILIES } from "../../support/plain-families.js";
import { exactPosterior, rivalTable } from "../../support/within-or-between.js";

const run = { chains: 2, iterations: 300 };

/** The named columns of a model's draws. */
function columnsOf(model, names) {
  const [header, ...lines] = model.draws().trim().split("\n");
  const places = names.map((name) => header.split(",").indexOf(name));
  return lines.map((line) => line.split(",")).map((cells) => places.map((place) => Number(cells[place])));
}

describe("random slopes", () => {
  const random = new Random("slopes");
  const slopes = range(40).map(() => 3 + 2 * random.normal());
  const levels = slopes.map((slope) => 100 + 10 * (slope - 3) + 15 * random.normal());
  const [patient, week] = [range(240).map((i) => i % 40), range(240).map((i) => 10 + 4 * Math.floor(i / 40))];
  const y = patient.map((j, i) => levels[j] + slopes[j] * (week[i] - 20) + 3 * random.normal());
  const data = { patient, week, arm: patient.map(() => "abc"[random.below(3)]), y };
  const keys = { randomSlopes: { patient: ["week"] }, unitEffects: true };

  test("are reported in the data's units, and predict for known and new groups from a saved model", async () => {
    const model = loadModel((await fitModel({ columns: data }, regression(keys, { run }))).save());
    const { parameters, units, variables, fit } = model.result;
    expect(variables.map(({ name }) => name)).toEqual(["week", "arm"]);
    const names = ["sigma", "sd(patient)", "sd(week|patient)", "cor(week|patient)"];
    expect(parameters.slice(-4).map(({ name }) => name)).toEqual(names);
    for (const [i, truth] of [3, 25, 2, 0.8].entries()) {
      const { mean: found, sd } = named(parameters, names[i]);
      expect(Math.abs(found - truth), names[i]).toBeLessThan(Math.min(3 * sd, 0.35 * truth));
    }
    expect(fit.r2).toBeGreaterThan(0.98);
    expect(units.map(({ name }) => name)).toEqual(["patient", "week|patient"]);
    const common = named(parameters, "week").mean;
    for (const { unit, mean: own } of units[1].effects) expect(Math.abs(common + own - slopes[unit])).toBeLessThan(0.6);

    const rows = { patient: [7, 99, 99, 7], week: [40, 40, 0, null], arm: ["a", "a", "a", "a"] };
    const [known, late, early, blank] = await model.predict({ columns: rows });
    expect(Math.abs(known.mean - levels[7] - 20 * slopes[7])).toBeLessThan(10);
    expect(blank.error).toMatch(/"week" has no value/);
    const draws = columnsOf(model, names);
    for (const [{ predictiveInterval }, x] of [
      [late, 20],
      [early, -20],
    ]) {
      const variance = mean(draws.map(([s, a, b, r]) => s * s + a * a + 2 * r * a * b * x + (b * x) ** 2));
      expect((predictiveInterval[1] - predictiveInterval[0]) / (3.92 * Math.sqrt(variance))).toBeCloseTo(1, 0.8);
    }
  });

  test("are cross-validated by group, and resume to the same bits", () => {
    const spec = regression(keys, {
      run: { iterations: 30, chains: 1, warmup: 40 },
      validation: { folds: 2, baselines: ["lasso"] },
    });
    const job = new Job(data, spec);
    expect(patient.map((j) => job.problem.folds[j])).toEqual([...job.problem.folds]);
    const result = job.finish();
    expect(result.validation.methods[0].squaredError.estimate).toBeGreaterThan(600);
    expect(new Job(data, spec).finish(() => after(17))).toEqual(result);
  });

  const namesOf = (model) =>
    new Job(data, regression(model)).problem.outline.parameters.filter((name) => /^(sd|cor)\(/.test(name));

  test("name a factor's slopes by its levels, and have one intercept and no correlations if asked", () => {
    const model = { randomIntercept: "patient", randomSlopes: { patient: ["arm"] }, reference: { arm: "b" } };
    const sds = ["sd(patient)", "sd(arm[a]|patient)", "sd(arm[c]|patient)"];
    expect(namesOf(model)).toEqual([
      ...sds,
      "cor(arm[a]|patient)",
      "cor(arm[c]|patient)",
      "cor(arm[a],arm[c]|patient)",
    ]);
    expect(namesOf({ ...model, correlatedSlopes: false })).toEqual(sds);
  });

  test("drop the rows that lack their column, even if it is no candidate", () => {
    const gappy = { ...data, week: week.with(0, null) };
    const { variables, rows } = new Job(gappy, regression({ ...keys, exclude: ["week"] })).problem.outline;
    expect([variables, rows.length]).toEqual([["arm"], 239]);
  });

  test.each([
    [{ patient: ["wek"] }, {}, "model.randomSlopes.patient", /no column "wek"/],
    [{ patent: ["week"] }, {}, "model.randomSlopes", /no column "patent"/],
    [{ patient: ["y"] }, {}, "model.randomSlopes.patient", /it is the response/],
    [{ patient: ["patient"] }, {}, "model.randomSlopes.patient", /it is the grouping/],
    [{ patient: ["one"] }, {}, "model.randomSlopes.patient", /"one" is constant/],
    [{ patient: ["many"] }, {}, "model.randomSlopes.patient", /would have 19 random slopes/],
    [{ patient: ["week"] }, { sampler: { type: "gvs" } }, "sampler.type", /randomSlopes. Use auto or tempered/],
  ])("%j %j is refused", (randomSlopes, rest, path, message) => {
    const table = { ...data, one: y.map(() => 1), many: y.map((_, i) => `m${i % 20}`) };
    const refusal = refusalOf(table, regression({ randomSlopes }, rest));
    expect(refusal).toEqual({ status: 422, path, message: expect.stringMatching(message) });
  });

  test("have a flag, which may be repeated", () => {
    const { parseArg } = MODEL_FLAGS.find(({ long }) => long === "--random-slopes");
    const slopesOf = (...texts) => texts.reduce((earlier, text) => parseArg(text, earlier), undefined);
    expect(slopesOf("patient=week, dose", "a:b=x", "patient=age")).toEqual({
      patient: ["week", "dose", "age"],
      "a:b": ["x"],
    });
    expect(() => slopesOf("week")).toThrow(/patient=week/);
  });
});

test("a multinomial's groups have an effect on each class, and a new group favours none", async () => {
  const random = new Random("classes by group");
  const g = range(450).map((i) => i % 15);
  const effectsOf = (group) => [1, 2].map((k) => 3 * (Number(group % 3 === k) - Number(group % 3 === 0)));
  const y = g.map((group) => "abc"[PLAIN_FAMILIES.multinomial.draw(effectsOf(group), [], random)]);
  const columns = { g, x: g.map(() => random.normal()), y };
  const model = await fitModel({ columns }, regression({ randomIntercept: "g", unitEffects: true }, { run }));
  expect(model.result.units.map(({ name }) => name)).toEqual(["g@b", "g@c"]);
  const names = model.result.parameters.map(({ name }) => name);
  expect(names).toEqual(["(Intercept)@b", "(Intercept)@c", "x@b", "x@c", "sd(g)"]);
  const predictions = await model.predict({ columns: { g: [0, 1, 2, 99], x: [0, 0, 0, 0] } });
  const chances = predictions.map(({ probabilities }) => Object.values(probabilities));
  for (const k of range(3)) {
    expect(chances[k][k]).toBeGreaterThan(0.7);
    expect(Math.abs(chances[3][k] - 1 / 3)).toBeLessThan(0.06);
  }
});

describe("a new group's mean under a log link", () => {
  test.each([0.1, 3, 8])("is exp(η + τ² / 2) at τ = %d", (sd) => {
    const predictive = overNewGroups({ expectations: ({ eta: [eta] }) => [eta.map(Math.exp)] });
    const newGroup = { centres: Float64Array.of(1), sds: Float64Array.of(sd) };
    const [[found]] = predictive.expectations({ eta: [Float64Array.of(0)], own: [], newGroup });
    expect(Math.log(found)).toBeCloseTo(1 + sd ** 2 / 2, 4);
  });

  test("is the average of that over a fit's draws", async () => {
    const random = new Random("wide groups");
    const effects = range(150).map(() => 3 * random.normal());
    const g = range(300).map((i) => i % 150);
    const columns = {
      g,
      x: g.map(() => random.normal()),
      y: g.map((j) => Math.exp(effects[j] + 0.3 * random.normal())),
    };
    const model = await fitModel({ columns }, regression({ family: "lognormal", randomIntercept: "g" }, { run }));
    const [{ mean: found }] = await model.predict({ columns: { x: [0] } });
    const draws = columnsOf(model, ["(Intercept)", "sigma", "sd(g)"]);
    expect(found / mean(draws.map(([a, sigma, tau]) => Math.exp(a + (sigma ** 2 + tau ** 2) / 2)))).toBeCloseTo(1, 1);
  });
});

test("the pooled fit and the fit within groups are weighed rightly where both are modes", () => {
  const data = rivalTable(1, 0.294);
  const exact = exactPosterior(data);
  expect(Math.abs(exact.pooled - 0.5)).toBeLessThan(0.3);
  const result = new Job(data, regression({ randomIntercept: "g" }, { run: { chains: 2, iterations: 1200 } })).finish();
  for (const [name, truth] of Object.entries(exact.means)) {
    const { mean: found, mcse, ess } = named(result.parameters, name);
    expect(ess, name).toBeGreaterThan(100);
    expect(Math.abs(found - truth), name).toBeLessThan(4 * mcse);
  }
});

test("rounding never makes a correlation that is all but ±1 look likely", () => {
  const random = new Random("collinear");
  const scores = range(2).map(() => range(500).map(() => random.normal()));
  // With the standard scores held, the joint density times its Jacobian is the prior times a constant.
  const heightAt = (logOdds) => {
    const covariance = new Covariance(2, [1, 0.4, Math.exp(logOdds)]);
    const { factor } = covariance;
    const effects = factor.flatMap(([a, b]) => scores[0].map((score, j) => a * score + b * scores[1][j]));
    return covariance.logJoint(covariance.scatterOf(Float64Array.from(effects)), 500) + 500 * Math.log(factor[1][1]);
  };
  const likely = range(200)
    .flatMap((i) => [10 + i / 2, -10 - i / 2])
    .filter((logOdds) => heightAt(logOdds) > heightAt(0));
  expect(likely).toEqual([]);
});

test("blocks of any width are factored and solved as dense matrices are", () => {
  const holds = (seed, width, blocks) => {
    const random = new Random(seed);
    const roots = range(blocks).map(() =>
      Matrix.from1DArray(
        width,
        width,
        range(width ** 2).map(() => random.normal()),
      ),
    );
    const matrices = roots.map((root) => root.mmul(root.transpose()));
    const source = new BlockDiagonal(width, blocks);
    for (const [b, matrix] of matrices.entries()) {
      for (const i of range(width)) for (const j of range(i + 1)) source.cells[source.at(i, j) + b] = matrix.get(i, j);
    }
    const x = Float64Array.from({ length: width * blocks }, () => random.normal());
    const solved = x.slice();
    new BlockDiagonal(width, blocks).factor(source, 2, Matrix.eye(width).to2DArray()).solve(solved);
    for (const [b, matrix] of matrices.entries()) {
      const own = Matrix.columnVector(range(width).map((i) => x[i * blocks + b]));
      const expected = solve(matrix.mul(2).add(Matrix.eye(width)), own);
      for (const i of range(width)) expect(solved[i * blocks + b]).toBeCloseTo(expected.get(i, 0), 9);
    }
  };
  const small = fc.integer({ min: 1, max: 5 });
  fc.assert(fc.property(fc.nat(), small, small, holds), { seed: 1, numRuns: 30 });
});
