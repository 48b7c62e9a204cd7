import { expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { Ladder } from "#src/samplers/tempering/ladder.js";
import { RoundTrips } from "#src/samplers/tempering/round-trips.js";

test("a state that never reaches the hot end shows, however many trips the others make", () => {
  const turnoversOf = (gaps) => {
    const trips = new RoundTrips();
    trips.restart(3);
    for (let lap = 0; lap < 100; lap++) for (const gap of gaps) trips.swap(gap);
    return trips.turnovers;
  };
  expect(turnoversOf([0, 1])).toBe(50);
  expect(turnoversOf([0, 0, 1])).toBe(1);
});

test("a round trip is from the cold end to the hot end and back, and no less", () => {
  const countAfter = (gaps) => {
    const trips = new RoundTrips();
    trips.restart(3);
    for (const gap of gaps) trips.swap(gap);
    return trips.count;
  };
  expect(countAfter([0, 1, 1, 0])).toBe(1);
  expect(countAfter([0, 1, 1])).toBe(0);
  expect(countAfter([0, 0, 0, 0])).toBe(0);
  expect(countAfter([1, 0])).toBe(0);
});

/** Exact draws of ten standard normal parameters, each observed at 0 with this precision. */
function exactRung(random, precision) {
  const state = { logLikelihood: 0 };
  return {
    state,
    get logLikelihood() {
      return state.logLikelihood;
    },
    start() {},
    retune() {},
    explore(t) {
      state.logLikelihood = (-precision * random.gamma(5)) / (1 + t * precision);
    },
    exchange(other) {
      [state.logLikelihood, other.state.logLikelihood] = [other.logLikelihood, state.logLikelihood];
    },
    report: () => ({ adaptation: {} }),
  };
}

function reportAt(precision, iterations) {
  const random = new Random("ladder");
  const plan = { createRung: () => exactRung(random, precision), hottest: () => 0, mostRungs: 128, hasEvidence: true };
  const ladder = new Ladder({ random, warmup: 2000 }, plan);
  ladder.start();
  for (const iteration of range(2000 + iterations)) ladder.step(iteration);
  return ladder.report();
}

test.each([10, 1e4, 1e12])("a ladder finds even swap rates and the evidence at a precision of %d", (precision) => {
  const { tempering, logEvidence } = reportAt(precision, 4000);
  for (const rate of tempering.swapRates) expect(Math.abs(rate - 0.5)).toBeLessThan(0.12);
  expect(Math.abs(logEvidence.estimate + 5 * Math.log1p(precision))).toBeLessThan(4 * logEvidence.se);
});

test("with exact draws, round trips come at the rate that Syed and others (2022) derive", () => {
  const { tempering } = reportAt(10, 20_000);
  const rate = 1 / tempering.swapRates.reduce((total, accepted) => total + (2 * (1 - accepted)) / accepted, 2);
  expect(Math.abs(tempering.roundTrips / (20_000 * rate) - 1)).toBeLessThan(0.1);
});
