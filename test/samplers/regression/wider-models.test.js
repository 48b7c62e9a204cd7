// Holds the samplers to the joint distribution under every family, term and prior. EFFORT=10 looks harder.
import { describe, expect, test } from "vitest";
import { regression } from "#src/engine/kinds/regression-kind.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { familyName } from "#src/spec/model.js";
import { copy } from "#src/storage/state.js";
import { discrepancies } from "../../support/averages.js";
import { LONE_MOVES, modeJumpsBesideFlips } from "../../support/lone-moves.js";
import { extrasFor, PLAIN_FAMILIES } from "../../support/plain-families.js";
import { planChain, RegressionChain } from "../../support/regression-chain.js";
import { PlainModel } from "../../support/wide-joint.js";

const EFFORT = Number(process.env.EFFORT ?? 1);
const SEED = process.env.SEED ?? 1;
const ROWS = 9;
const LENGTHS = {
  // A surrogate that was learnt on another response has its independence jumps refused, and they can be 15 iterations in 16.
  auto: { draws: 1000, steps: 8 },
  tempered: { draws: 3000, steps: 2 },
  published: { draws: 1500, steps: 10 },
};
const SETTINGS = { gvs: { pilotIterations: 300 } };

/** Turns cannot climb into its far tail where the data would pin the slopes down, so it is tried on classes. */
const cauchy = { coefficient: { type: "cauchy", scale: 0.3 } };
const interacting = {
  predictors: ["a", "b", "c", "group"],
  interactions: [
    ["a", "b"],
    ["a", "c"],
    ["b", "c"],
  ],
};
const terms = {
  a: { mean: 0.7, sd: 0.25 },
  b: { inclusion: 0.2 },
  group: { mean: -0.5, sd: 0.6, inclusion: 0.7 },
};
const ownPriors = { prior: { terms } };
const forcedPair = {
  ...interacting,
  alwaysInclude: ["a:c"],
  prior: { terms: { b: { inclusion: 0.85 }, c: { mean: -0.6, sd: 0.2 }, "a:b": { mean: 0.4, sd: 0.3 } } },
};
const OF_OWN_PRIORS = [
  "sweeps",
  "partnered flips",
  "compensated jumps",
  "flips from a pseudo-prior",
  "flips onto a flat side",
];
const MOVES = { ...LONE_MOVES, "mode jumps beside flips": modeJumpsBesideFlips };
const PROBLEMS = [
  ...familyName.options.map((family) => ["auto", family, "a factor", {}]),
  ["auto", "gaussian", "interactions", interacting],
  ["auto", "probit", "interactions and a learnt scale", { ...interacting, alwaysInclude: ["c"], prior: cauchy }],
  ["auto", "gaussian", "a forced factor", { alwaysInclude: ["group"] }],
  ["auto", "gaussian", "nested units", { randomIntercept: ["pair", "half"] }],
  ["auto", "logistic", "crossed units", { randomIntercept: ["pair", "side"] }],
  ["auto", "ordinal", "units", { randomIntercept: ["pair"] }],
  ["auto", "cox", "units", { randomIntercept: ["pair"] }],
  ["auto", "cox", "sweeps alone", {}, "sweeps"],
  ["auto", "ordinal", "sweeps alone and a learnt scale", { prior: cauchy }, "sweeps"],
  ["auto", "ordinal", "partnered flips alone", {}, "partnered flips"],
  ["auto", "student-t", "partnered flips alone and interactions", interacting, "partnered flips"],
  ["auto", "gaussian", "priors of their own", ownPriors],
  ["auto", "logistic", "a forced pair", forcedPair],
  ["auto", "gaussian", "priors of their own and units", { ...ownPriors, randomIntercept: ["pair"] }],
  ["auto", "gaussian", "priors of their own and variance proposals alone", ownPriors, "variance proposals"],
  ...OF_OWN_PRIORS.map((move) => ["auto", "logistic", `priors of their own and ${move} alone`, ownPriors, move]),
  ["tempered", "gaussian", "priors of their own", ownPriors],
  ["adaptive-ims", "gaussian", "a forced pair", { ...interacting, alwaysInclude: ["a:c"] }],
  ["tempered", "ordinal", "units", { randomIntercept: ["pair"] }],
  ["auto", "student-t", "mode jumps", {}, "mode jumps beside flips"],
  ["auto", "ordinal", "mode jumps", {}, "mode jumps beside flips"],
  ["auto", "cox", "mode jumps", {}, "mode jumps beside flips"],
  ["auto", "multinomial", "mode jumps", {}, "mode jumps beside flips"],
  ["auto", "student-t", "mode jumps and priors of their own", ownPriors, "mode jumps beside flips"],
  ["auto", "logistic", "mode jumps and interactions", interacting, "mode jumps beside flips"],
  ["tempered", "student-t", "a factor", {}],
  ["tempered", "logistic", "a learnt scale", { prior: cauchy }],
  ["adaptive-ims", "negative-binomial", "interactions", interacting],
  ["adaptive-ims", "gaussian", "a factor", {}],
  ["adaptive-ims", "logistic", "a learnt scale", { prior: cauchy }],
  ["gvs", "ordinal", "a factor", {}],
];

