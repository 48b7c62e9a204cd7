// Cox's entry and strata, and matched sets: against their definitions, against R, and against the joint distribution.
import { describe, expect, test } from "vitest";
import { regression as kind } from "#src/engine/kinds/regression-kind.js";
import { predict } from "#src/engine/result/products.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { logSumExp } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";
import { outcomesOn } from "#src/regression/design/outcomes.js";
import { familyOf } from "#src/regression/families/choose-family.js";
import { modelTitle } from "#src/report/finding.js";
import { modelledInWords } from "#src/report/modelled.js";
import { after, codesOf, fitted, Job, named, refusalOf, regression } from "../../engine/drive.js";
import { discrepancies } from "../../support/averages.js";
import { planChain, RegressionChain } from "../../support/regression-chain.js";
import { tableOf } from "../../support/tables.js";
import { PlainModel } from "../../support/wide-joint.js";
import reference from "./strata.json" with { type: "json" };
import { STRATIFIED, stratifiedTable } from "./strata-tables.js";

/** Calls `use` with the log-likelihood as a function of η, its slopes, and the curvature along a direction. */
function withLikelihood(setting, outcomes, use) {
  withArena((arena) => {
    const likelihood = familyOf(setting.spec).likelihood(setting, outcomes, arena);
    const vector = (values = []) => {
      const out = arena.doubles(likelihood.y.length);
      out.set(values);
      return out;
    };
    use((eta, direction = []) => {
      const [derivatives, bent] = [{ residuals: vector(), weights: vector() }, vector()];
      const value = likelihood.evaluate(vector(eta), new Float64Array(0), derivatives);
      likelihood.curvature(derivatives.weights).times(bent, vector(direction));
      return { value, slopes: derivatives.residuals, bent };
    });
  });
}

function plainCox({ y, events, entry, stratum }, eta) {
  const rows = range(y.length);
  const terms = rows.map((i) => {
    if (!events[i]) return 0;
    const atRisk = rows.filter((j) => stratum[j] === stratum[i] && entry[j] < y[i] && y[i] <= y[j]);
    const tied = atRisk.filter((j) => events[j] && y[j] === y[i]);
    const spent = tied.indexOf(i) / tied.length;
    return eta[i] - logSumExp(atRisk.map((j) => eta[j] + (tied.includes(j) ? Math.log1p(-spent) : 0)));
  });
  return sum(terms);
}

/** By the recursion eₖ ← eₖ + r eₖ₋₁, in logarithms, over the members written out. */
function plainMatched({ y, frequencies, stratum }, eta) {
  const ofSet = (set) => {
    const rows = range(y.length).filter((row) => stratum[row] === set);
    let totals = [0];
    for (const row of rows.flatMap((row) => range(frequencies[row]).map(() => row)))
      totals = [0, ...totals.map((fewer, k) => logSumExp([fewer + eta[row], totals[k + 1] ?? -Infinity]))];
    const ofCases = (value) => sum(rows.map((row) => y[row] * frequencies[row] * value(row)));
    return ofCases((row) => eta[row]) - totals[Math.round(ofCases(() => 1))];
  };
  return sum([...new Set(stratum)].map(ofSet));
}

describe.each([
  ["cox", plainCox],
  ["logistic", plainMatched],
])("the likelihood of %s with strata", (family, plain) => {
  test.each([0, 1, 8, 60])("is its definition, with the right slopes, where η has the sd %d", (spread) => {
    const random = new Random("strata", family, spread);
    for (const rows of [3, 5, 8, 13, 21, 40, 120]) {
      const byRow = (cell) => Float64Array.from(range(rows), cell);
      const entry = byRow(() => random.below(rows));
      const frequencies = byRow(() => (family === "cox" || rows % 2 ? 1 : 1 + random.below(5)));
      const y = byRow((row) =>
        family === "cox" ? entry[row] + 1 + random.below(rows) : random.below(frequencies[row] + 1) / frequencies[row],
      );
      const [events, stratum] = [byRow(() => Number(random.uniform() < 0.7)), byRow(() => random.below(3))];
      const outcomes = { y, events, frequencies, entry, stratum, offset: byRow(() => 0) };
      const [eta, direction] = [byRow(() => spread * random.normal()), byRow(() => random.normal())];
      withLikelihood({ spec: { family, strata: "s" }, response: { centre: 0 } }, outcomes, (at) => {
        const moved = (step) => eta.map((each, row) => each + step * direction[row]);
        const along = (vector) => sum(direction.map((each, row) => each * vector[row]));
        const { value, slopes, bent } = at(eta, direction);
        expect(value).toBeCloseTo(plain(outcomes, eta), 8);
        expect(along(slopes)).toBeCloseTo((plain(outcomes, moved(1e-4)) - plain(outcomes, moved(-1e-4))) / 2e-4, 5);
        if (rows < 40 || spread > 1) return;
        const bend = (along(at(moved(-1e-4)).slopes) - along(at(moved(1e-4)).slopes)) / 2e-4;
        expect(Math.abs(along(bent) / bend - 1)).toBeLessThan(0.1);
      });
    }
  });
});

