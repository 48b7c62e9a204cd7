// Holds the moves on random effects to the joint distribution, together and each by itself. EFFORT=10 looks harder.
import { describe, expect, test, vi } from "vitest";
import { regression } from "#src/engine/kinds/regression-kind.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { centredCovariance } from "#src/regression/sampling/moves/random-effects/centred-covariance.js";
import { Laplace } from "#src/regression/sampling/moves/random-effects/laplace.js";
import { ModeJump } from "#src/regression/sampling/moves/random-effects/mode-jump.js";
import { noncentredCovariance } from "#src/regression/sampling/moves/random-effects/noncentred-covariance.js";
import { flippableIn } from "#src/regression/sampling/moves/random-effects/rival-modes.js";
import { thetaOf, variancesIn } from "#src/regression/sampling/moves/random-effects/theta.js";
import { copy } from "#src/storage/state.js";
import { discrepancies } from "../../support/averages.js";
import { extrasFor } from "../../support/plain-families.js";
import { planChain, RegressionChain } from "../../support/regression-chain.js";
import { PlainModel } from "../../support/wide-joint.js";

const EFFORT = Number(process.env.EFFORT ?? 1);
const SEED = process.env.SEED ?? 1;
const ROWS = 12;
const slope = { randomSlopes: { trio: ["a"] } };

function problemOf(family, keys) {
  const random = new Random("random effects", family);
  const column = (cell) => range(ROWS).map(cell);
  const extras = extrasFor(family, ROWS);
  const data = {
    a: column(() => 1 + 2 * random.normal()),
    b: column((i) => 0.3 * Math.floor(i / 3) + 0.3 * random.normal()),
    trio: column((i) => `t${Math.floor(i / 3)}`),
    side: column((i) => `s${i % 2}`),
    ...extras.data,
    y: column((i) => (i % 2) + Number(family === "lognormal")),
  };
  const prior = {
    coefficient: { type: "normal", sd: 0.3 },
    inclusion: { type: "beta-binomial", a: 3, b: 2 },
    intercept: { sd: 0.5 },
    noise: { shape: 5, rate: 6 },
  };
  const model = { type: "regression", response: "y", standardize: false, predictors: ["a", "b"], prior };
  return { spec: { ...model, ...extras.model, ...keys }, data };
}

const planOf = (problem, type = "auto") => planChain(regression.samplers[type], { type }, problem);

function warmChain(problem, type) {
  const chain = new RegressionChain(planOf(problem, type), SEED);
  chain.advance(chain.warmup);
  return chain;
}

function faultsOf(problem) {
  const plain = new PlainModel(problem.spec, problem.data);
  const found = plain.byTurns(warmChain(problem), { draws: EFFORT * 2000, steps: 2 }, new Random(SEED, "turns"));
  // A chain that hardly moves has wide errors, and would agree with anything.
  const vague = [...found].filter(([, { se }]) => !(se < 0.08)).map(([name]) => `${name} hardly moves`);
  return [...vague, ...discrepancies(found, plain.fromPrior(EFFORT * 8000, new Random(SEED, "prior")))];
}

/** Runs `work` with the moves left out of the schedule. */
function without(moves, work) {
  for (const move of moves) move.suits = () => false;
  try {
    return work();
  } finally {
    for (const move of moves) delete move.suits;
    vi.restoreAllMocks();
  }
}

/** The jump is made in every iteration, between made-up modes with each flip and with none, and is the only move of the sds. */
function faultsOfJump(problem) {
  vi.spyOn(ModeJump.prototype, "step").mockImplementation(function ({ number }) {
    const theta = thetaOf(variancesIn(this.chain.fit.selection, this.grouping));
    const modeAt = (logSd, lacks) => ({ centre: theta.map(() => 0).with(0, logSd), sds: theta.map(() => 0.6), lacks });
    const modes = [modeAt(-1.5, []), modeAt(0, []), modeAt(-0.5, this.chain.model.free.slice(0, 1))];
    const flippable = flippableIn(this.chain.model);
    this.attempt(modes, flippable[number % (flippable.length + 1)]);
  });
  return without([centredCovariance, noncentredCovariance], () => faultsOf(problem));
}

describe("the joint distribution", { timeout: EFFORT * 120_000 }, () => {
  test.each([
    ["gaussian", "two slopes", { randomSlopes: { trio: ["a", "b"] } }],
    ["student-t", "independent slopes", { randomSlopes: { trio: ["a", "b"] }, correlatedSlopes: false }],
    ["logistic", "crossed slopes", { randomSlopes: { trio: ["a"], side: ["b", "a"] } }],
    ["negative-binomial", "a slope", slope],
    ["ordinal", "a slope beside intercepts", { ...slope, randomIntercept: ["side", "trio"] }],
    ["cox", "a slope", slope],
    ["multinomial", "a slope beside intercepts", { ...slope, randomIntercept: ["side"] }],
  ])("is kept under %s with %s", (family, _, keys) => {
    expect(faultsOf(problemOf(family, keys))).toEqual([]);
  });

  test.each([
    ["centred", noncentredCovariance],
    ["non-centred", centredCovariance],
  ])("is kept by the %s move of the covariance alone", (_, other) => {
    expect(without([other], () => faultsOf(problemOf("logistic", slope)))).toEqual([]);
  });

  test.each(["gaussian", "ordinal", "cox"])("is kept by the jump between modes alone, under %s", (family) => {
    expect(faultsOfJump(problemOf(family, { randomIntercept: ["trio"] }))).toEqual([]);
  });

  test("is kept by a jump that draws a slope's sd and its correlation too", () => {
    expect(faultsOfJump(problemOf("gaussian", slope))).toEqual([]);
  });

  test("is kept by a jump that flips a factor, and a term with a prior mean", () => {
    const { spec, data } = problemOf("poisson", { randomIntercept: ["trio"], predictors: ["a", "kind"] });
    const prior = { ...spec.prior, factor: "dummies", terms: { a: { mean: 0.3, sd: 0.05 } } };
    const kind = range(ROWS).map((i) => "uvwvu"[i % 5]);
    expect(faultsOfJump({ spec: { ...spec, prior }, data: { ...data, kind } })).toEqual([]);
  });

  test("is seen to be broken by a jump without its Jacobian", () => {
    vi.spyOn(Laplace.prototype, "logDeterminant").mockImplementation(() => 0);
    expect(faultsOfJump(problemOf("gaussian", { randomIntercept: ["trio"] }))).not.toEqual([]);
  });
});

test("tempered agrees with auto on random slopes", () => {
  const problem = problemOf("probit", slope);
  const plain = new PlainModel(problem.spec, problem.data);
  const [found, expected] = ["tempered", "auto"].map((type) =>
    plain.given(warmChain(problem, type), { draws: EFFORT * 3000, steps: 1 }),
  );
  expect(discrepancies(found, expected)).toEqual([]);
});

test.each([
  ["auto", "cox"],
  ["auto", "multinomial"],
  ["tempered", "gaussian"],
])("%s on %s with slopes gives the same bits when resumed, in warm-up and after it", (type, family) => {
  const plan = planOf(problemOf(family, { ...slope, randomIntercept: ["side"] }), type);
  const [straight, resumed] = [new RegressionChain(plan, SEED), new RegressionChain(plan, SEED)];
  const stride = Math.ceil(straight.warmup / 5);
  for (let stop = 0; stop < 7; stop++) {
    resumed.resume(copy(resumed.sampler));
    expect(resumed.advance(stride)).toEqual(straight.advance(stride));
  }
});
