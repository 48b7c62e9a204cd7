// Holds the moves on gaps to the joint distribution. EFFORT=10 looks harder.
import { afterEach, describe, expect, test, vi } from "vitest";
import { regression } from "#src/engine/kinds/regression-kind.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { ColumnModel } from "#src/regression/gaps/column-model.js";
import { GapValues } from "#src/regression/sampling/moves/gaps/gap-values.js";
import { familyName } from "#src/spec/model.js";
import { copy } from "#src/storage/state.js";
import { discrepancies } from "../../support/averages.js";
import { GappyModel } from "../../support/gap-joint.js";
import { extrasFor, PLAIN_FAMILIES } from "../../support/plain-families.js";
import { planChain, RegressionChain } from "../../support/regression-chain.js";

const EFFORT = Number(process.env.EFFORT ?? 1);
const SEED = process.env.SEED ?? 1;
const ROWS = 14;
/** With its parents forced and a narrow prior, turns enter and leave the interaction often. */
const interacting = {
  predictors: ["a", "b", "c"],
  alwaysInclude: ["a", "b"],
  interactions: [["a", "b"]],
  prior: { coefficient: { type: "normal", sd: 0.25 } },
};
const factorFirst = { predictors: ["a", "pick", "c"] };

/** From the least gappy on, the columns are c, pick, a, group and b. */
function problemOf(family, keys = {}) {
  const random = new Random("gaps");
  const column = (cell) => range(ROWS).map(cell);
  const without = (rows, cells) => cells.map((cell, row) => (rows.includes(row) ? null : cell));
  const c = column(() => random.normal());
  const a = c.map((value) => 1 + 0.6 * value + 0.8 * random.normal());
  const extras = extrasFor(family, ROWS);
  const data = {
    a: without([0, 4, 5], a),
    b: without(
      [0, 2, 7, 9, 12],
      a.map((value) => 0.7 * value + 0.7 * random.normal()),
    ),
    c,
    group: without(
      [2, 4, 11, 13],
      a.map((value) => "xyz"[Number(value > 0.6) + Number(value > 1.4)]),
    ),
    pick: without(
      [4],
      a.map((value, row) => (value > 1 !== (row === 0) ? "yes" : "no")),
    ),
    pair: column((i) => `p${i >> 2}`),
    ...extras.data,
    y: column((i) => PLAIN_FAMILIES[family].inside?.[i % 2] ?? i % 2),
  };
  const prior = {
    coefficient: { type: "normal", sd: 0.5 },
    factor: "exchangeable",
    inclusion: { type: "beta-binomial", a: 3, b: 2 },
    intercept: { sd: 0.5 },
    noise: { shape: 5, rate: 3 },
  };
  const model = { type: "regression", response: "y", standardize: false, missing: "model" };
  return {
    spec: { ...model, predictors: ["a", "c", "group"], ...extras.model, ...keys, prior: { ...prior, ...keys.prior } },
    data,
  };
}

const planOf = (problem, type = "auto") => planChain(regression.samplers[type], { type }, problem);

function warmChain(problem, type) {
  const chain = new RegressionChain(planOf(problem, type), SEED);
  chain.advance(chain.warmup);
  return chain;
}

function faultsOf(problem) {
  const plain = new GappyModel(problem.spec, problem.data);
  const found = plain.byTurns(warmChain(problem), { draws: EFFORT * 800, steps: 2 }, new Random(SEED, "turns"));
  // A chain that hardly moves has wide errors, and would agree with anything.
  const vague = [...found].filter(([, { se }]) => !(se < 0.12)).map(([name]) => `${name} hardly moves`);
  return [...vague, ...discrepancies(found, plain.fromPrior(EFFORT * 1500, new Random(SEED, "prior")))];
}

function ignoreResponse() {
  const { step } = GapValues.prototype;
  vi.spyOn(GapValues.prototype, "step").mockImplementation(function () {
    step.call(this, 0);
  });
}

afterEach(() => vi.restoreAllMocks());

describe("the joint distribution", { timeout: EFFORT * 120_000 }, () => {
  const families = EFFORT > 1 ? familyName.options : ["multinomial", "cox"];
  test.each([
    ...families.map((family) => [family, "gaps in a number and a factor", {}]),
    ["gaussian", "a chain of gappy columns", { predictors: ["a", "b", "c", "group"], prior: interacting.prior }],
    ["student-t", "an interaction of gappy numbers", interacting],
    ["logistic", "units", { predictors: ["a", "c"], randomIntercept: ["pair"], randomSlopes: { pair: ["c"] } }],
  ])("is kept under %s with %s", (family, _, keys) => {
    expect(faultsOf(problemOf(family, keys))).toEqual([]);
  });

  test("is seen to be broken by gaps that ignore the response", () => {
    ignoreResponse();
    expect(faultsOf(problemOf("gaussian", { predictors: ["a", "c"] }))).not.toEqual([]);
  });
});

// Turns move the gaps slowly, so their columns' regressions are also held to a sharper test.
test(
  "without the response, gaps have their prior, unless they ignore the factors after them",
  () => {
    ignoreResponse();
    const problem = problemOf("gaussian", { predictors: ["a", "c", "group", "pick"], alwaysInclude: ["a"] });
    const plain = new GappyModel(problem.spec, problem.data);
    const prior = [...plain.fromPrior(EFFORT * 4000, new Random(SEED, "prior"))];
    const expected = new Map(prior.filter(([name]) => / in row \d+: (value|size)/.test(name)));
    const faults = () => discrepancies(plain.given(warmChain(problem), { draws: EFFORT * 2000, steps: 1 }), expected);
    expect(faults()).toEqual([]);
    vi.spyOn(ColumnModel.prototype, "ofFactors").mockImplementation(() => 0);
    expect(faults()).not.toEqual([]);
  },
  EFFORT * 120_000,
);

test("tempered agrees with auto on gaps", () => {
  const problem = problemOf("probit", factorFirst);
  const plain = new GappyModel(problem.spec, problem.data);
  const [found, expected] = ["tempered", "auto"].map((type) =>
    plain.given(warmChain(problem, type), { draws: EFFORT * 1500, steps: 1 }),
  );
  expect(discrepancies(found, expected)).toEqual([]);
});

test.each([
  ["auto", "multinomial", { interactions: true, curves: ["a"] }],
  ["auto", "cox", { randomIntercept: ["pair"] }],
  ["tempered", "logistic", factorFirst],
])("%s on %s with gaps gives the same bits when resumed, in warm-up and after it", (type, family, keys) => {
  const plan = planOf(problemOf(family, keys), type);
  const [straight, resumed] = [new RegressionChain(plan, SEED), new RegressionChain(plan, SEED)];
  const stride = Math.ceil(straight.warmup / 5);
  for (let stop = 0; stop < 7; stop++) {
    resumed.resume(copy(resumed.sampler));
    expect(resumed.advance(stride)).toEqual(straight.advance(stride));
  }
});
