// The checks that hold a regression sampler to exact answers. EFFORT lengthens them, and SEED changes their seed.
import { describe, expect, test } from "vitest";
import { regression as regressionKind } from "#src/engine/kinds/regression-kind.js";
import { Random } from "#src/math/random.js";
import { copy } from "#src/storage/state.js";
import { discrepancies } from "../../support/averages.js";
import { compareWithEnumeration, enumerate } from "../../support/enumerate.js";
import { simulateByTurns, simulateFromPrior } from "../../support/joint.js";
import { PlainRegression } from "../../support/plain-regression.js";
import { planChain, RegressionChain } from "../../support/regression-chain.js";
import { PROBLEMS, problemOf } from "./problems.js";

export const EFFORT = Number(process.env.EFFORT ?? 1);
const SEED = process.env.SEED ?? 1;
/** Neither is a whole number of vectors. Few rows let the joint simulation roam the prior quickly. */
const ROWS = { enumeration: 35, joint: 11 };
const NODES = EFFORT > 1 ? 7 : 4;

const USUAL = { settings: {}, iterations: 40_000, draws: 2500, steps: 4 };
const piloted = { settings: { pilotIterations: 500 }, refuses: "gaussian with the g-prior" };
const PARTICULARS = {
  tempered: { iterations: 10_000, draws: 1500, steps: 4 },
  gvs: piloted,
  "kuo-mallick": piloted,
  rjmcmc: { ...piloted, iterations: 80_000, steps: 8 },
  ssvs: { ...piloted, settings: { ...piloted.settings, spikeSd: 0.15 }, iterations: 200_000, steps: 8 },
};

const known = new Map();
function once(key, work) {
  if (!known.has(key)) known.set(key, work());
  return known.get(key);
}

/** The checks of one sampler on one problem. Each returns what it `found` and what it `expected`. */
export function checksOf(type, name, kind = regressionKind.samplers[type], lengths = {}) {
  const { settings, iterations, draws, steps } = { ...USUAL, ...PARTICULARS[type], ...lengths };
  const chainOn = (problem) => new RegressionChain(planChain(kind, { type, ...settings }, problem), SEED);
  const setUp = (rows) => {
    const problem = problemOf(name, rows);
    const chain = chainOn(problem);
    chain.advance(chain.warmup);
    return { chain, regression: new PlainRegression(problem.spec, problem.data, settings.spikeSd) };
  };
  const target = `${name} ${settings.spikeSd}`;
  return {
    newChain: () => chainOn(problemOf(name, ROWS.enumeration)),
    enumeration() {
      const { chain, regression } = setUp(ROWS.enumeration);
      const exact = once(`posterior ${target}`, () => enumerate(regression, NODES));
      return compareWithEnumeration(chain, exact, EFFORT * iterations);
    },
    joint() {
      const { chain, regression } = setUp(ROWS.joint);
      const random = (simulator) => new Random(SEED, simulator);
      return {
        found: simulateByTurns(regression, chain, { draws: EFFORT * draws, steps }, random("turns")),
        expected: once(`prior ${target}`, () => simulateFromPrior(regression, EFFORT * 10_000, random("prior"))),
      };
    },
  };
}

/** A chain that hardly moves has wide errors, and would agree with anything. */
export function expectAgreement({ found, expected }, widestError) {
  expect(discrepancies(found, expected)).toEqual([]);
  for (const [name, { se }] of found) if (name.startsWith("inclusion")) expect(se, name).toBeLessThan(widestError);
}

export function holdToExactAnswers(type) {
  for (const name of Object.keys(PROBLEMS)) {
    const checks = checksOf(type, name);
    if (PARTICULARS[type]?.refuses === name) {
      test(`${type} refuses ${name}`, () => expect(checks.newChain).toThrow(/use auto/));
      continue;
    }
    describe(`${type} on ${name}`, { timeout: EFFORT * 120_000 }, () => {
      test("agrees with enumeration", () => expectAgreement(checks.enumeration(), 0.015));

      test("keeps the joint distribution", () => expectAgreement(checks.joint(), 0.05));

      test("gives the same bits when resumed, in warm-up and after it", () => {
        const [straight, resumed] = [checks.newChain(), checks.newChain()];
        const stride = Math.ceil(straight.warmup / 7);
        for (let stop = 0; stop < 9; stop++) {
          resumed.resume(copy(resumed.sampler));
          expect(resumed.advance(stride)).toEqual(straight.advance(stride));
        }
        expect(resumed.sampler.report()).toEqual(straight.sampler.report());
      });
    });
  }
}