describe.each(Object.keys(STRATIFIED))("%s", (name) => {
  const [[keys], data, { estimates, se, logLikelihood }] = [STRATIFIED[name], stratifiedTable(name), reference[name]];

  test("has R's log-likelihood and, with a wide prior, R's estimates", () => {
    const model = { ...keys, alwaysInclude: ["x", "treated"], prior: { coefficient: { type: "normal", sd: 100 } } };
    const job = new Job(data, regression(model, { run: { targetEss: 800, chains: 1 } }));
    const { outline } = job.problem;
    const eta = data.x.map((x, row) => estimates[0] * x + estimates[1] * data.treated[row]);
    withLikelihood(outline, outcomesOn(outline, job.table, outline.rows), (at) =>
      expect(at(eta).value).toBeCloseTo(logLikelihood, 6),
    );
    const result = job.finish();
    expect(codesOf(result)).toEqual(name === "small sets" ? ["uninformative_sets"] : []);
    expect(result.parameters.map((each) => each.name)).toEqual(["x", "treated"]);
    for (const [i, { mean, sd }] of result.parameters.entries()) {
      expect(Math.abs(mean - estimates[i]) / se[i]).toBeLessThan(0.2);
      expect(Math.abs(sd / se[i] - 1)).toBeLessThan(0.1);
    }
    expect(result.fit.logScore.estimate).toBeGreaterThan(result.fit.logScore.baseline);
    expect(modelTitle(result.spec)).toContain(keys.strata);
    expect(modelledInWords(result.spec, result)).toContain(keys.strata);

    const rows = { x: [40, 40, 40, 40, 50], treated: [0, 0, 0, 0, 0], site: ["a", "b", "c", "new", "a"] };
    const predictions = predict(job.problem, job.checkpoints, tableOf(rows));
    expect(Math.log(predictions[4].mean / predictions[0].mean)).toBeCloseTo(10 * estimates[0], 1);
    if (!keys.event) return;
    const { concordance, medians } = reference[name];
    const found = predictions.map(({ medianTime }) => medianTime);
    for (const [i, median] of medians.entries()) expect(Math.abs(found[i] - median)).toBeLessThanOrEqual(1);
    expect(found[3]).toBeGreaterThan(found[2]);
    expect(found[3]).toBeLessThan(found[0]);
    expect(Math.abs(result.fit.concordance - concordance)).toBeLessThan(0.015);
  });

  test("has cross-validation that agrees with leave-one-out", () => {
    const job = new Job(data, regression(keys, { run: { targetEss: 200, chains: 1 }, validation: { folds: 4 } }));
    const { fit, validation } = job.finish();
    const [{ logLoss }] = validation.methods;
    expect(Math.abs(logLoss.estimate + fit.logScore.estimate)).toBeLessThan(keys.event ? 0.08 : 0.015);
    expect(Math.abs(Math.log(logLoss.se / fit.logScore.se))).toBeLessThan(0.3);
    if (keys.event) return;
    expect(new Set(data.set.map((set, row) => `${set} ${job.problem.folds[row]}`)).size).toBe(new Set(data.set).size);
  });

  test("resumes to the same bits", () => {
    const spec = regression(keys, { run: { chains: 1, warmup: 40, iterations: 60 } });
    expect(new Job(data, spec).finish(() => after(23)).parameters).toEqual(new Job(data, spec).finish().parameters);
  });
});

test("a column that was matched on is left out, or warned of if the spec names it", () => {
  const plain = stratifiedTable("large sets");
  const [data, run] = [
    { ...plain, age: plain.set.map((set) => 30 + 7 * set) },
    { chains: 1, targetEss: 400 },
  ];
  const { outline } = new Job(data, regression({ strata: "set" })).problem;
  expect(outline.data.leftOut).toEqual([{ name: "age", reason: 'It is constant within each level of "set".' }]);
  const result = fitted(data, { strata: "set", alwaysInclude: ["age"] }, { run });
  expect(codesOf(result)).toEqual(["constant_within_strata"]);
  // The prior's sd is 1 for each sd of the column.
  expect(Math.abs(named(result.parameters, "age").sd * 7 * Math.sqrt(1.25) - 1)).toBeLessThan(0.15);
});