function problemOf(family, keys) {
  const random = new Random("wider", family);
  const column = (cell) => range(ROWS).map(cell);
  const a = column(() => random.normal());
  const extras = extrasFor(family, ROWS);
  const data = {
    a,
    b: column((i) => 0.8 * a[i] + 0.5 * random.normal()),
    c: column((i) => 0.4 * (i >> 1) - 0.5),
    group: column((i) => "xyzxzxyxx"[i]),
    pair: column((i) => `p${i >> 1}`),
    half: column((i) => `h${Number(i >= 4)}`),
    side: column((i) => `s${i % 2}`),
    ...extras.data,
    y: column((i) => PLAIN_FAMILIES[family].inside?.[i % 2] ?? i % 2),
  };
  const prior = {
    coefficient: { type: "normal", sd: 0.4 },
    factor: "exchangeable",
    inclusion: { type: "beta-binomial", a: 3, b: 2 },
    intercept: { sd: 0.5 },
    noise: { shape: 5, rate: 6 },
    ...keys.prior,
  };
  const model = { type: "regression", response: "y", standardize: false, predictors: ["a", "b", "c", "group"] };
  return { spec: { ...model, ...extras.model, ...keys, prior }, data };
}

function compare(type, problem, kind) {
  const chain = new RegressionChain(planChain(kind, { type, ...SETTINGS[type] }, problem), SEED);
  const plain = new PlainModel(problem.spec, problem.data);
  const { draws, steps } = LENGTHS[type] ?? LENGTHS.published;
  chain.advance(chain.warmup);
  if (type === "tempered") {
    // A new response would leave the hot rungs out of equilibrium, so a ladder is held to `auto` on one response.
    const other = new RegressionChain(planChain(regression.samplers.auto, { type: "auto" }, problem), SEED);
    other.advance(other.warmup);
    const [found, expected] = [chain, other].map((each) => plain.given(each, { draws: EFFORT * draws, steps }));
    return { found, faults: discrepancies(found, expected) };
  }
  // Turns linger in a heavy tail, and need longer for the same precision, the more so for a pair that is seldom in.
  const { prior, interactions } = problem.spec;
  const length = EFFORT * draws * (prior.coefficient === cauchy.coefficient ? (interactions ? 9 : 3) : 1);
  const found = plain.byTurns(chain, { draws: length, steps }, new Random(SEED, "turns"));
  return { found, faults: discrepancies(found, plain.fromPrior(EFFORT * 5000, new Random(SEED, "prior"))) };
}

describe.each(PROBLEMS)("%s on %s with %s", { timeout: EFFORT * 120_000 }, (type, family, _, keys, move) => {
  const problem = problemOf(family, keys);
  const kind = MOVES[move] ?? regression.samplers[type];

  test("keeps the joint distribution", () => {
    const { found, faults } = compare(type, problem, kind);
    expect(faults).toEqual([]);
    // A chain that hardly moves has wide errors, and would agree with anything.
    for (const [name, { se }] of found) expect(se, name).toBeLessThan(0.08);
  });

  test("gives the same bits when resumed, in warm-up and after it", () => {
    const plan = planChain(kind, { type, ...SETTINGS[type] }, problem);
    const [straight, resumed] = [new RegressionChain(plan, SEED), new RegressionChain(plan, SEED)];
    const stride = Math.ceil(straight.warmup / 5);
    for (let stop = 0; stop < 7; stop++) {
      resumed.resume(copy(resumed.sampler));
      expect(resumed.advance(stride)).toEqual(straight.advance(stride));
    }
  });
});

test.each([
  [
    "a shape without its prior",
    "negative-binomial",
    {},
    ({ likelihood }) => Object.assign(likelihood, { own: { ...likelihood.own, logPrior: ([x]) => -x } }),
  ],
  ["a prior of its own without its mean", "logistic", ownPriors, ({ slab }) => slab.means.fill(0)],
  ["a factor's scale from the wrong prior", "gaussian", {}, ({ slab }) => Object.assign(slab, { ownScalePrior: 3 })],
])("%s is caught", (_, family, keys, spoil) => {
  const kind = regression.samplers.auto;
  const create = (model, ...rest) => {
    spoil(model);
    return kind.create(model, ...rest);
  };
  expect(compare("auto", problemOf(family, keys), { ...kind, create }).faults).not.toEqual([]);
});