test.each([
  [{ event: "e", entry: "from" }, { y: [2, 3, 1, 5] }, "model.entry", /Row 3 enters at 1 and ends at 1/],
  [{ event: "e", entry: "from" }, { from: ["a", "b", "c", "d"] }, "model.entry", /text .* in row 1/],
  [{ entry: "from" }, { y: [2, 3, 4, 5] }, "model.event", /needs event/],
  [{ family: "weibull", entry: "from" }, {}, "model.entry", /use cox/],
  [{ family: "probit", strata: "s" }, {}, "model.strata", /use logistic or cox/],
  [{ strata: "s" }, { y: [1, 1, 0, 0] }, "model.strata", /both a case and a control/],
  [{ strata: "s", weights: "w" }, { w: [1, 2.5, 1, 1] }, "model.weights", /2.5.* in row 2/],
  [{ strata: "s", samplingWeights: "w" }, { w: [1, 2, 1, 1] }, "model.samplingWeights", /whole members/],
  [{ strata: "s", missing: "model" }, { x: [1, null, 2, 5] }, "model.strata", /in matched sets/],
  [{ strata: "s", randomIntercept: "e" }, {}, "model.randomIntercept", /Matched sets take no/],
])("%j is refused on %j", (keys, columns, path, message) => {
  const data = { y: [1, 0, 0, 1], x: [1, 3, 2, 5], e: [1, 0, 1, 1], from: [0, 0, 1, 1], s: [1, 1, 2, 2], ...columns };
  const refusal = refusalOf(data, regression({ predictors: ["x"], ...keys }));
  expect(refusal).toEqual({ status: 422, path, message: expect.stringMatching(message) });
});

/** Draws one of the options, with chances in proportion to exp(log weight). */
function drawAmong(options, logWeightOf, random) {
  const keys = options.map((option) => logWeightOf(option) - Math.log(-Math.log(random.uniform())));
  return options[keys.indexOf(Math.max(...keys))];
}

/** Responses of which the partial and the conditional likelihood are the whole density. */
const RESPONSES = {
  /** At each of the times 1, 2, ... one row of each stratum's risk set has its event. */
  cox(eta, { from, s }, random) {
    const y = eta.map(() => 0);
    for (let time = 1; y.includes(0); time++) {
      for (const stratum of new Set(s)) {
        const atRisk = range(y.length).filter((row) => s[row] === stratum && from[row] < time && y[row] === 0);
        if (atRisk.length > 0) y[drawAmong(atRisk, (row) => eta[row], random)] = time;
      }
    }
    return y;
  },
  logistic(eta, { s, y: first }, random) {
    const cases = [...new Set(s)].flatMap((set) => {
      const rows = range(s.length).filter((row) => s[row] === set);
      const subsets = range(2 ** rows.length).map((bits) => rows.filter((_, i) => (bits >> i) & 1));
      const choices = subsets.filter(({ length }) => length === sum(rows.map((row) => first[row])));
      return drawAmong(choices, (choice) => sum(choice.map((row) => eta[row])), random);
    });
    return eta.map((_, row) => Number(cases.includes(row)));
  },
};

test.each([
  ["auto", "cox", { event: "event", entry: "from", randomIntercept: ["pair"] }],
  ["auto", "logistic", { interactions: [["a", "b"]] }],
])("%s keeps the joint distribution of %s with strata and %j", (type, family, keys) => {
  const random = new Random("joint strata", family);
  const column = (cell) => range(11).map(cell);
  const data = {
    a: column(() => 0.5 + random.normal()),
    b: column(() => random.normal()),
    s: column((i) => (i < 6 ? "first" : "second")),
    from: column((i) => [0, 0, 1, 0, 2, 3][i % 6]),
    event: column(() => 1),
    pair: column((i) => `p${i % 4}`),
    y: column((i) => (family === "cox" ? 4 + i : Number([0, 1, 2, 6].includes(i)))),
  };
  const prior = { coefficient: { type: "normal", sd: 0.7 }, inclusion: { type: "beta-binomial", a: 1, b: 1 } };
  const model = { response: "y", family, strata: "s", standardize: false, predictors: ["a", "b"], prior, ...keys };
  const spec = { type: "regression", ...model };
  const chain = new RegressionChain(planChain(kind.samplers[type], { type }, { spec, data }), 1);
  // Like Cox's, neither model has an intercept.
  const plain = new PlainModel({ ...spec, family: "cox" }, data);
  plain.drawResponse = (state) => RESPONSES[family](plain.eta(state).flat(), data, random);
  chain.advance(chain.warmup);
  const found = plain.byTurns(chain, { draws: 1000, steps: 6 }, random);
  expect(discrepancies(found, plain.fromPrior(5000, random))).toEqual([]);
  for (const [name, { se }] of found) expect(se, name).toBeLessThan(0.08);
});
